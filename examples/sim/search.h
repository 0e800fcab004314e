/* Finds the SNR at which the block error rate crosses a target. */
#ifndef LTEA_SIM_SEARCH_H
#define LTEA_SIM_SEARCH_H

#include "sim/statistics.h"

/* Simulates a point. If `roughly`, only until is_rough_point_done() or the usual rules end it. */
typedef struct point (*point_runner)(void *context, double snr_db, bool roughly);

/* `share` is that of a full point's blocks which the point has had. */
bool is_rough_point_done(const struct point *point, double target, double share);

typedef struct crossing {
    bool found; /* Otherwise snr_db is where the search gave up. */
    double snr_db;
    interval range; /* The 95% confidence interval, if is_bounded; or else the SNRs of the fit. */
    bool is_bounded;
} crossing;

crossing find_crossing(double target, double start_db, point_runner run, void *context);

#endif
