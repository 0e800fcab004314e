/*
 * How a file's sample rate and tuning relate to those at which the library works.
 *
 *     file -> shift -> resample -> shift -> library
 *
 * A rate that is a multiple of 1.92 MHz and holds the carrier only sets the FFT size, and needs no
 * resampling. Any other is resampled to the bandwidth's standard rate. The second shift is for an
 * allocation far from the carrier's centre, which passes the resampler's filter at 0 Hz. For a
 * carrier of unknown width, the rate is raised to the next multiple of 1.92 MHz instead.
 */
#ifndef LTEA_IQ_TUNING_H
#define LTEA_IQ_TUNING_H

#include "common/link_options.h"

#define MIN_SAMPLE_RATE_HZ 1e6
#define MAX_SAMPLE_RATE_HZ 123e6

/* The part of a carrier that must get through. */
typedef struct signal_band {
    ltea_bandwidth bandwidth;
    size_t first_subcarrier, end_subcarrier;
    /* The carrier may be wider than `bandwidth`, so all that the file has must get through. */
    bool is_open;
} signal_band;

typedef struct tuning {
    double file_rate_hz, library_rate_hz;
    double offset_hz; /* Where the carrier's centre lies in the file. */
    size_t fft_size;  /* For the library's configs. */
    size_t n_samples; /* In a subframe, at the library's rate. */
    bool resamples;
    double centre_hz;     /* The frequency in the carrier that is at 0 Hz in the resampler. */
    double half_width_hz; /* From there to the band's farther edge. */
} tuning;

/* A band starts empty, and is widened until it holds every run of subcarriers in use. */
signal_band empty_band(ltea_bandwidth bandwidth);
void widen_band(signal_band *band, size_t first_subcarrier, size_t n_subcarriers);

/* Reads --sample-rate, which is 0 if it is not given, and --frequency-offset. */
double read_sample_rate(command_line *line);
double read_frequency_offset(command_line *line);

/* A rate of 0 is the standard one. Fails, blaming `name`, if the band does not fit in the file. */
tuning plan_tuning(const char *name, signal_band band, double file_rate_hz, double offset_hz);

/* ltea_frequency_shift() in place, which also takes a shift or a length of 0. */
void shift_samples(double shift_hz, double rate_hz, uint64_t first_sample, ltea_cf32 *samples,
                   size_t n_samples);

/* Exchanges I and Q, which mirrors the spectrum. */
void swap_iq(ltea_cf32 *samples, size_t n_samples);

/*
 * Turns `[rx][sample]` at the library's rate into what it would be had swap_iq() been applied to
 * the file, as far as the resampler has let that part of the spectrum through.
 */
void mirror_samples(const tuning *plan, size_t n_rx, ltea_cf32 *samples, size_t n_samples);

#endif
