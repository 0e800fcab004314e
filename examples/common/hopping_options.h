/*
 * Options that give a PUSCH allocation as a grant does, and make it hop; shared by ltea-sim and
 * ltea-iq. Call read_riv(), read_pusch_link() and read_hopping() in this order, and then
 * apply_hopping() before each transmission.
 */
#ifndef LTEA_COMMON_HOPPING_OPTIONS_H
#define LTEA_COMMON_HOPPING_OPTIONS_H

#include "common/options.h"

#include <lteaphy/hopping.h>

enum {
    /* In subframes. The pattern of type 2 repeats after one frame in FDD, and after four in TDD. */
    HOPPING_PERIOD = 4 * LTEA_FRAME_SUBFRAMES
};

extern const option hopping_options[];

/* Turns --riv into the --prb and --prb-start that it stands for. */
void read_riv(command_line *line);

/* Takes the grant's blocks as the granted ones. Fails if they cannot hop in every subframe. */
ltea_hopping read_hopping(command_line *line, ltea_bandwidth bandwidth, ltea_duplex duplex,
                          const ltea_pusch_grant *grant);

/*
 * Sets a grant's subframe, and its resource blocks if it hops. `subframe` is 10 * frame + the
 * number in the frame, and need not wrap. `transmission` counts the block's earlier transmissions.
 */
void apply_hopping(const ltea_hopping *hopping, uint64_t subframe, unsigned transmission,
                   ltea_pusch_grant *grant);

#endif
