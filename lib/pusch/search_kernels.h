/* The loops in which the search spends its time, apart from the transforms. */
#ifndef LTEA_PUSCH_SEARCH_KERNELS_H
#define LTEA_PUSCH_SEARCH_KERNELS_H

#include "core/dispatch.h"

#include <lteaphy/core.h>

struct ltea_search_kernels {
    /* sum x */
    ltea_cf32 (*sum)(const ltea_cf32 *x, size_t n);
    /* out = x - constant */
    void (*subtract)(const ltea_cf32 *x, ltea_cf32 constant, ltea_cf32 *out, size_t n);
    /*
     * evidence[i] += scale * 2 r / (2 - r), a Pade approximant of -ln(1 - r). The share r is
     * weights[i] times the sum of |x[row][i]|^2 over n_rows rows that lie `stride` apart, and at
     * most 1. `n` is a multiple of 16. Returns the largest value in `evidence`.
     */
    float (*add_evidence)(const ltea_cf32 *x, size_t n_rows, size_t stride, const float *weights,
                          float scale, float *evidence, size_t n);
};

LTEA_DECLARE_KERNELS(ltea_search)

#endif
