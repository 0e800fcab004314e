#include "downlink/estimator_kernels.h"

#include "base/simd.h"

static void join_halves(ltea_cf32 *const *halves, ltea_cf32 *const *ramps, float scale, size_t n,
                        float *parts)
{
    for (size_t i = 0; i < n; i += SIMD_FLOATS) {
        ltea_cf32 sums[SIMD_FLOATS];
        for (size_t j = 0; j < SIMD_FLOATS; j += SIMD_COMPLEX) {
            vf_store(sums + j, vc_mul(vf_load(halves[0] + i + j), vf_load(ramps[0] + i + j)) +
                                   vc_mul(vf_load(halves[1] + i + j), vf_load(ramps[1] + i + j)));
        }
        const vsplit sum = vs_load(sums);
        vf_store(parts + i, sum.re * scale);
        vf_store(parts + n + i, sum.im * scale);
    }
}

LTEA_INLINE void combine(const ltea_cf32 *rows, const ltea_cf32 *restrict weights, size_t n_rows,
                         size_t n, ltea_cf32 *restrict out)
{
    size_t i = 0;
    for (; i + SIMD_COMPLEX <= n; i += SIMD_COMPLEX) {
        vfloat by_real = vf_load(rows + i) * weights[0].re;
        vfloat by_imag = vf_load(rows + i) * weights[0].im;
        for (size_t row = 1; row < n_rows; row++) {
            by_real += vf_load(rows + row * n + i) * weights[row].re;
            by_imag += vf_load(rows + row * n + i) * weights[row].im;
        }
        vf_store(out + i, by_real + vc_mul_j(by_imag));
    }
    for (; i < n; i++) {
        out[i] = cf_mul(rows[i], weights[0]);
        for (size_t row = 1; row < n_rows; row++) {
            out[i] = cf_add(out[i], cf_mul(rows[row * n + i], weights[row]));
        }
    }
}

static void combine_rows(const ltea_cf32 *rows, const ltea_cf32 *weights, size_t n_rows, size_t n,
                         ltea_cf32 *out)
{
    switch (n_rows) {
    case 0:
        memset(out, 0, n * sizeof *out);
        break;
    case 1:
        combine(rows, weights, 1, n, out);
        break;
    case 2:
        combine(rows, weights, 2, n, out);
        break;
    case 3:
        combine(rows, weights, 3, n, out);
        break;
    default:
        combine(rows, weights, 4, n, out);
    }
}

LTEA_KERNEL_TABLE(ltea_crs_estimator) = {.join_halves = join_halves, .combine_rows = combine_rows};
