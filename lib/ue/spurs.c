/*
 * The DC offset is the mean of each millisecond, as it wanders while a tuner settles. Spurs are the
 * bins of Welch's mean spectrum that stand far above the cell's band. They are taken out of
 * half-overlapping blocks with a sine window, which add up to the signal again (overlap-add).
 */
#include "ue/spurs.h"

#include "base/memory.h"
#include "dsp/vector.h"

enum {
    HOP = SPUR_POINTS / 2,
    BAND_BINS = SPUR_POINTS * CENTRE_WIDTH / CENTRE_FFT_SIZE,
    /* A cell that sends only the CRS of one port has lines three or four times its mean level. */
    SPUR_RATIO = 10
};

void ltea_spur_filter_prepare(spur_filter *self, ltea_status *status)
{
    self->forward = ltea_fft_create(SPUR_POINTS, LTEA_FFT_FORWARD, LTEA_FFT_ESTIMATE, status);
    self->inverse = ltea_fft_create(SPUR_POINTS, LTEA_FFT_INVERSE, LTEA_FFT_ESTIMATE, status);
    self->block = ltea_allocate(SPUR_POINTS, sizeof *self->block, status);
    self->bins = ltea_allocate(SPUR_POINTS, sizeof *self->bins, status);
    for (int i = 0; i < SPUR_POINTS; i++) {
        self->window[i] = (float)sin(M_PI * (i + 0.5) / SPUR_POINTS);
    }
}

void ltea_spur_filter_release(spur_filter *self)
{
    ltea_fft_destroy(self->forward);
    ltea_fft_destroy(self->inverse);
    free(self->block);
    free(self->bins);
}

static void remove_dc(const sample_span *span)
{
    const size_t n_pieces = LTEA_MAX(span->length / SUBFRAME_SAMPLES, 1);
    for (size_t piece = 0; piece < n_pieces; piece++) {
        ltea_cf32 *const samples = span->samples + piece * SUBFRAME_SAMPLES;
        const size_t count =
            piece + 1 < n_pieces ? SUBFRAME_SAMPLES : span->length - piece * SUBFRAME_SAMPLES;
        double re = 0;
        double im = 0;
        for (size_t i = 0; i < count; i++) {
            re += samples[i].re;
            im += samples[i].im;
        }
        const ltea_cf32 mean = {(float)(re / (double)count), (float)(im / (double)count)};
        for (size_t i = 0; i < count; i++) {
            samples[i] = cf_sub(samples[i], mean);
        }
    }
}

/* Transforms the block whose middle is at this sample. */
static void transform(spur_filter *self, const sample_span *span, size_t middle)
{
    for (size_t i = 0; i < SPUR_POINTS; i++) {
        const bool inside = middle + i >= HOP && middle + i - HOP < span->length;
        self->block[i] =
            inside ? cf_scale(span->samples[middle + i - HOP], self->window[i]) : (ltea_cf32){0, 0};
    }
    ltea_fft_run(self->forward, self->block, self->bins);
}

/* Each block counts alike, so that a burst does not hide the spurs of the rest. */
static void measure_levels(spur_filter *self, const sample_span *span)
{
    memset(self->levels, 0, sizeof self->levels);
    for (size_t middle = HOP; middle + HOP <= span->length; middle += HOP) {
        transform(self, span, middle);
        const float weight = (float)(1 / (ltea_vector()->energy(self->bins, SPUR_POINTS) + 1e-30));
        for (size_t k = 0; k < SPUR_POINTS; k++) {
            self->levels[k] += weight * cf_power(self->bins[k]);
        }
    }
}

/* Returns SPUR_RATIO times the band's mean level, where a spur counts only up to that limit. */
static float spur_limit(const spur_filter *self)
{
    float limit = INFINITY;
    for (int round = 0; round < 8; round++) {
        float sum = 0;
        for (size_t i = 0; i < BAND_BINS; i++) {
            sum += fminf(self->levels[(SPUR_POINTS - BAND_BINS / 2 + i) % SPUR_POINTS], limit);
        }
        limit = SPUR_RATIO * sum / BAND_BINS;
    }
    return limit;
}

void ltea_remove_spurs(spur_filter *self, const sample_span *span)
{
    remove_dc(span);
    measure_levels(self, span);
    const float limit = spur_limit(self);
    bool any = false;
    for (size_t k = 0; k < SPUR_POINTS; k++) {
        any = any || self->levels[k] > limit;
    }
    for (size_t middle = 0; any && middle < span->length + HOP; middle += HOP) {
        transform(self, span, middle);
        for (size_t k = 0; k < SPUR_POINTS; k++) {
            self->bins[k] =
                cf_scale(self->bins[k], self->levels[k] > limit ? 0 : 1.0F / SPUR_POINTS);
        }
        ltea_fft_run(self->inverse, self->bins, self->block);
        /* No later block reads the first half of this one, so it can be replaced. */
        for (size_t i = 0; i < HOP; i++) {
            if (middle > 0 && middle - HOP + i < span->length) {
                span->samples[middle - HOP + i] =
                    cf_add(self->pending[i], cf_scale(self->block[i], self->window[i]));
            }
            self->pending[i] = cf_scale(self->block[HOP + i], self->window[HOP + i]);
        }
    }
}
