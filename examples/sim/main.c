/* ltea-sim: link-level simulations. */
#include "sim/scenarios.h"

int main(int argc, char **argv)
{
    static const command *const commands[] = {
        &pusch_scenario,   &pucch_scenario,  &prach_scenario,  &srs_scenario, &pdsch_scenario,
        &control_scenario, &turbo_scenario,  &mumimo_scenario, &erb_scenario, &envelope_scenario,
        &cell_scenario,    &curves_scenario, &plot_command};
    return run_program("ltea-sim", "Simulates LTE links, and prints error rates against SNR.",
                       commands, COUNT(commands), argc, argv);
}
