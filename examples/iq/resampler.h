/*
 * Changes one antenna's sample rate, through libsoxr. The filter has linear phase and its delay is
 * removed, so the first sample out is at the time of the first sample in. Like the library's
 * transforms it keeps the energy, and so the power per sample falls as the rate rises.
 */
#ifndef LTEA_IQ_RESAMPLER_H
#define LTEA_IQ_RESAMPLER_H

#include "common/fail.h"

typedef struct resampler resampler;

/* The response is flat within +-half_width_hz, which must be under half of both rates. */
resampler *resampler_create(double in_rate_hz, double out_rate_hz, double half_width_hz);
void resampler_destroy(resampler *self);

/* It keeps what it is given until resampler_get() asks for it. */
void resampler_put(resampler *self, const ltea_cf32 *samples, size_t n_samples);

/* No more is to come, so that the samples that are still in the filter can leave it. */
void resampler_end(resampler *self);

/* Returns fewer than `n_samples` if it needs more, or is empty after resampler_end(). */
size_t resampler_get(resampler *self, ltea_cf32 *samples, size_t n_samples);

#endif
