/* The commands of ltea-sim. */
#ifndef LTEA_SIM_SCENARIOS_H
#define LTEA_SIM_SCENARIOS_H

#include "common/options.h"

extern const command turbo_scenario;
extern const command pusch_scenario;
extern const command pdsch_scenario;
extern const command control_scenario;
extern const command pucch_scenario;
extern const command prach_scenario;
extern const command srs_scenario;
extern const command plot_command;
extern const command mumimo_scenario;
extern const command erb_scenario;
extern const command cell_scenario;
extern const command curves_scenario;
extern const command information_scenario;
extern const command accuracy_scenario;
extern const command tables_scenario;
extern const command envelope_scenario;

/* All of them, in the order of the help. The fuzzer of command lines takes this list too. */
#define SIM_COMMANDS                                                                             \
    &pusch_scenario, &pucch_scenario, &prach_scenario, &srs_scenario, &pdsch_scenario,           \
        &control_scenario, &turbo_scenario, &mumimo_scenario, &erb_scenario, &envelope_scenario, \
        &cell_scenario, &tables_scenario, &accuracy_scenario, &curves_scenario,                  \
        &information_scenario, &plot_command

#endif
