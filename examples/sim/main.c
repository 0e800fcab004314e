/* ltea-sim: link-level simulations. */
#include "sim/resume.h"
#include "sim/scenarios.h"

int main(int argc, char **argv)
{
    static const command *const commands[] = {SIM_COMMANDS};
    resumed_line line;
    program_name = "ltea-sim";
    resumed_line_create(&line, argc, argv);
    const int status =
        run_program(program_name, "Simulates LTE links, and prints error rates against SNR.",
                    commands, COUNT(commands), line.argc, line.argv);
    resumed_line_destroy(&line);
    return status;
}
