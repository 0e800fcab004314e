/*
 * The operations of vector.h, on interleaved complex values. Each takes whole vectors while it can,
 * and the remaining values one at a time.
 */
#include "base/peak.h"
#include "base/simd.h"
#include "dsp/vector.h"

static double energy(const ltea_cf32 *x, size_t n)
{
    const float *const parts = &x->re;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < 2 * n; i++) {
        sum += (double)parts[i] * parts[i];
    }
    return sum;
}

static ltea_cf32 dot(const ltea_cf32 *x, const ltea_cf32 *y, size_t n)
{
    vfloat re = {0};
    vfloat im = {0};
    size_t i = 0;
    for (; i + SIMD_COMPLEX <= n; i += SIMD_COMPLEX) {
        re += vf_load(x + i) * vf_load(y + i);
        im += vf_load(x + i) * vc_mul_j(vf_load(y + i));
    }
    ltea_cf32 sum = {vf_sum(re), vf_sum(im)};
    for (; i < n; i++) {
        sum = cf_add(sum, cf_mul_conj(x[i], y[i]));
    }
    return sum;
}

/* Sets out[i] to one expression a vector at a time, and to its scalar twin on the remainder. */
#define FOR_EACH_ELEMENT(vector_expression, scalar_expression) \
    do {                                                       \
        size_t i = 0;                                          \
        for (; i + SIMD_COMPLEX <= n; i += SIMD_COMPLEX) {     \
            vf_store(out + i, vector_expression);              \
        }                                                      \
        for (; i < n; i++) {                                   \
            out[i] = scalar_expression;                        \
        }                                                      \
    } while (0)

static void scale(const ltea_cf32 *x, float factor, ltea_cf32 *out, size_t n)
{
    FOR_EACH_ELEMENT(vf_load(x + i) * factor, cf_scale(x[i], factor));
}

LTEA_INLINE vfloat times(vfloat x, ltea_cf32 factor)
{
    return x * factor.re + vc_mul_j(x) * factor.im;
}

static void rotate(const ltea_cf32 *x, ltea_cf32 factor, ltea_cf32 *out, size_t n)
{
    FOR_EACH_ELEMENT(times(vf_load(x + i), factor), cf_mul(x[i], factor));
}

static void accumulate(const ltea_cf32 *x, ltea_cf32 factor, ltea_cf32 *out, size_t n)
{
    FOR_EACH_ELEMENT(vf_load(out + i) + times(vf_load(x + i), factor),
                     cf_add(out[i], cf_mul(x[i], factor)));
}

static void multiply(const ltea_cf32 *x, const ltea_cf32 *y, ltea_cf32 *out, size_t n)
{
    FOR_EACH_ELEMENT(vc_mul(vf_load(x + i), vf_load(y + i)), cf_mul(x[i], y[i]));
}

static void multiply_conj(const ltea_cf32 *x, const ltea_cf32 *y, ltea_cf32 *out, size_t n)
{
    FOR_EACH_ELEMENT(vc_mul_conj(vf_load(x + i), vf_load(y + i)), cf_mul_conj(x[i], y[i]));
}

static void multiply_add(const ltea_cf32 *x, const ltea_cf32 *y, ltea_cf32 *out, size_t n)
{
    FOR_EACH_ELEMENT(vf_load(out + i) + vc_mul(vf_load(x + i), vf_load(y + i)),
                     cf_add(out[i], cf_mul(x[i], y[i])));
}

/* Real and imaginary weights are summed apart, which leaves one shuffle per vector. */
LTEA_INLINE void sum_vectors(const ltea_cf32 *x, const ptrdiff_t *offsets, const ltea_cf32 *weights,
                             size_t n_terms, ltea_cf32 *out, size_t n_vectors)
{
    vfloat by_real[4] = {{0}};
    vfloat by_imag[4] = {{0}};
    for (size_t term = 0; term < n_terms; term++) {
#pragma GCC unroll 4
        for (size_t v = 0; v < n_vectors; v++) {
            const vfloat values = vf_load(x + offsets[term] + v * SIMD_COMPLEX);
            by_real[v] += values * weights[term].re;
            by_imag[v] += values * weights[term].im;
        }
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < n_vectors; v++) {
        ltea_cf32 *const to = out + v * SIMD_COMPLEX;
        vf_store(to, vf_load(to) + by_real[v] + vc_mul_j(by_imag[v]));
    }
}

static void weighted_sum(const ltea_cf32 *x, const ptrdiff_t *offsets, const ltea_cf32 *weights,
                         size_t n_terms, ltea_cf32 *out, size_t n)
{
    size_t i = 0;
    for (; i + 4 * SIMD_COMPLEX <= n; i += 4 * SIMD_COMPLEX) {
        sum_vectors(x + i, offsets, weights, n_terms, out + i, 4);
    }
    for (; i + SIMD_COMPLEX <= n; i += SIMD_COMPLEX) {
        sum_vectors(x + i, offsets, weights, n_terms, out + i, 1);
    }
    for (; i < n; i++) {
        for (size_t term = 0; term < n_terms; term++) {
            out[i] = cf_add(out[i], cf_mul((x + i)[offsets[term]], weights[term]));
        }
    }
}

/* Each value is computed from its own phase, so no error builds up as it would in a recursion. */
static void chirp(ltea_phase start, ltea_phase step, ltea_phase curve, ltea_cf32 *out, size_t n)
{
    enum {
        CHUNK = 64
    };
    /* Within a chunk 32 bits are enough: the dropped bits add up to under 1e-6 of a turn. */
    const uint32_t short_curve = (uint32_t)((curve + (1U << 31)) >> 32);
    for (size_t first = 0; first < n; first += CHUNK) {
        const uint32_t phase =
            (uint32_t)((start + step * first + curve * (first * (first + 1) / 2)) >> 32);
        const uint32_t slope = (uint32_t)((step + curve * first) >> 32);
        const uint32_t count = (uint32_t)LTEA_MIN(n - first, (size_t)CHUNK);
        ltea_cf32 *const chunk = out + first;
        for (uint32_t i = 0; i < count; i++) {
            const ltea_cf32 value =
                cf_from_fraction(phase + slope * i + short_curve * (i * (i + 1) / 2));
            chunk[i].re = value.re;
            chunk[i].im = value.im;
        }
    }
}

LTEA_KERNEL_TABLE(ltea_vector) = {
    .peak = find_peak,
    .energy = energy,
    .dot = dot,
    .scale = scale,
    .rotate = rotate,
    .accumulate = accumulate,
    .multiply = multiply,
    .multiply_conj = multiply_conj,
    .multiply_add = multiply_add,
    .weighted_sum = weighted_sum,
    .chirp = chirp,
};
