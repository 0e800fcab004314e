#include "pusch/search_kernels.h"

#include "base/simd.h"

static ltea_cf32 sum(const ltea_cf32 *x, size_t n)
{
    vfloat lanes = {0};
    size_t i = 0;
    for (; i + 2 * SIMD_COMPLEX <= n; i += 2 * SIMD_COMPLEX) {
        lanes += vf_load(x + i) + vf_load(x + i + SIMD_COMPLEX);
    }
    ltea_cf32 total = {vf_sum(vc_real(lanes)) / 2, vf_sum(vc_imag(lanes)) / 2};
    for (; i < n; i++) {
        total = cf_add(total, x[i]);
    }
    return total;
}

static void subtract(const ltea_cf32 *x, ltea_cf32 constant, ltea_cf32 *out, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        out[i] = cf_sub(x[i], constant);
    }
}

static float largest_lane(vfloat v)
{
    float largest = v[0];
    for (int lane = 1; lane < SIMD_FLOATS; lane++) {
        largest = LTEA_MAX(largest, v[lane]);
    }
    return largest;
}

static float add_evidence(const ltea_cf32 *x, size_t n_rows, size_t stride, const float *limits,
                          float scale, const float *before, float *after, size_t n)
{
    vfloat largest = {0};
    for (size_t i = 0; i < n; i += SIMD_FLOATS) {
        vfloat power = vs_power(vs_load(x + i));
        for (size_t row = 1; row < n_rows; row++) {
            power += vs_power(vs_load(x + row * stride + i));
        }
        const vfloat limit = vf_load(limits + i);
        power = vf_min(power, limit);
        const vfloat total = vf_load(before + i) + 2 * scale * power / (2 * limit - power);
        vf_store(after + i, total);
        largest = vf_max(largest, total);
    }
    return largest_lane(largest);
}

static float best_run(const float *x, size_t n, size_t *first)
{
    vfloat largest = {0};
    vint places = {0};
    for (size_t i = 0; i < n; i += SIMD_FLOATS) {
        vfloat total = vf_load(x + i);
        for (size_t lag = 1; lag < RUN_LAGS; lag++) {
            total += vf_load(x + i + lag);
        }
        const vint better = total > largest;
        places = (better & (int32_t)i) | (~better & places);
        largest = vf_max(largest, total);
    }
    int best = 0;
    for (int lane = 1; lane < SIMD_FLOATS; lane++) {
        best = largest[lane] > largest[best] ? lane : best;
    }
    *first = (size_t)places[best] + (size_t)best;
    return largest[best] / RUN_LAGS;
}

LTEA_KERNEL_TABLE(ltea_search) = {
    .sum = sum,
    .subtract = subtract,
    .add_evidence = add_evidence,
    .best_run = best_run,
};
