/* The loops in which the search spends its time, apart from the transforms. */
#ifndef LTEA_PUSCH_SEARCH_KERNELS_H
#define LTEA_PUSCH_SEARCH_KERNELS_H

#include "base/dispatch.h"

#include <lteaphy/core.h>

enum {
    RUN_LAGS = 6 /* 1.6 us at 256 lags a symbol, which hold most of ETU's power. */
};

struct ltea_search_kernels {
    /* sum x */
    ltea_cf32 (*sum)(const ltea_cf32 *x, size_t n);
    /* out = x - constant */
    void (*subtract)(const ltea_cf32 *x, ltea_cf32 constant, ltea_cf32 *out, size_t n);
    /*
     * after[i] = before[i] + scale * 2 r / (2 - r), with a Pade approximant of -ln(1 - r). The
     * share r is the sum of |x[row][i]|^2 over n_rows rows that lie `stride` apart, divided by
     * limits[i], and at most 1. `n` is a multiple of 16, and `after` may be `before`. Returns its
     * maximum.
     */
    float (*add_evidence)(const ltea_cf32 *x, size_t n_rows, size_t stride, const float *limits,
                          float scale, const float *before, float *after, size_t n);
    /* The largest mean of RUN_LAGS values from x[i] on, for i < n, and that i. `n` is as above. */
    float (*best_run)(const float *x, size_t n, size_t *first);
};

LTEA_DECLARE_KERNELS(ltea_search)

#endif
