/*
 * Everything that follows from a PRACH config, checked and read-only.
 *
 * Delays are counted in lags: samples of the Zadoff-Chu (ZC) sequence, of which there are N_ZC in
 * one period. A lag is 953.5 ns, or 959.2 ns in format 4.
 */
#ifndef LTEA_PRACH_PLAN_H
#define LTEA_PRACH_PLAN_H

#include "prach/preambles.h"

enum {
    MAX_SPECTRA = 4,
    ROW_STRIDE = 848 /* N_ZC, rounded up to whole cache lines. */
};

typedef struct prach_plan {
    ltea_prach_config config;
    ltea_numerology carrier;
    preamble_set preambles;
    unsigned spacing_ratio; /* K of 5.7.3: PRACH subcarriers in 15 kHz. */
    unsigned guard;         /* phi of 5.7.3: the fixed offset of the first subcarrier. */
    unsigned n_periods;     /* Formats 2 and 3 send the sequence twice. */
    size_t period;          /* Samples in one sequence. */
    size_t prefix_length, n_samples;
    double spacing_hz, lag_ns;
    /* A preamble's zone holds the delays from -early_lags to zone_lags - early_lags. */
    double zone_lags, early_lags;
    /*
     * The detector tries frequency offsets of -max_step to max_step steps, each 1 / n_fractions of
     * a subcarrier. Whole subcarriers only move the correlation peak, to a Doppler image, so it
     * needs no more than `n_spectra` spectra: one for each fraction.
     */
    int n_fractions, max_step;
    size_t n_spectra;
} prach_plan;

/* Reads and checks a host's config. */
ltea_status ltea_prach_plan(const ltea_prach_config *config, prach_plan *plan);

/* Checks `prb_start`, and gives the frequency of its first subcarrier, in PRACH subcarriers. */
ltea_status ltea_prach_first_subcarrier(const prach_plan *plan, unsigned prb_start, int *first);

/* Returns value mod n, from 0 to n - 1 for negative values too. */
static inline size_t wrap_index(ptrdiff_t value, size_t n)
{
    const ptrdiff_t rest = value % (ptrdiff_t)n;
    return (size_t)(rest < 0 ? rest + (ptrdiff_t)n : rest);
}

#endif
