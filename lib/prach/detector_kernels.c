#include "base/simd.h"
#include "prach/kernels.h"

typedef float two_complex __attribute__((vector_size(16)));

LTEA_INLINE ltea_cf32 sum_of_lanes(vfloat v)
{
    two_complex parts[SIMD_COMPLEX / 2];
    memcpy(parts, &v, sizeof v);
    two_complex sum = parts[0];
    for (size_t i = 1; i < SIMD_COMPLEX / 2; i++) {
        sum += parts[i];
    }
    return (ltea_cf32){sum[0] + sum[2], sum[1] + sum[3]};
}

static void decimate(const ltea_cf32 *in, const ltea_cf32 *taps, size_t n_taps, size_t factor,
                     ltea_cf32 *out, size_t n_out)
{
    for (size_t first = 0; first < n_out; first += FILTER_BLOCK) {
        vfloat sums[FILTER_BLOCK] = {{0}};
        for (size_t i = 0; i < n_taps; i += SIMD_COMPLEX) {
            const vfloat tap = vf_load(taps + i);
#pragma GCC unroll 8
            for (size_t m = 0; m < FILTER_BLOCK; m++) {
                sums[m] += vf_load(in + (first + m) * factor + i) * tap;
            }
        }
#pragma GCC unroll 8
        for (size_t m = 0; m < FILTER_BLOCK; m++) {
            out[first + m] = sum_of_lanes(sums[m]);
        }
    }
}

/* The ramp advances by multiplication, which is cheaper than sines and loses little in this length.
 */
static void apply_ramp(const ltea_cf32 *x, ltea_phase step, ltea_cf32 *out, size_t n)
{
    ltea_cf32 start[KERNEL_STEP];
#pragma omp simd
    for (size_t i = 0; i < KERNEL_STEP; i++) {
        start[i] = cf_from_phase(step * i);
    }
    const vsplit zero = vs_splat((ltea_cf32){0, 0});
    const vsplit advance = vs_splat(cf_from_phase(step * KERNEL_STEP));
    for (size_t lane = 0; lane < KERNEL_STEP; lane += SIMD_FLOATS) {
        vsplit ramp = vs_load(start + lane);
        for (size_t i = lane; i < n; i += KERNEL_STEP) {
            vs_store(out + i, vs_add_product(zero, vs_load(x + i), ramp));
            ramp = vs_add_product(zero, ramp, advance);
        }
    }
}

static float add_power(const ltea_cf32 *x, float *power, size_t n)
{
    vfloat largest = {0};
    for (size_t i = 0; i < n; i += SIMD_FLOATS) {
        const vfloat sum = vf_load(power + i) + vs_power(vs_load(x + i));
        vf_store(power + i, sum);
        largest = vf_max(largest, sum);
    }
    float result = 0;
    for (int lane = 0; lane < SIMD_FLOATS; lane++) {
        result = LTEA_MAX(result, largest[lane]);
    }
    return result;
}

LTEA_KERNEL_TABLE(ltea_prach) = {decimate, apply_ramp, add_power};
