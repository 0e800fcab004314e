#include "ue/pss_kernels.h"

#include "base/simd.h"

enum {
    UNROLL = 4 /* Independent sums, which hide the latency of an addition. */
};

static void add_power(const ltea_cf32 *x, const float *weights, float *sums, size_t n)
{
#pragma omp simd
    for (size_t i = 0; i < n; i++) {
        sums[i] += weights[i] * cf_power(x[i]);
    }
}

static void keep_best_sum(const float *x, const size_t *offsets, size_t n_terms, float *best,
                          size_t n)
{
    for (size_t i = 0; i < n; i += UNROLL * SIMD_FLOATS) {
        vfloat sums[UNROLL] = {{0}};
        for (size_t term = 0; term < n_terms; term++) {
            for (size_t j = 0; j < UNROLL; j++) {
                sums[j] += vf_load(x + offsets[term] + i + j * SIMD_FLOATS);
            }
        }
        for (size_t j = 0; j < UNROLL; j++) {
            float *const place = best + i + j * SIMD_FLOATS;
            vf_store(place, vf_max(vf_load(place), sums[j]));
        }
    }
}

LTEA_KERNEL_TABLE(ltea_pss) = {add_power, keep_best_sum};
