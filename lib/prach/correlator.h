/*
 * Correlates the spectra with the cell's root sequences, at all delays.
 *
 * One short inverse FFT for each root and row gives a power delay profile, barely oversampled. Its
 * highest peaks are candidates, and each is then refined to its exact delay before it meets the
 * threshold. So a delay between two samples costs no sensitivity, and no long FFT.
 */
#ifndef LTEA_PRACH_CORRELATOR_H
#define LTEA_PRACH_CORRELATOR_H

#include "prach/climb.h"
#include "prach/spectra.h"

enum {
    MAX_CANDIDATES = 24
};

typedef struct prach_peak {
    size_t root, spectrum; /* Indices into the plan's roots and the spectra. */
    double lag;            /* The delay of the root sequence, modulo N_ZC: the path's, less C_v. */
    float share;           /* Kelly's statistic, from 0 to 1. */
    bool is_dominant;      /* It stands out even on the antennas as they are, without whitening. */
} prach_peak;

typedef struct prach_correlator {
    const prach_plan *plan;
    size_t n_points; /* In a profile. */
    ltea_fft *fft;
    ltea_cf32 *roots; /* [root][ROW_STRIDE]: their subcarriers. */
    ltea_cf32 *product, *correlation, *replica;
    ltea_cf32 *scratch; /* [rx][ROW_STRIDE]: rows that last only within a call. */
    float *profile;
    /* By the number of rows: the share that detects a preamble, and an earlier path of one. */
    float threshold[LTEA_MAX_RX + 1], path_threshold[LTEA_MAX_RX + 1];
    prach_peak candidates[MAX_CANDIDATES]; /* Highest first, as the profiles show them. */
    size_t n_candidates;
    bool overflowed; /* Peaks that might pass the threshold found no room among the candidates. */
} prach_correlator;

void ltea_prach_correlator_prepare(prach_correlator *self, const prach_plan *plan,
                                   ltea_status *status);
void ltea_prach_correlator_release(prach_correlator *self);

/* Returns a root's subcarriers, delayed by `lag`. They last until the next call of any function. */
const ltea_cf32 *ltea_prach_replica(prach_correlator *self, size_t root, double lag);

/* Returns the top of the peak that a root has in some rows, within half a lag of `lag`. */
summit ltea_prach_best_lag(prach_correlator *self, const row_set *rows, size_t root, double lag);

/* Lists the candidates anew. */
void ltea_prach_search(prach_correlator *self, const prach_spectra *spectra);

/*
 * Gives the highest candidate that passes the threshold in the spectra as they are now, or returns
 * false. Those that fail are dropped.
 */
bool ltea_prach_next_peak(prach_correlator *self, const prach_spectra *spectra, prach_peak *peak);

/* Whether a peak still passes the threshold. Also gives its energy on each antenna. */
bool ltea_prach_measure(prach_correlator *self, const prach_spectra *spectra,
                        const prach_peak *peak, double *energy);

/* Returns how many lags before a peak its first strong path lies, 0 to `max_lags`. */
double ltea_prach_first_path(prach_correlator *self, const prach_spectra *spectra,
                             const prach_peak *peak, double max_lags);

#endif
