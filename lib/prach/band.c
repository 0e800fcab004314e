#include "prach/band.h"

#include "base/memory.h"
#include "dsp/vector.h"
#include "prach/kernels.h"

/*
 * The filter passes +-0.53 MHz, and must stop what would alias onto that, from 1.39 MHz. A Kaiser
 * window over 12 output samples attenuates it by more than 80 dB.
 */
enum {
    HALF_SPAN = 6,
    EDGE_OUTPUTS = 4 * FILTER_BLOCK /* Before these, even the padded taps stay in the input. */
};
#define KAISER_BETA 8.3
/* An antenna with no more than this is silent. Its inverse, the antenna's gain, is still finite. */
#define SILENCE 1e-35F

/* The modified Bessel function of order 0, by its power series. */
static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; k < 25; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

static void design_low_pass(prach_band *band)
{
    for (size_t i = 1; i < 2 * HALF_SPAN * band->factor; i++) {
        const double t = (double)i / (double)band->factor - HALF_SPAN;
        const double window = bessel_i0(KAISER_BETA * sqrt(1 - t * t / (HALF_SPAN * HALF_SPAN)));
        const double sinc = t == 0 ? 1 : sin(M_PI * t) / (M_PI * t);
        band->low_pass[i].re = (float)(sinc * window / bessel_i0(KAISER_BETA));
    }
}

void ltea_prach_band_prepare(prach_band *band, const prach_plan *plan, ltea_status *status)
{
    const ltea_fft_planning planning = plan->config.fft_planning;
    band->plan = plan;
    band->factor = plan->carrier.fft_size / LTEA_FFT_SIZE_STEP;
    band->period = plan->period / band->factor;
    band->length = plan->n_periods * band->period;
    band->n_taps = divide_up(2 * HALF_SPAN * band->factor, KERNEL_STEP) * KERNEL_STEP;
    band->low_pass = ltea_allocate(band->n_taps, sizeof(ltea_cf32), status);
    band->taps = ltea_allocate(band->n_taps, sizeof(ltea_cf32), status);
    band->samples = ltea_allocate(plan->config.n_rx * band->length, sizeof(ltea_cf32), status);
    band->time = ltea_allocate(band->length, sizeof(ltea_cf32), status);
    band->bins = ltea_allocate(band->period, sizeof(ltea_cf32), status);
    band->forward = ltea_fft_create(band->period, LTEA_FFT_FORWARD, planning, status);
    band->inverse = ltea_fft_create(band->period, LTEA_FFT_INVERSE, planning, status);
    if (*status == LTEA_OK) {
        design_low_pass(band);
    }
}

void ltea_prach_band_release(prach_band *band)
{
    free(band->low_pass);
    free(band->taps);
    free(band->samples);
    free(band->time);
    free(band->bins);
    ltea_fft_destroy(band->forward);
    ltea_fft_destroy(band->inverse);
}

/* The filter reaches back into the prefix. What follows the preamble counts as silence. */
static void decimate(const prach_band *band, const ltea_cf32 *window, ltea_cf32 *out)
{
    const ltea_cf32 *const in = window - HALF_SPAN * band->factor;
    const size_t n_inner = band->length - EDGE_OUTPUTS;
    ltea_prach()->decimate(in, band->taps, band->n_taps, band->factor, out, n_inner);
    for (size_t m = n_inner; m < band->length; m++) {
        const size_t n_left = (band->length + HALF_SPAN - m) * band->factor;
        out[m] =
            ltea_vector()->dot(in + m * band->factor, band->taps, LTEA_MIN(band->n_taps, n_left));
    }
}

void ltea_prach_band_load(prach_band *band, int first_subcarrier, const ltea_cf32 *samples,
                          size_t stride)
{
    const prach_plan *const plan = band->plan;
    const int centre = first_subcarrier + (int)plan->preambles.n_zc / 2;
    const ltea_phase step = phase_from_turns(centre / (double)plan->period);
    ltea_vector()->chirp(0 - step * HALF_SPAN * band->factor, step, 0, band->taps, band->n_taps);
    ltea_vector()->multiply(band->taps, band->low_pass, band->taps, band->n_taps);
    band->first_bin = wrap_index(first_subcarrier, band->period);

    for (size_t rx = 0; rx < plan->config.n_rx; rx++) {
        const ltea_cf32 *window = samples + rx * stride + plan->prefix_length;
        ltea_cf32 *const out = band->samples + rx * band->length;
        if (band->factor > 1) {
            decimate(band, window, out);
            window = out;
        }
        const float peak = ltea_vector()->peak(window, band->length);
        ltea_vector()->scale(window, peak > SILENCE ? 1 / peak : 0, out, band->length);
    }
}

void ltea_prach_offset_envelope(const prach_band *band, double offset, ltea_cf32 *envelope)
{
    ltea_vector()->chirp(0, phase_from_turns(offset / (double)band->period), 0, envelope,
                         band->length);
}

void ltea_prach_demodulate(prach_band *band, size_t rx, const ltea_cf32 *envelope,
                           ltea_cf32 *subcarriers)
{
    const ltea_cf32 *const samples = band->samples + rx * band->length;
    if (envelope != NULL) {
        ltea_vector()->multiply_conj(samples, envelope, band->time, band->length);
    } else {
        memcpy(band->time, samples, band->length * sizeof *samples);
    }
    if (band->length > band->period) {
        ltea_vector()->accumulate(band->time + band->period, (ltea_cf32){1, 0}, band->time,
                                  band->period);
    }
    ltea_fft_run(band->forward, band->time, band->bins);
    const size_t n_zc = band->plan->preambles.n_zc;
    const size_t n_below = LTEA_MIN(n_zc, band->period - band->first_bin);
    const float scale = 1 / sqrtf((float)band->length);
    ltea_vector()->scale(band->bins + band->first_bin, scale, subcarriers, n_below);
    ltea_vector()->scale(band->bins, scale, subcarriers + n_below, n_zc - n_below);
}

const ltea_cf32 *ltea_prach_modulate(prach_band *band, const ltea_cf32 *subcarriers)
{
    ltea_prach_map(subcarriers, band->plan->preambles.n_zc, 1 / sqrtf((float)band->length),
                   band->first_bin, band->bins, band->period);
    ltea_fft_run(band->inverse, band->bins, band->time);
    return band->time;
}
