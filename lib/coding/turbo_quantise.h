/* Turns LLRs of any scale into the fast turbo decoder's integers. For kernel files only. */
#ifndef LTEA_CODING_TURBO_QUANTISE_H
#define LTEA_CODING_TURBO_QUANTISE_H

#include "coding/turbo_code.h"
#include "core/simd.h"

enum {
    CHANNEL_LIMIT = 511,
    TYPICAL_MAGNITUDE = 48, /* What choose_scale() maps its order statistic to. */
    SCALE_SAMPLES = 256
};

static inline size_t count_at_least(const int32_t *values, size_t n_values, int32_t threshold)
{
    int32_t count = 0;
    for (size_t i = 0; i < n_values; i++) {
        count += values[i] >= threshold;
    }
    return (size_t)count;
}

/*
 * Decoding K bits takes a little over K informative values, so the LLRs that decide the outcome
 * lie around the K-th largest magnitude: far larger ones can be clipped, and far smaller ones
 * hardly count. Unlike a mean, this is not thrown by known bits, fades or puncturing.
 * `n_coded` is the length of the code word, of which `llr` may be only the part that was sent.
 */
static inline float choose_scale(const float *llr, size_t n_llr, size_t n_coded)
{
    /* Puncturing follows positions modulo 32, and QAM's strong bits modulo 2, 4, 6 or 8. */
    size_t stride = divide_up(n_llr, SCALE_SAMPLES) | 1;
    stride += stride % 3 == 0 ? 2 : 0;
    int32_t magnitudes[SCALE_SAMPLES] = {0};
    size_t n_samples = 0;
    for (size_t i = 0; i < n_llr; i += stride) {
        magnitudes[n_samples++] = isnan(llr[i]) ? 0 : (int32_t)float_to_bits(fabsf(llr[i]));
    }
    const size_t n_sent = count_at_least(magnitudes, SCALE_SAMPLES, 1);
    const size_t rank = 1 + LTEA_MIN(n_samples * n_coded / n_llr * 3 / 8, n_sent * 7 / 8);

    /* Bisection on the exponent and three bits of the mantissa. */
    int32_t typical = 0;
    for (int32_t bit = 1 << 30; bit >= 1 << 20; bit >>= 1) {
        if (count_at_least(magnitudes, SCALE_SAMPLES, typical | bit) >= rank) {
            typical |= bit;
        }
    }
    return TYPICAL_MAGNITUDE / LTEA_CLAMP(bits_to_float((uint32_t)typical), 1e-36F, 1e36F);
}

/* Returns how many of the integers are not zero. */
static inline size_t quantise(const float *llr, size_t n_llr, float scale, int16_t *integers)
{
    int16_t n_informative = 0;
    for (size_t i = 0; i < n_llr; i++) {
        /* Adding 1.5 * 2^23 rounds, and leaves the integer in the low bits. */
        integers[i] = (int16_t)float_to_bits(saturate(llr[i] * scale, CHANNEL_LIMIT) + 0x1.8p23F);
        n_informative = (int16_t)(n_informative + (integers[i] != 0));
    }
    return (size_t)n_informative;
}

#endif
