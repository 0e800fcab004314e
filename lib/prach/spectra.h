/*
 * The received subcarriers, made white across frequency and across antennas.
 *
 * Sub-bands that stand out, as where PUSCH leaks in from the next resource blocks or at a spur, are
 * weighted down. The antennas' rows are then made orthonormal (modified Gram-Schmidt). The share of
 * a replica's energy that lies in their span is the statistic of Kelly's generalised likelihood
 * ratio test. Its distribution in noise does not depend on the antennas' gains, their noise levels,
 * or interference that they have in common.
 */
#ifndef LTEA_PRACH_SPECTRA_H
#define LTEA_PRACH_SPECTRA_H

#include "prach/band.h"

enum {
    SUBBAND_WIDTH = 32, /* The least; the sub-bands share the remainder. */
    MAX_SUBBANDS = LTEA_PRACH_MAX_LENGTH / SUBBAND_WIDTH
};

/* Rows of N_ZC subcarriers, ROW_STRIDE apart. Each has an energy of 1, or of 0 if it is silent. */
typedef struct row_set {
    ltea_cf32 *values;
    size_t n_rows;
} row_set;

/* The subcarriers at one fractional frequency offset. */
typedef struct prach_spectrum {
    int step;                     /* The offset, in the plan's steps. */
    ltea_cf32 *envelope;          /* Of that offset; NULL for step 0. */
    float weights[MAX_SUBBANDS];  /* Their mean is 1. */
    double energy[LTEA_MAX_RX];   /* Of each antenna, before the weights. */
    double weighted[LTEA_MAX_RX]; /* The same after them. */
    row_set antennas;             /* Weighted, one row for each antenna. */
    row_set white;                /* An orthonormal basis of those. */
} prach_spectrum;

typedef struct prach_spectra {
    prach_spectrum at[MAX_SPECTRA]; /* The first has no offset. */
} prach_spectra;

void ltea_prach_spectra_prepare(prach_spectra *spectra, const prach_band *band,
                                ltea_status *status);
void ltea_prach_spectra_release(prach_spectra *spectra);

/* Computes all spectra from the band's present samples. */
void ltea_prach_spectra_update(prach_spectra *spectra, prach_band *band);

/* Multiplies each sub-band of a row by its weight. NULL stands for weights of 1. */
void ltea_prach_weigh(const float *weights, ltea_cf32 *row, size_t n_zc);

#endif
