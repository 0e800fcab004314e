/**
 * @file
 * Seeded random streams.
 *
 * The generator is Philox4x32-10, which is counter-based: every (seed, stream) pair gives its own
 * sequence, and starting one costs nothing. Give each drop or thread its own stream number.
 * The same calls give the same bits everywhere, and the same floats up to rounding.
 */
#ifndef LTEA_RANDOM_H
#define LTEA_RANDOM_H

#include <lteaphy/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A position in one random stream. */
typedef struct ltea_random ltea_random;

/** Creates a generator at the start of the stream (seed, stream). */
LTEA_API ltea_status ltea_random_create(uint64_t seed, uint64_t stream, ltea_random **random);

/** Frees a generator. NULL is fine. */
LTEA_API void ltea_random_destroy(ltea_random *random);

/** Moves to the start of the stream (seed, stream). */
LTEA_API ltea_status ltea_random_reset(ltea_random *random, uint64_t seed, uint64_t stream);

/** Draws random bytes, such as a packed transport block. */
LTEA_API ltea_status ltea_random_bytes(ltea_random *random, uint8_t *bytes, size_t n_bytes);

/** Draws random bits, one per byte. */
LTEA_API ltea_status ltea_random_bits(ltea_random *random, uint8_t *bits, size_t n_bits);

/** Draws values that are uniform between 0 and 1, and never equal to either. */
LTEA_API ltea_status ltea_random_uniform(ltea_random *random, float *values, size_t n_values);

/**
 * Draws circular complex Gaussian samples. With variance 1 they are Rayleigh fading gains.
 *
 * @param random     The generator.
 * @param variance   Of each complex sample, 0 to 1e24; the real and imaginary parts have half.
 * @param samples    Receives the samples. The tails reach 6.6 standard deviations.
 * @param n_samples  How many to draw.
 */
LTEA_API ltea_status ltea_random_gaussian(ltea_random *random, float variance, ltea_cf32 *samples,
                                          size_t n_samples);

/** Adds what ltea_random_gaussian() would draw to `samples`, in place: an AWGN channel. */
LTEA_API ltea_status ltea_random_add_noise(ltea_random *random, float variance, ltea_cf32 *samples,
                                           size_t n_samples);

#ifdef __cplusplus
}
#endif

#endif
