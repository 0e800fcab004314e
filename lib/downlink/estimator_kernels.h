/* The CRS estimator's inner loops. */
#ifndef LTEA_DOWNLINK_ESTIMATOR_KERNELS_H
#define LTEA_DOWNLINK_ESTIMATOR_KERNELS_H

#include "base/dispatch.h"

#include <lteaphy/core.h>

struct ltea_crs_estimator_kernels {
    /*
     * Writes scale (halves[0] ramps[0] + halves[1] ramps[1]) as n real parts and then n imaginary
     * parts. n is a multiple of 16.
     */
    void (*join_halves)(ltea_cf32 *const *halves, ltea_cf32 *const *ramps, float scale, size_t n,
                        float *parts);
    /* out = the sum of up to four rows of `[row][n]`, each times its weight. */
    void (*combine_rows)(const ltea_cf32 *rows, const ltea_cf32 *weights, size_t n_rows, size_t n,
                         ltea_cf32 *out);
};

LTEA_DECLARE_KERNELS(ltea_crs_estimator)

#endif
