#include "prach/band.h"

#include "base/memory.h"
#include "dsp/bessel.h"
#include "dsp/vector.h"
#include "prach/kernels.h"

/*
 * The filter passes +-0.54 MHz, and must stop what would alias onto that, from 1.38 MHz. A Kaiser
 * window over 12 output samples attenuates it by 80 dB.
 */
#define KAISER_BETA 8.1
enum {
    HALF_SPAN = 6,
    TONE_PERIOD =
        LTEA_FFT_SIZE_STEP / 2 /* In output samples: the mixer tunes in steps of 30 kHz. */
};
/* An antenna with no more than this is silent. Its inverse, the antenna's gain, is still finite. */
#define SILENCE 1e-35F

static void design_low_pass(prach_band *band)
{
    for (size_t i = 1; i < 2 * HALF_SPAN * band->factor; i++) {
        const double t = (double)i / (double)band->factor - HALF_SPAN;
        const double window = bessel_i0(KAISER_BETA * sqrt(1 - t * t / (HALF_SPAN * HALF_SPAN)));
        const double sinc = t == 0 ? 1 : sin(M_PI * t) / (M_PI * t);
        band->taps[i].re = band->taps[i].im = (float)(sinc * window / bessel_i0(KAISER_BETA));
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
    band->tone = ltea_allocate(TONE_PERIOD * band->factor, sizeof(ltea_cf32), status);
    band->mixed =
        ltea_allocate(TONE_PERIOD * band->factor + band->n_taps, sizeof(ltea_cf32), status);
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
    free(band->tone);
    free(band->mixed);
    free(band->taps);
    free(band->samples);
    free(band->time);
    free(band->bins);
    ltea_fft_destroy(band->forward);
    ltea_fft_destroy(band->inverse);
}

/*
 * Mixes and filters one period of the tone at a time, which stays in the cache. The filter reaches
 * back into the prefix, and what follows the preamble counts as silence.
 */
static void decimate(const prach_band *band, const ltea_cf32 *window, ltea_cf32 *out)
{
    const size_t n_half = HALF_SPAN * band->factor;
    const size_t n_tone = TONE_PERIOD * band->factor;
    ltea_cf32 *const middle = band->mixed + n_half;
    for (size_t done = 0; done < band->length; done += TONE_PERIOD) {
        const ltea_cf32 *const in = window + done * band->factor;
        ltea_vector()->multiply(in - n_half, band->tone + n_tone - n_half, band->mixed, n_half);
        ltea_vector()->multiply(in, band->tone, middle, n_tone);
        if (done + TONE_PERIOD < band->length) {
            ltea_vector()->multiply(in + n_tone, band->tone, middle + n_tone, n_half);
        } else {
            memset(middle + n_tone, 0, n_half * sizeof *middle);
        }
        ltea_prach()->decimate(band->mixed, band->taps, band->n_taps, band->factor, out + done,
                               TONE_PERIOD);
    }
}

static void tune(prach_band *band, int first_subcarrier)
{
    const int centre = first_subcarrier + (int)band->plan->preambles.n_zc / 2;
    const ptrdiff_t bins_per_step = (ptrdiff_t)band->period / TONE_PERIOD;
    const ptrdiff_t n_steps = lround(centre / (double)bins_per_step);
    const size_t n_tone = TONE_PERIOD * band->factor;
    ltea_vector()->chirp(0, phase_from_turns((double)-n_steps / (double)n_tone), 0, band->tone,
                         n_tone);
    band->first_subcarrier = first_subcarrier;
    band->first_bin = wrap_index(first_subcarrier - n_steps * bins_per_step, band->period);
}

void ltea_prach_band_load(prach_band *band, int first_subcarrier, const ltea_cf32 *samples,
                          size_t stride)
{
    const prach_plan *const plan = band->plan;
    tune(band, first_subcarrier);
    for (size_t rx = 0; rx < plan->config.n_rx; rx++) {
        const ltea_cf32 *window = samples + rx * stride + plan->prefix_length;
        ltea_cf32 *const out = band->samples + rx * band->length;
        /* Only a carrier of six resource blocks can be at 1.92 MHz, and that needs no mixing. */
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
