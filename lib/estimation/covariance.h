/* The covariance of interference plus noise across the antennas, from the residual of the DMRS. */
#ifndef LTEA_ESTIMATION_COVARIANCE_H
#define LTEA_ESTIMATION_COVARIANCE_H

#include <lteaphy/estimation.h>

enum {
    MAX_COVARIANCE_VALUES = LTEA_MAX_RX * LTEA_MAX_RX
};

/* What an estimate leaves of the DMRS, in the slots that share one set of covariances. */
typedef struct residual_rows {
    const ltea_cf32 *values; /* The first of those slots in an array `[rx][slot][subcarrier]`. */
    size_t n_rx, n_slots;
    size_t width; /* Whole resource blocks. */
} residual_rows;

/* Gives the sample covariance, `[rx][rx]`, of some adjacent subcarriers. */
void ltea_sample_covariance(const residual_rows *rows, size_t first, size_t count,
                            ltea_cf32 *covariance);

/* Gives a smoothed and shrunk covariance for each LTEA_IRC_SUBCARRIERS, `[group][rx][rx]`. */
void ltea_track_covariances(const residual_rows *rows, ltea_cf32 *covariances);

#endif
