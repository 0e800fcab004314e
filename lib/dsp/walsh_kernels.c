/*
 * The fast Walsh-Hadamard transform. Each stage replaces every pair of values that lie 1, 2, 4 ...
 * places apart by their sum and difference (a butterfly). The first stages are shuffles within a
 * vector, and the later ones work on whole vectors.
 */
#include "base/simd.h"
#include "dsp/walsh.h"

#define PARTNER_1(i) (i) ^ 1, ((i) + 1) ^ 1
#define PARTNER_2(i) (i) ^ 2, ((i) + 1) ^ 2
#define PARTNER_4(i) (i) ^ 4, ((i) + 1) ^ 4
#define PARTNER_8(i) (i) ^ 8, ((i) + 1) ^ 8

/* The butterflies between lanes `distance` apart. */
#define WITHIN_VECTOR(v, distance)                                       \
    (__builtin_shufflevector(v, v, SIMD_FOR_PAIRS(PARTNER_##distance)) + \
     (v)*vf_select((vi_lane_numbers() & (distance)) != 0, vf_splat(-1), vf_splat(1)))

LTEA_INLINE vfloat transform_vector(vfloat v)
{
    v = WITHIN_VECTOR(v, 1);
    v = WITHIN_VECTOR(v, 2);
#if SIMD_BYTES >= 32
    v = WITHIN_VECTOR(v, 4);
#endif
#if SIMD_BYTES >= 64
    v = WITHIN_VECTOR(v, 8);
#endif
    return v;
}

/* Runs the stages from `distance` on, one butterfly at a time. */
static void transform_scalar(float *values, size_t length, size_t distance)
{
    for (; distance < length; distance *= 2) {
        for (float *low = values; low < values + length; low += 2 * distance) {
            for (size_t i = 0; i < distance; i++) {
                const float high = low[i + distance];
                low[i + distance] = low[i] - high;
                low[i] += high;
            }
        }
    }
}

static void transform(float *values, unsigned n_bits)
{
    const size_t length = (size_t)1 << n_bits;
    if (length < SIMD_FLOATS) {
        transform_scalar(values, length, 1);
        return;
    }
    for (size_t i = 0; i < length; i += SIMD_FLOATS) {
        vf_store(values + i, transform_vector(vf_load(values + i)));
    }
    /* Each pass over memory does two stages (radix 4). */
    size_t distance = SIMD_FLOATS;
    for (; 4 * distance <= length; distance *= 4) {
        for (float *group = values; group < values + length; group += 4 * distance) {
            for (float *at = group; at < group + distance; at += SIMD_FLOATS) {
                const vfloat a = vf_load(at);
                const vfloat b = vf_load(at + distance);
                const vfloat c = vf_load(at + 2 * distance);
                const vfloat d = vf_load(at + 3 * distance);
                vf_store(at, (a + b) + (c + d));
                vf_store(at + distance, (a - b) + (c - d));
                vf_store(at + 2 * distance, (a + b) - (c + d));
                vf_store(at + 3 * distance, (a - b) - (c - d));
            }
        }
    }
    transform_scalar(values, length, distance);
}

/* Finds each lane's maximum, then the best lane, and then that value's position in the lane. */
static uint32_t largest(const float *values, unsigned n_bits)
{
    const uint32_t length = 1U << n_bits;
    uint32_t lane = 0;
    if (length <= SIMD_FLOATS) {
        for (uint32_t i = 1; i < length; i++) {
            lane = values[i] > values[lane] ? i : lane;
        }
        return lane;
    }
    vfloat best = vf_load(values);
    for (uint32_t i = SIMD_FLOATS; i < length; i += SIMD_FLOATS) {
        best = vf_max(best, vf_load(values + i));
    }
    for (uint32_t i = 1; i < SIMD_FLOATS; i++) {
        lane = best[i] > best[lane] ? i : lane;
    }
    uint32_t position = lane;
    while (position + SIMD_FLOATS < length && values[position] != best[lane]) {
        position += SIMD_FLOATS;
    }
    return position;
}

LTEA_KERNEL_TABLE(ltea_walsh) = {.transform = transform, .largest = largest};
