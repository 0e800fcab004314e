/*
 * Arithmetic on single real and complex values, and on phases. It is free of branches and calls, so
 * that loops over it vectorise.
 */
#ifndef LTEA_BASE_SCALAR_H
#define LTEA_BASE_SCALAR_H

#include <lteaphy/core.h>

#include <math.h>
#include <string.h>

#define LTEA_MIN(a, b) ((a) < (b) ? (a) : (b))
#define LTEA_MAX(a, b) ((a) > (b) ? (a) : (b))
#define LTEA_CLAMP(x, low, high) LTEA_MIN(LTEA_MAX(x, low), high)

/* Returns a / b, rounded up. */
static inline size_t divide_up(size_t a, size_t b)
{
    return (a + b - 1) / b;
}

static inline uint32_t float_to_bits(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline float bits_to_float(uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Limits a value to +-limit, and turns NaN into 0. */
static inline float saturate(float value, float limit)
{
    const int32_t magnitude = (int32_t)(float_to_bits(value) & INT32_MAX);
    const int32_t limited = LTEA_MIN(magnitude, (int32_t)float_to_bits(limit));
    const uint32_t is_number = (uint32_t)((magnitude - (int32_t)float_to_bits(INFINITY) - 1) >> 31);
    return bits_to_float(((uint32_t)limited | (float_to_bits(value) & 1U << 31)) & is_number);
}

/*
 * Returns ln x for a positive, normal x. It splits x into 2^e m with m between 1 / sqrt 2 and sqrt
 * 2, and sums four terms of ln m = 2 atanh s = 2 (s + s^3 / 3 + ...), where s = (m - 1) / (m + 1).
 */
static inline float natural_log(float x)
{
    const uint32_t bits = float_to_bits(x);
    const int32_t exponent = (int32_t)(bits - float_to_bits((float)M_SQRT1_2)) >> 23;
    const float mantissa = bits_to_float(bits - ((uint32_t)exponent << 23));
    const float s = (mantissa - 1) / (mantissa + 1);
    const float ss = s * s;
    return (float)exponent * (float)M_LN2 +
           s * (2 + ss * (2.0F / 3 + ss * (2.0F / 5 + ss * (2.0F / 7))));
}

static inline ltea_cf32 cf_add(ltea_cf32 a, ltea_cf32 b)
{
    return (ltea_cf32){a.re + b.re, a.im + b.im};
}

static inline ltea_cf32 cf_sub(ltea_cf32 a, ltea_cf32 b)
{
    return (ltea_cf32){a.re - b.re, a.im - b.im};
}

static inline ltea_cf32 cf_scale(ltea_cf32 a, float factor)
{
    return (ltea_cf32){a.re * factor, a.im * factor};
}

static inline ltea_cf32 cf_conj(ltea_cf32 a)
{
    return (ltea_cf32){a.re, -a.im};
}

static inline ltea_cf32 cf_mul(ltea_cf32 a, ltea_cf32 b)
{
    return (ltea_cf32){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* Returns a conj(b). */
static inline ltea_cf32 cf_mul_conj(ltea_cf32 a, ltea_cf32 b)
{
    return (ltea_cf32){a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

static inline float cf_power(ltea_cf32 a)
{
    return a.re * a.re + a.im * a.im;
}

/*
 * A phase as a fraction of a turn, in units of 2^-64. Sums and integer multiples wrap around the
 * circle exactly, so a phase ramp is as accurate after an hour as at its start.
 */
typedef uint64_t ltea_phase;

/* Converts any number of turns (cycles, of 2 pi radians each), dropping the whole ones. */
static inline ltea_phase phase_from_turns(double turns)
{
    return (ltea_phase)(int64_t)((turns - nearbyint(turns)) * 0x1p63) << 1;
}

/*
 * Returns exp(j 2 pi fraction / 2^32) to float precision. The Taylor series of the sine and cosine
 * cover the +-45 degrees around the nearest axis, and swaps and signs then restore the quadrant.
 */
static inline ltea_cf32 cf_from_fraction(uint32_t fraction)
{
    const uint32_t quadrant = (fraction + (1U << 29)) >> 30;
    const float x = (float)(int32_t)(fraction - (quadrant << 30)) * (float)(2 * M_PI * 0x1p-32);
    const float xx = x * x;
    const float sine =
        x + x * xx * (-1.0F / 6 + xx * (1.0F / 120 + xx * (-1.0F / 5040 + xx * (1.0F / 362880))));
    const float cosine =
        1.0F + xx * (-1.0F / 2 + xx * (1.0F / 24 + xx * (-1.0F / 720 + xx * (1.0F / 40320))));
    const uint32_t re = float_to_bits((quadrant & 1) ? sine : cosine);
    const uint32_t im = float_to_bits((quadrant & 1) ? cosine : sine);
    return (ltea_cf32){bits_to_float(re ^ ((quadrant + 1) >> 1 << 31)),
                       bits_to_float(im ^ (quadrant >> 1 << 31))};
}

static inline ltea_cf32 cf_from_phase(ltea_phase phase)
{
    return cf_from_fraction((uint32_t)(phase >> 32));
}

static inline ltea_cf32 cf_from_turns(double turns)
{
    return cf_from_phase(phase_from_turns(turns));
}

/* The probability density at x of a real Gaussian with a mean of 0 and this standard deviation. */
static inline double gaussian_density(double x, double deviation)
{
    return exp(-x * x / (2 * deviation * deviation)) / (sqrt(2 * M_PI) * deviation);
}

#endif
