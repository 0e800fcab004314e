/* The inside of a channel estimator. */
#ifndef LTEA_ESTIMATION_ESTIMATOR_H
#define LTEA_ESTIMATION_ESTIMATOR_H

#include "estimation/balance.h"
#include "estimation/motion.h"
#include "estimation/wiener.h"

#include <lteaphy/estimation.h>

#include <math.h>

/* What one user's layers have in common. */
typedef struct source {
    series_range series;
    float snr[MAX_FOUND];
    double power;                     /* Of each layer: the sum over the paths. */
    double errors[2];                 /* The mean squared error of each part of each layer. */
    double repair_errors[LTEA_SLOTS]; /* What the repair of a noisy DMRS symbol adds to it. */
    motion motion;
} source;

struct ltea_estimator {
    ltea_estimator_config config;
    pursuit paths;
    wiener_filter *wiener;
    ltea_cf32 *scratch; /* [rx][layer][subcarrier] */

    /* The latest estimate, scaled so that the received pilots have mean power 1 and equal noise. */
    ltea_pilot_layout layout;
    pilot_pattern pattern;
    double scales[MAX_INPUTS];      /* [rx][slot]: the factor from the received pilots to these. */
    float attenuations[MAX_INPUTS]; /* [rx][slot]: each scale over that of the antenna. */
    double pilot_power;             /* The factor from a power here to the one that is reported. */
    ltea_cf32 *observed; /* [rx][slot][subcarrier]: the received pilots over the first layer's. */
    /* [layer][rx][mean, slope][subcarrier]; with hopping, the slots in place of mean and slope. */
    ltea_cf32 *parts;
    source sources[LTEA_MAX_LAYERS];
    size_t n_sources;
};

/* The scale of an antenna's channel: that of its cleaner slot, or 0 if it is silent. */
static inline double antenna_scale(const ltea_estimator *self, size_t rx)
{
    return fmax(self->scales[rx * LTEA_SLOTS], self->scales[rx * LTEA_SLOTS + 1]);
}

/* Sets the scales and `observed`, and searches it for paths. The layout and pattern are set. */
void ltea_search_weighted(ltea_estimator *self, const ltea_cf32 *received, const ltea_cf32 *pilots);

ltea_status ltea_estimator_check(const ltea_estimator *estimator);

/* Sets a source's parts and errors, by the configured method. */
void ltea_smooth(ltea_estimator *self, source *from);

#endif
