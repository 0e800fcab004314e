/*
 * Removes a preamble from the samples, so that its side lobes and Doppler images neither hide
 * weaker preambles nor pass for them: successive interference cancellation (SIC).
 *
 * The channel is a basis expansion model: paths on a fine grid around the peak, whose gains follow
 * a frequency offset times Legendre polynomials of time. Orthogonal matching pursuit (OMP) picks
 * the paths that stand above the noise, for each antenna and polynomial.
 */
#ifndef LTEA_PRACH_CANCELLER_H
#define LTEA_PRACH_CANCELLER_H

#include "prach/correlator.h"

enum {
    CENTRE_PATH = 16, /* The grid reaches this many paths, about 6 us, to either side. */
    GRID_PATHS = 2 * CENTRE_PATH + 1,
    FADING_TERMS = 3 /* A constant, a slope and a parabola. */
};

/* A peak with the paths around it. A preamble with a long delay spread may arrive more than once.
 */
typedef struct prach_arrival {
    size_t root;
    int preamble;  /* -1 if it lies in no zone, or is a remnant of another. */
    double lag;    /* As in a peak, but without the shift to a Doppler image. */
    double delay;  /* In lags; 0 outside the zones. */
    double lead;   /* How much earlier its first strong path is, in lags. */
    double offset; /* Its frequency offset, in subcarriers. */
    ltea_cf32 gains[LTEA_MAX_RX][GRID_PATHS]; /* Of the constant term, as cancelled so far. */
    double energy[LTEA_MAX_RX];               /* Of those gains. */
    double spread[LTEA_MAX_RX]; /* The energy of all terms and paths but the constant centre one. */
} prach_arrival;

typedef struct prach_canceller {
    prach_band *band;
    prach_correlator *correlator;
    size_t n_points; /* The grid has this many paths in N_ZC lags. */
    ltea_fft *fft;
    ltea_cf32 *bins, *paths;     /* Either side of the FFT. */
    ltea_cf32 *row, *ramp;       /* N_ZC subcarriers each. */
    ltea_cf32 *envelope, *model; /* The window's samples each. */
    double overlap[GRID_PATHS];  /* The correlation of two paths, by their distance on the grid. */
} prach_canceller;

/* The band and the correlator must be prepared, and outlive the canceller. */
void ltea_prach_canceller_prepare(prach_canceller *self, prach_band *band,
                                  prach_correlator *correlator, ltea_status *status);
void ltea_prach_canceller_release(prach_canceller *self);

/* Improves an arrival's frequency offset. `energy` is each antenna's, and sets its weight. */
void ltea_prach_refine_offset(prach_canceller *self, const float *weights, const double *energy,
                              prach_arrival *arrival);

/*
 * Subtracts what is left of an arrival from the band's samples, with `n_terms` polynomials.
 * `weights` are those of the sub-bands, or NULL.
 */
void ltea_prach_cancel(prach_canceller *self, const float *weights, size_t n_terms,
                       prach_arrival *arrival);

#endif
