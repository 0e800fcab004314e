/* The covariance of interference plus noise across the antennas, from the residual of the DMRS. */
#ifndef LTEA_ESTIMATION_COVARIANCE_H
#define LTEA_ESTIMATION_COVARIANCE_H

#include <lteaphy/estimation.h>

enum {
    MAX_COVARIANCE_VALUES = LTEA_MAX_RX * LTEA_MAX_RX,
    FLOOR_GROUPS = 4 /* The noise floors are measured in blocks of so many groups. */
};

/* What an estimate leaves of the DMRS, in the slots that share one set of covariances. */
typedef struct residual_rows {
    const ltea_cf32 *values; /* The first of those slots in an array `[rx][slot][subcarrier]`. */
    size_t n_rx, n_slots;
    size_t width; /* Whole groups. */
} residual_rows;

/* Gives the sample covariance, `[rx][rx]`, of some adjacent subcarriers. */
void ltea_sample_covariance(const residual_rows *rows, size_t first, size_t count,
                            ltea_cf32 *covariance);

/*
 * Gives a smoothed and shrunk covariance for each `group_width` subcarriers, `[group][rx][rx]`.
 * FLOOR_GROUPS groups must hold more samples than there are antennas.
 */
void ltea_track_covariances(const residual_rows *rows, size_t group_width, ltea_cf32 *covariances);

#endif
