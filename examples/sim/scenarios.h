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

#endif
