/* Where the demodulator's FFT window lies in each symbol, and where it would best lie. */
#ifndef LTEA_PUSCH_FFT_WINDOW_H
#define LTEA_PUSCH_FFT_WINDOW_H

#include "standard/carrier.h"

/* How a grid was made from samples: the arguments of ltea_ofdm_demodulate_offset(). */
typedef struct fft_window {
    unsigned advance;  /* Samples by which the window reaches back into the cyclic prefix. */
    double removed_hz; /* The frequency offset that was taken out of the samples. */
} fft_window;

/* The middle of the window, in samples from the end of the prefix. */
static inline double window_centre(const ltea_numerology *carrier, fft_window window)
{
    return (carrier->fft_size - 1) / 2.0 - window.advance;
}

/* The middle of a symbol's window, in seconds from the start of the subframe. */
static inline double window_seconds(const ltea_numerology *carrier, fft_window window,
                                    unsigned symbol)
{
    return ((double)symbol_start(carrier, symbol) + window_centre(carrier, window)) /
           carrier->sample_rate_hz;
}

enum {
    PROFILE_PATHS = 32
};

/* The strongest paths of a channel estimate, as ltea_estimator_paths() gives them. */
typedef struct delay_profile {
    double delays_ns[PROFILE_PATHS];
    double powers_db[PROFILE_PATHS];
    size_t n_paths;
} delay_profile;

/*
 * Moves `advance` to the middle of the positions with the least inter-symbol interference (ISI),
 * and returns the power of the ISI that this saves.
 */
double ltea_place_window(const ltea_numerology *carrier, const delay_profile *profile,
                         unsigned *advance);

#endif
