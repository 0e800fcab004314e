/* The loops in which the search for the PSS spends its time, apart from the transforms. */
#ifndef LTEA_UE_PSS_KERNELS_H
#define LTEA_UE_PSS_KERNELS_H

#include "base/dispatch.h"

#include <lteaphy/core.h>

/* `n` is a multiple of 64 in both. */
struct ltea_pss_kernels {
    /* sums[i] += weights[i] |x[i]|^2 */
    void (*add_power)(const ltea_cf32 *x, const float *weights, float *sums, size_t n);
    /* best[i] = max(best[i], the sum over terms t of x[offsets[t] + i]) */
    void (*keep_best_sum)(const float *x, const size_t *offsets, size_t n_terms, float *best,
                          size_t n);
};

LTEA_DECLARE_KERNELS(ltea_pss)

#endif
