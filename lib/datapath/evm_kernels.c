#include "base/simd.h"
#include "datapath/evm.h"

/* Far beyond any constellation, but small enough to be squared and summed. */
#define MOST_UNITS 1e6F

/* In steps of two units the positive levels are 0.5, 1.5 and so on. */
LTEA_INLINE vfloat distance(vfloat values, float per_step, float last_level)
{
    const vfloat steps = vf_min(vf_abs(values) * per_step, vf_splat(MOST_UNITS));
    const vint below = __builtin_convertvector(vf_min(steps, vf_splat(last_level)), vint);
    return steps - 0.5F - __builtin_convertvector(below, vfloat);
}

static float slicing_error(const float *values, size_t n, float unit, unsigned n_levels)
{
    const float per_step = 1 / (2 * unit);
    const float last_level = (float)(n_levels - 1) / 2;
    vfloat sums[2] = {{0}, {0}};
    size_t i = 0;
    for (; i + 2 * SIMD_FLOATS <= n; i += 2 * SIMD_FLOATS) {
        const vfloat first = distance(vf_load(values + i), per_step, last_level);
        const vfloat second = distance(vf_load(values + i + SIMD_FLOATS), per_step, last_level);
        sums[0] += first * first;
        sums[1] += second * second;
    }
    for (; i < n; i += SIMD_FLOATS) {
        vfloat rest = vf_splat(unit);
        memcpy(&rest, values + i, LTEA_MIN(n - i, (size_t)SIMD_FLOATS) * sizeof *values);
        const vfloat last = distance(rest, per_step, last_level);
        sums[0] += last * last;
    }
    return vf_sum(sums[0] + sums[1]) * 4 * unit * unit;
}

LTEA_KERNEL_TABLE(ltea_evm) = {.slicing_error = slicing_error};
