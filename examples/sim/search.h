/* Finds the SNR at which the block error rate crosses a target. */
#ifndef LTEA_SIM_SEARCH_H
#define LTEA_SIM_SEARCH_H

#include "sim/statistics.h"

/* Simulates a point. If `roughly`, only until it is clear on which side of the target it lies. */
typedef struct point (*point_runner)(void *context, double snr_db, bool roughly);

typedef struct crossing {
    bool found; /* Otherwise snr_db is where the search gave up. */
    double snr_db;
    interval range; /* Where the two ends of the points' confidence intervals cross. */
} crossing;

crossing find_crossing(double target, double start_db, point_runner run, void *context);

#endif
