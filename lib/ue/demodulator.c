/*
 * With a clock error e, subcarrier k of a symbol that starts at t is exp(j 2 pi k (n - t) / (N (1 +
 * e))) at sample n. Over a window of N samples whose middle is c, that is bin k of an FFT, times a
 * phase that grows with k, times exp(-j 2 pi k e (n - c) / N). The phase is removed after the FFT.
 * The last factor leaks into the neighbouring subcarriers (ICI), by -19 dB at the edge of a 20 MHz
 * carrier with 100 ppm. It is removed to first order, with a second FFT of the samples times n - c.
 */
#include "ue/demodulator.h"

#include "base/memory.h"
#include "dsp/vector.h"

/* An edge subcarrier that is off by this share of the spacing has ICI of (pi x)^2 / 3, -50 dB. */
#define HARMLESS_SUBCARRIER_SHIFT 0.00175

void ltea_demodulator_prepare(demodulator *self, const ltea_numerology *carrier,
                              ltea_fft_planning planning, ltea_status *status)
{
    const size_t n = carrier->fft_size;
    self->fft_size = n;
    self->n_subcarriers = carrier->n_subcarriers;
    self->forward = ltea_fft_create(n, LTEA_FFT_FORWARD, planning, status);
    self->ramp = ltea_allocate(n, sizeof *self->ramp, status);
    self->window = ltea_allocate(n, sizeof *self->window, status);
    self->bins = ltea_allocate(n, sizeof *self->bins, status);
    self->derivative = ltea_allocate(n, sizeof *self->derivative, status);
}

void ltea_demodulator_release(demodulator *self)
{
    ltea_fft_destroy(self->forward);
    free(self->ramp);
    free(self->window);
    free(self->bins);
    free(self->derivative);
}

/* The window opens a third of a prefix early, as some paths come before the mean delay. */
ptrdiff_t ltea_window_end(const ltea_numerology *carrier, const alignment *place, unsigned symbol)
{
    const double body = aligned_position(place, (double)symbol_start(carrier, symbol));
    return (ptrdiff_t)lround(body - carrier->prefix_length / 3.0) + (ptrdiff_t)carrier->fft_size;
}

/* Multiplies value i by exp(j 2 pi (first + i step)). */
static void apply_ramp(demodulator *self, double first, double step, const ltea_cf32 *in,
                       ltea_cf32 *out, size_t count)
{
    ltea_vector()->chirp(phase_from_turns(first), phase_from_turns(step), 0, self->ramp, count);
    ltea_vector()->multiply(in, self->ramp, out, count);
}

static void fill_window(demodulator *self, const sample_span *span, ptrdiff_t first)
{
    const ptrdiff_t n = (ptrdiff_t)self->fft_size;
    const ptrdiff_t begin = LTEA_MAX(-first, 0);
    const ptrdiff_t end = LTEA_MIN((ptrdiff_t)span->length - first, n);
    if (begin > 0 || end < n) {
        memset(self->window, 0, self->fft_size * sizeof *self->window);
    }
    const float unitary = 1 / sqrtf((float)n);
    const ltea_cf32 dc_offset = span->dc_offset;
    const ltea_cf32 *const samples = span->samples;
    ltea_cf32 *const window = self->window;
    for (ptrdiff_t i = begin; i < end; i++) {
        window[i] = cf_scale(cf_sub(samples[first + i], dc_offset), unitary);
    }
}

static void remove_clock_leakage(demodulator *self, double clock_error)
{
    const size_t n = self->fft_size;
    const float middle = (float)(n - 1) / 2;
    for (size_t i = 0; i < n; i++) {
        self->window[i] = cf_scale(self->window[i], (float)i - middle);
    }
    ltea_fft_run(self->forward, self->window, self->derivative);
    const float step = (float)(2 * M_PI * clock_error / (double)n);
    for (size_t k = 1; k <= self->n_subcarriers / 2; k++) {
        const ltea_cf32 weight = {0, step * (float)k};
        self->bins[k] = cf_add(self->bins[k], cf_mul(self->derivative[k], weight));
        self->bins[n - k] = cf_sub(self->bins[n - k], cf_mul(self->derivative[n - k], weight));
    }
}

void ltea_demodulate_symbol(demodulator *self, const ltea_numerology *carrier,
                            const alignment *place, unsigned symbol, const sample_span *span,
                            ltea_cf32 *row)
{
    const size_t n = self->fft_size;
    const size_t half = self->n_subcarriers / 2;
    const ptrdiff_t first = ltea_window_end(carrier, place, symbol) - (ptrdiff_t)n;
    fill_window(self, span, first);
    apply_ramp(self, -(place->phase + place->frequency * (double)first), -place->frequency,
               self->window, self->window, n);
    ltea_fft_run(self->forward, self->window, self->bins);
    if (fabs(place->clock_error) * (double)half > HARMLESS_SUBCARRIER_SHIFT) {
        remove_clock_leakage(self, place->clock_error);
    }
    const double body = aligned_position(place, (double)symbol_start(carrier, symbol));
    const double middle = (double)(n - 1) / 2;
    const double slope =
        (middle - ((double)first + middle - body) / (1 + place->clock_error)) / (double)n;
    apply_ramp(self, -slope * (double)half, slope, self->bins + n - half, row, half);
    apply_ramp(self, slope, slope, self->bins + 1, row + half, half);
}

/* The clock's error within the symbol is left out, which suits narrow carriers only. */
void ltea_subtract_symbol(demodulator *self, const ltea_numerology *carrier, const alignment *place,
                          unsigned symbol, const ltea_cf32 *row, const sample_span *span)
{
    const size_t n = self->fft_size;
    const size_t half = self->n_subcarriers / 2;
    const double body = aligned_position(place, (double)symbol_start(carrier, symbol));
    const ptrdiff_t origin = (ptrdiff_t)lround(body);
    const double slope = ((double)origin - body) / (double)n;
    memset(self->window, 0, n * sizeof *self->window);
    apply_ramp(self, -slope * (double)half, slope, row, self->window + n - half, half);
    apply_ramp(self, slope, slope, row + half, self->window + 1, half);
    /* The forward transform is the inverse one with time reversed. */
    ltea_fft_run(self->forward, self->window, self->bins);

    const ptrdiff_t first = LTEA_MAX(origin - (ptrdiff_t)prefix_length(carrier, symbol), 0);
    const ptrdiff_t end = LTEA_MIN(origin + (ptrdiff_t)n, (ptrdiff_t)span->length);
    const ltea_cf32 step = cf_from_turns(place->frequency);
    ltea_cf32 factor = cf_scale(cf_from_turns(place->phase + place->frequency * (double)first),
                                1 / sqrtf((float)n));
    for (ptrdiff_t i = first; i < end; i++, factor = cf_mul(factor, step)) {
        const ptrdiff_t bin = i <= origin ? origin - i : origin - i + (ptrdiff_t)n;
        span->samples[i] = cf_sub(span->samples[i], cf_mul(self->bins[bin], factor));
    }
}
