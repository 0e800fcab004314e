#include "iq/tuning.h"

#include <lteaphy/mixer.h>

#include <math.h>

/* The share of the sample rate that a band may fill, which leaves the filter room to fall. */
#define MAX_OCCUPANCY 0.99
/* Up to this share, the resampler's usual filter is flat. */
#define EASY_OCCUPANCY 0.9
/* The share that is kept flat for a carrier of unknown width. */
#define OPEN_OCCUPANCY 0.96

signal_band empty_band(ltea_bandwidth bandwidth)
{
    return (signal_band){bandwidth, SIZE_MAX, 0, false};
}

void widen_band(signal_band *band, size_t first_subcarrier, size_t n_subcarriers)
{
    if (first_subcarrier < band->first_subcarrier) {
        band->first_subcarrier = first_subcarrier;
    }
    if (first_subcarrier + n_subcarriers > band->end_subcarrier) {
        band->end_subcarrier = first_subcarrier + n_subcarriers;
    }
}

double read_sample_rate(command_line *line)
{
    return option_number(line, "--sample-rate", MIN_SAMPLE_RATE_HZ, MAX_SAMPLE_RATE_HZ, 0);
}

double read_frequency_offset(command_line *line)
{
    return option_number(line, "--frequency-offset", -MAX_SAMPLE_RATE_HZ / 2,
                         MAX_SAMPLE_RATE_HZ / 2, 0);
}

static void check_fit(const char *name, const tuning *plan, double low_hz, double high_hz)
{
    const double rate_hz = plan->file_rate_hz;
    if (!(rate_hz >= MIN_SAMPLE_RATE_HZ && rate_hz <= MAX_SAMPLE_RATE_HZ)) {
        fail("%s states a sample rate of %g Hz; it must be from 1 to 123 MHz, or be corrected "
             "with --sample-rate",
             name, rate_hz);
    }
    if (high_hz - low_hz > MAX_OCCUPANCY * rate_hz) {
        fail("%s: a sample rate of %g MHz is too low for the allocation, which spans %g MHz and "
             "needs at least %.2f MHz",
             name, rate_hz / 1e6, (high_hz - low_hz) / 1e6,
             ceil((high_hz - low_hz) / MAX_OCCUPANCY / 1e4) / 100);
    }
    if (fmax(-(plan->offset_hz + low_hz), plan->offset_hz + high_hz) > rate_hz / 2) {
        fail("%s: a sample rate of %g MHz is too low for the allocation, which lies from %g to %g "
             "MHz in the file; check --sample-rate, --bandwidth and --frequency-offset",
             name, rate_hz / 1e6, (plan->offset_hz + low_hz) / 1e6,
             (plan->offset_hz + high_hz) / 1e6);
    }
}

static tuning keep_whole_band(tuning plan)
{
    const double step_hz = (double)LTEA_FFT_SIZE_STEP * LTEA_SUBCARRIER_SPACING_HZ;
    const double n_steps = ceil(plan.file_rate_hz / step_hz - 1e-9);
    plan.fft_size = (size_t)fmin(n_steps * LTEA_FFT_SIZE_STEP, LTEA_MAX_FFT_SIZE);
    plan.library_rate_hz = (double)plan.fft_size * LTEA_SUBCARRIER_SPACING_HZ;
    plan.n_samples = plan.fft_size * LTEA_SUBCARRIER_SPACING_HZ / 1000;
    plan.resamples = fabs(plan.library_rate_hz - plan.file_rate_hz) > 1e-9 * step_hz;
    plan.half_width_hz = OPEN_OCCUPANCY * plan.file_rate_hz / 2;
    return plan;
}

tuning plan_tuning(const char *name, signal_band band, double file_rate_hz, double offset_hz)
{
    ltea_numerology carrier = numerology_of(band.bandwidth, LTEA_CP_NORMAL);
    tuning plan = {.file_rate_hz = file_rate_hz > 0 ? file_rate_hz : carrier.sample_rate_hz,
                   .offset_hz = offset_hz};
    const double middle = carrier.n_subcarriers / 2.0;
    const double low_hz = ((double)band.first_subcarrier - middle) * LTEA_SUBCARRIER_SPACING_HZ;
    const double high_hz = ((double)band.end_subcarrier - middle) * LTEA_SUBCARRIER_SPACING_HZ;
    check_fit(name, &plan, low_hz, high_hz);
    if (band.is_open) {
        return keep_whole_band(plan);
    }

    /* The library knows which sizes it takes, and leaves the standard carrier if it refuses. */
    const double fft_size = plan.file_rate_hz / LTEA_SUBCARRIER_SPACING_HZ;
    plan.resamples = fabs(fft_size - round(fft_size)) > 1e-9 ||
                     ltea_numerology_get_for_fft(band.bandwidth, LTEA_CP_NORMAL,
                                                 (size_t)round(fft_size), &carrier) != LTEA_OK;
    plan.library_rate_hz = carrier.sample_rate_hz;
    plan.fft_size = carrier.fft_size;
    plan.n_samples = carrier.n_samples;
    if (plan.resamples && 2 * fmax(-low_hz, high_hz) > EASY_OCCUPANCY * plan.file_rate_hz) {
        plan.centre_hz = (low_hz + high_hz) / 2;
    }
    plan.half_width_hz = fmax(plan.centre_hz - low_hz, high_hz - plan.centre_hz);
    return plan;
}

void shift_samples(double shift_hz, double rate_hz, uint64_t first_sample, ltea_cf32 *samples,
                   size_t n_samples)
{
    if (shift_hz != 0 && n_samples > 0) {
        check(ltea_frequency_shift(shift_hz, rate_hz, first_sample, samples, n_samples, samples,
                                   n_samples));
    }
}

void swap_iq(ltea_cf32 *samples, size_t n_samples)
{
    for (size_t i = 0; i < n_samples; i++) {
        samples[i] = (ltea_cf32){samples[i].im, samples[i].re};
    }
}

void mirror_samples(const tuning *plan, size_t n_rx, ltea_cf32 *samples, size_t n_samples)
{
    /* The mirror also reverses the shift that removed the offset, which is then due twice. */
    swap_iq(samples, n_rx * n_samples);
    for (size_t i = 0; i < n_rx; i++) {
        shift_samples(-2 * plan->offset_hz, plan->library_rate_hz, 0, samples + i * n_samples,
                      n_samples);
    }
}
