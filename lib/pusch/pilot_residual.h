/*
 * What a channel estimate leaves unexplained in the DMRS should be white noise. Two departures from
 * that tell the synchroniser what to mend.
 *
 * A frequency offset of e subcarriers leaks e / d of each subcarrier into the one d below it.
 * Regressing the residual on that pattern measures e. It is coarse, but unlike the phase between
 * the slots it does not alias, needs only one slot, and ignores other users.
 *
 * An echo beyond the estimator's range of delays makes neighbouring subcarriers of the residual
 * correlate.
 */
#ifndef LTEA_PUSCH_PILOT_RESIDUAL_H
#define LTEA_PUSCH_PILOT_RESIDUAL_H

#include <lteaphy/core.h>

/* Sums over DMRS symbols, each weighted by the inverse of its noise variance. They start at 0. */
typedef struct pilot_residual {
    double ici_correlation; /* With the ICI of an offset of one subcarrier. */
    double ici_energy;      /* Of that ICI. */
    double lag_re, lag_im;  /* The correlation of neighbouring subcarriers. */
    double n_values;
} pilot_residual;

/* One antenna's DMRS symbol on adjacent subcarriers. */
typedef struct fitted_pilot {
    const ltea_cf32 *sent;     /* The first layer's DMRS. */
    const ltea_cf32 *expected; /* What the estimate makes of the user's own DMRS. */
    ltea_cf32 *residual;       /* What it leaves of the received one. Overwritten. */
    size_t width;
    double noise_variance;
    double fitted_share;  /* The paths that were fitted, over the subcarriers. */
    double mean_delay_ns; /* Theirs. */
} fitted_pilot;

/* `skew` is ici_skew() of the grid's window. */
void ltea_residual_add(const fitted_pilot *pilot, double skew, pilot_residual *sums);

/* A frequency offset, and the standard deviation of its error, which may be infinite. */
typedef struct offset_estimate {
    double hz, deviation_hz;
} offset_estimate;

/*
 * The offset that the ICI shows. A large one comes out too small, by up to 80%: a Zadoff-Chu
 * sequence that is shifted in frequency looks delayed, so the estimator fits part of the ICI as
 * paths.
 */
offset_estimate ltea_residual_offset(const pilot_residual *sums);

/* Whether the residual correlates enough to be worth a search for echoes. */
bool ltea_residual_suggests_echo(const pilot_residual *sums);

#endif
