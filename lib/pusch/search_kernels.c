#include "pusch/search_kernels.h"

#include "core/simd.h"

static ltea_cf32 sum(const ltea_cf32 *x, size_t n)
{
    vsplit lanes = {{0}, {0}};
    for (size_t i = 0; i < n; i += SIMD_FLOATS) {
        const vsplit values = vs_load_some(x + i, LTEA_MIN(n - i, (size_t)SIMD_FLOATS));
        lanes.re += values.re;
        lanes.im += values.im;
    }
    return (ltea_cf32){vf_sum(lanes.re), vf_sum(lanes.im)};
}

static void subtract(const ltea_cf32 *x, ltea_cf32 constant, ltea_cf32 *out, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        out[i] = cf_sub(x[i], constant);
    }
}

static float add_evidence(const ltea_cf32 *x, size_t n_rows, size_t stride, const float *weights,
                          float scale, float *evidence, size_t n)
{
    vfloat largest = {0};
    for (size_t i = 0; i < n; i += SIMD_FLOATS) {
        vfloat power = vs_power(vs_load(x + i));
        for (size_t row = 1; row < n_rows; row++) {
            power += vs_power(vs_load(x + row * stride + i));
        }
        const vfloat share = vf_min(power * vf_load(weights + i), vf_splat(1));
        const vfloat total = vf_load(evidence + i) + 2 * scale * share / (2 - share);
        vf_store(evidence + i, total);
        largest = vf_max(largest, total);
    }
    float result = 0;
    for (int lane = 0; lane < SIMD_FLOATS; lane++) {
        result = LTEA_MAX(result, largest[lane]);
    }
    return result;
}

LTEA_KERNEL_TABLE(ltea_search) = {
    .sum = sum,
    .subtract = subtract,
    .add_evidence = add_evidence,
};
