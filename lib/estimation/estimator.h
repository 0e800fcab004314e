/* The inside of a channel estimator. */
#ifndef LTEA_ESTIMATION_ESTIMATOR_H
#define LTEA_ESTIMATION_ESTIMATOR_H

#include "estimation/motion.h"
#include "estimation/wiener.h"

#include <lteaphy/estimation.h>

/* What one user's layers have in common. */
typedef struct source {
    series_range series;
    float snr[MAX_FOUND];
    double power;     /* Of each layer: the sum over the paths. */
    double errors[2]; /* The mean squared error of each part of each layer. */
    motion motion;
} source;

struct ltea_estimator {
    ltea_estimator_config config;
    pursuit paths;
    wiener_filter *wiener;
    ltea_cf32 *scratch; /* [rx][layer][subcarrier] */

    /* The latest estimate, scaled so that the received pilots have power 1. */
    ltea_pilot_layout layout;
    pilot_pattern pattern;
    double pilot_power;
    ltea_cf32 *observed; /* [rx][slot][subcarrier]: the received pilots over the first layer's. */
    /* [layer][rx][mean, slope][subcarrier]; with hopping, the slots in place of mean and slope. */
    ltea_cf32 *parts;
    source sources[2];
    size_t n_sources;
};

/* Refuses pilots of the wrong power, or whose layers cannot be told apart. */
ltea_status ltea_pilot_pattern(const ltea_pilot_layout *layout, const ltea_cf32 *pilots,
                               pilot_pattern *pattern);

ltea_status ltea_estimator_check(const ltea_estimator *estimator);

/* Sets a source's parts and errors, by the configured method. */
void ltea_smooth(ltea_estimator *self, source *from);

#endif
