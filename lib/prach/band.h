/*
 * An occasion's samples at 1.92 MHz, and the transforms between them and its subcarriers.
 *
 * The PRACH is mixed down to within 15 kHz of zero, filtered and decimated. That replaces the long
 * FFT, and nothing after it depends on the carrier's sample rate. The window is the sequence, or
 * both of them, without the cyclic prefix.
 */
#ifndef LTEA_PRACH_BAND_H
#define LTEA_PRACH_BAND_H

#include "dsp/fft.h"
#include "prach/plan.h"

typedef struct prach_band {
    const prach_plan *plan;
    size_t factor;         /* Of the decimation. */
    size_t period, length; /* Samples in a sequence and in the window, at 1.92 MHz. */
    int first_subcarrier;  /* The frequency of the first one, in PRACH subcarriers. */
    size_t first_bin;      /* Where it lies in the FFT of a period. */
    size_t n_taps;
    ltea_cf32 *taps, *tone; /* The low-pass filter, and one period of the mixer. */
    ltea_cf32 *mixed; /* That period of the input, mixed, with the filter's span on either side. */
    /* [rx][length]: each antenna scaled to a peak of 1, less the preambles cancelled so far. */
    ltea_cf32 *samples;
    ltea_cf32 *time, *bins; /* Either side of an FFT. */
    ltea_fft *forward, *inverse;
} prach_band;

/* The status is sticky, as for ltea_allocate(). The plan must outlive the band. */
void ltea_prach_band_prepare(prach_band *band, const prach_plan *plan, ltea_status *status);
void ltea_prach_band_release(prach_band *band);

/* Takes the host's samples, whose antennas lie `stride` apart. */
void ltea_prach_band_load(prach_band *band, int first_subcarrier, const ltea_cf32 *samples,
                          size_t stride);

/* Writes the window's `length` values of a frequency offset, which is in PRACH subcarriers. */
void ltea_prach_offset_envelope(const prach_band *band, double offset, ltea_cf32 *envelope);

/*
 * Gives the N_ZC subcarriers of an antenna's samples times conj(envelope). The transform is unitary
 * if the envelope's mean power is 1. NULL stands for a constant envelope.
 */
void ltea_prach_demodulate(prach_band *band, size_t rx, const ltea_cf32 *envelope,
                           ltea_cf32 *subcarriers);

/* The inverse, without an envelope. Returns one period, which lasts until the next call. */
const ltea_cf32 *ltea_prach_modulate(prach_band *band, const ltea_cf32 *subcarriers);

#endif
