/*
 * The Viterbi algorithm's inner loops, with the 64 states across the lanes of a few vectors.
 *
 * The metrics are floats that only grow, and by nothing where a path agrees with an LLR. A strong
 * LLR therefore never enters the sums of the paths that matter, and cannot round away the weak
 * ones. So the LLRs need no scaling, and the path metrics no normalisation.
 */
#include "base/simd.h"
#include "coding/convolutional_trellis.h"

enum {
    BUTTERFLIES = TBCC_STATES / 2,
    GROUPS = BUTTERFLIES / SIMD_FLOATS
};

static void branch_metrics(const float *restrict llr, size_t n_bits, float *restrict metrics)
{
    for (size_t k = 0; k < n_bits; k++) {
        float if_zero[TBCC_STREAMS];
        float if_one[TBCC_STREAMS];
        for (size_t i = 0; i < TBCC_STREAMS; i++) {
            const float value = saturate(llr[i * n_bits + k], TBCC_LLR_LIMIT);
            if_one[i] = LTEA_MAX(value, 0.0F);
            if_zero[i] = if_one[i] - value;
        }
        for (size_t label = 0; label < TBCC_LABELS; label++) {
            metrics[k * TBCC_LABELS + label] = (label & 1 ? if_one : if_zero)[0] +
                                               (label & 2 ? if_one : if_zero)[1] +
                                               (label & 4 ? if_one : if_zero)[2];
        }
    }
}

/* Returns a bit for each lane, the first lowest, that is set where a < b. */
LTEA_INLINE uint64_t less_bits(vfloat a, vfloat b)
{
#if SIMD_BYTES == 64
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OS);
#elif SIMD_BYTES == 32
    return (unsigned)_mm256_movemask_ps((vfloat)(a < b));
#elif defined(__SSE2__)
    return (unsigned)_mm_movemask_ps((vfloat)(a < b));
#else
    const vint bits = (a < b) & (vint){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}

/* Gives lane j the metric of the label of branch 2 j, with the bits of `flip` inverted. */
#define LANE_LABELS(j) TBCC_LABEL(2 * (j)) ^ FLIP, TBCC_LABEL(2 * (j) + 2) ^ FLIP
#define SPREAD(flip)                                                                \
    case flip: {                                                                    \
        enum {                                                                      \
            FLIP = (flip)                                                           \
        };                                                                          \
        return __builtin_shufflevector(first, second, SIMD_FOR_PAIRS(LANE_LABELS)); \
    }

/* Returns the metrics of the branches `branch` + 2 j. The code is linear, so their labels add. */
LTEA_INLINE vfloat spread_metrics(const float *step_metrics, unsigned branch)
{
    const vfloat first = vf_load(step_metrics);
    const vfloat second = vf_load(step_metrics + SIMD_FLOATS);
    switch (TBCC_LABEL(branch)) {
        SPREAD(0)
        SPREAD(1)
        SPREAD(2)
        SPREAD(3)
        SPREAD(4)
        SPREAD(5)
        SPREAD(6)
    default:
        SPREAD(7)
    }
}

/*
 * Butterfly j joins the states j and j + 32 to the states 2 j and 2 j + 1. Every generator taps
 * both the newest and the oldest bit, so its four branches have only two labels.
 */
static void forward(const float *metrics, size_t n_bits, const float start[TBCC_STATES],
                    float end[TBCC_STATES], uint64_t *decisions)
{
    vfloat paths[2 * GROUPS];
#pragma GCC unroll 16
    for (unsigned g = 0; g < 2 * GROUPS; g++) {
        paths[g] = vf_load(start + g * SIMD_FLOATS);
    }
    for (size_t k = 0; k < n_bits; k++) {
        vfloat next[2 * GROUPS];
        uint64_t decided = 0;
#pragma GCC unroll 8
        for (unsigned g = 0; g < GROUPS; g++) {
            const unsigned j = g * SIMD_FLOATS;
            const vfloat straight = spread_metrics(metrics + k * TBCC_LABELS, 2 * j);
            const vfloat crossed = spread_metrics(metrics + k * TBCC_LABELS, 2 * j + 1);
            const vfloat low_to_even = paths[g] + straight;
            const vfloat low_to_odd = paths[g] + crossed;
            const vfloat high_to_even = paths[GROUPS + g] + crossed;
            const vfloat high_to_odd = paths[GROUPS + g] + straight;
            decided |= less_bits(high_to_even, low_to_even) << j |
                       less_bits(high_to_odd, low_to_odd) << (BUTTERFLIES + j);
            const vfloat even = vf_min(low_to_even, high_to_even);
            const vfloat odd = vf_min(low_to_odd, high_to_odd);
            next[2 * g] = __builtin_shufflevector(even, odd, SIMD_FOR_PAIRS(SIMD_ZIP_LOW));
            next[2 * g + 1] = __builtin_shufflevector(even, odd, SIMD_FOR_PAIRS(SIMD_ZIP_HIGH));
        }
#pragma GCC unroll 16
        for (unsigned g = 0; g < 2 * GROUPS; g++) {
            paths[g] = next[g];
        }
        decisions[k] = decided;
    }
#pragma GCC unroll 16
    for (unsigned g = 0; g < 2 * GROUPS; g++) {
        vf_store(end + g * SIMD_FLOATS, paths[g]);
    }
}

LTEA_KERNEL_TABLE(ltea_viterbi) = {.branch_metrics = branch_metrics, .forward = forward};
