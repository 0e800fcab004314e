/* The options for correlated and unequal antennas. */
#ifndef LTEA_SIM_ANTENNAS_H
#define LTEA_SIM_ANTENNAS_H

#include "sim/propagation.h"

extern const option antenna_options[];

enum {
    MAX_CORRELATION_VALUES = LTEA_MAX_RX * LTEA_MAX_TX * LTEA_MAX_RX * LTEA_MAX_TX
};

typedef struct antenna_arrays {
    ltea_cf32 correlation[MAX_CORRELATION_VALUES];
    double tx_gains_db[LTEA_MAX_TX];
} antenna_arrays;

/* Reads after the channel, which it leaves pointing into `arrays`. */
void read_antennas(command_line *line, ltea_channel_config *channel, antenna_arrays *arrays);

#endif
