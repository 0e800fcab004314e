/* The commands of ltea-iq. */
#ifndef LTEA_IQ_COMMANDS_H
#define LTEA_IQ_COMMANDS_H

#include "common/options.h"

extern const command pusch_rx_command;
extern const command pusch_tx_command;
extern const command pucch_rx_command;
extern const command pucch_tx_command;
extern const command prach_rx_command;
extern const command prach_tx_command;
extern const command srs_rx_command;
extern const command srs_tx_command;
extern const command pdsch_rx_command;
extern const command pdsch_tx_command;
extern const command cell_search_command;

/* All of them, in the order of the help. The fuzzer of command lines takes this list too. */
#define IQ_COMMANDS                                                                                \
    &pusch_rx_command, &pusch_tx_command, &pucch_rx_command, &pucch_tx_command, &prach_rx_command, \
        &prach_tx_command, &srs_rx_command, &srs_tx_command, &cell_search_command,                 \
        &pdsch_rx_command, &pdsch_tx_command

#endif
