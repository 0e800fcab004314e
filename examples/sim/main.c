/* ltea-sim: link-level simulations. */
#include "sim/resume.h"
#include "sim/scenarios.h"

int main(int argc, char **argv)
{
    static const command *const commands[] = {
        &pusch_scenario,    &pucch_scenario,    &prach_scenario,       &srs_scenario,
        &pdsch_scenario,    &control_scenario,  &turbo_scenario,       &mumimo_scenario,
        &erb_scenario,      &envelope_scenario, &cell_scenario,        &tables_scenario,
        &accuracy_scenario, &curves_scenario,   &information_scenario, &plot_command};
    resumed_line line;
    program_name = "ltea-sim";
    resumed_line_create(&line, argc, argv);
    const int status =
        run_program(program_name, "Simulates LTE links, and prints error rates against SNR.",
                    commands, COUNT(commands), line.argc, line.argv);
    resumed_line_destroy(&line);
    return status;
}
