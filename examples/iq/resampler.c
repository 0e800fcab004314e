#include "iq/resampler.h"

#include <math.h>
#include <soxr.h>
#include <stdlib.h>

struct resampler {
    soxr_t soxr; /* I and Q are two interleaved channels. */
    bool ended;
};

static void check_soxr(soxr_error_t error)
{
    if (error != NULL) {
        fail("cannot resample: %s", error);
    }
}

resampler *resampler_create(double in_rate_hz, double out_rate_hz, double half_width_hz)
{
    soxr_io_spec_t io = soxr_io_spec(SOXR_FLOAT32_I, SOXR_FLOAT32_I);
    io.scale = sqrt(in_rate_hz / out_rate_hz);
    /* The passband goes on halfway to the Nyquist frequency, for the edge subcarriers' sidelobes.
     */
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_16_BITQ, 0);
    quality.passband_end =
        fmax(quality.passband_end, 0.5 + half_width_hz / fmin(in_rate_hz, out_rate_hz));
    const soxr_runtime_spec_t one_thread = soxr_runtime_spec(1);

    resampler *const self = allocate(1, sizeof *self);
    soxr_error_t error = NULL;
    self->soxr = soxr_create(in_rate_hz, out_rate_hz, 2, &error, &io, &quality, &one_thread);
    check_soxr(error);
    return self;
}

void resampler_destroy(resampler *self)
{
    if (self != NULL) {
        soxr_delete(self->soxr);
        free(self);
    }
}

void resampler_put(resampler *self, const ltea_cf32 *samples, size_t n_samples)
{
    ltea_cf32 none;
    size_t n_out = 0;
    check_soxr(soxr_process(self->soxr, samples, n_samples, NULL, &none, 0, &n_out));
}

void resampler_end(resampler *self)
{
    self->ended = true;
}

size_t resampler_get(resampler *self, ltea_cf32 *samples, size_t n_samples)
{
    /* To libsoxr, an input of NULL is the end, and any other of length 0 is a pause. */
    const ltea_cf32 none = {0, 0};
    size_t n_out = 0;
    check_soxr(
        soxr_process(self->soxr, self->ended ? NULL : &none, 0, NULL, samples, n_samples, &n_out));
    return n_out;
}
