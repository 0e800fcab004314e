/*
 * The ports that share one comb of one symbol, and the stages that tell them apart.
 *
 * After division by the base sequence, a cyclic shift looks like a delay. The delays lie on a
 * circle of 66.7 us / n_combs, where each port has a window around its own shift. The stages are:
 *
 *   search.c     finds the paths on the whole circle by matching pursuit, with each antenna
 * weighted by its noise, and takes the noise from what they leave taps.c       gives each delay to
 * a port, and finds the taps' powers and their LMMSE gains by sparse Bayesian learning measure.c
 * takes each port's power and mean delay from its taps, and tests it against noise
 *
 * The pursuit and the solver are those of the estimation module. Its estimator itself does not fit:
 * it takes two slots of adjacent subcarriers, and at most four cyclic shifts.
 */
#ifndef LTEA_SRS_COMB_H
#define LTEA_SRS_COMB_H

#include "estimation/sparse_bayes.h"
#include "srs/plan.h"
#include "standard/carrier.h"

#include <complex.h>

enum {
    /* The whole of the coarsest grid, or on a finer one the pursuit's paths, which are fewer. */
    MAX_COMB_TAPS = COARSEST_GRID,
    /* The owner of a tap outside all windows: a user whom the host has not named. */
    NO_PORT = SRS_MAX_SHIFTS
};

typedef struct comb_port {
    size_t user;
    unsigned port, cyclic_shift;
    size_t n_window_points; /* The delays of the grid that are this port's. */

    double snr; /* Per element, as a mean over the antennas. */
    /* The sum of h[n + 1] conj(h[n]) along the comb, over the noise. Its phase gives the delay. */
    double complex lag_product;
    double significance; /* -ln of the probability that noise looks as much like this port. */
} comb_port;

typedef struct comb_tap {
    size_t owner;    /* An index into the ports, or NO_PORT. */
    size_t point;    /* Its place on the circle, which is also its candidate in the pursuit. */
    ptrdiff_t delay; /* In points of the grid, from its owner's cyclic shift. */
    /* What it adds to each antenna's first element, in the received scale. */
    ltea_cf32 gains[LTEA_MAX_RX];
} comb_tap;

typedef struct srs_comb {
    unsigned symbol, k0, n_combs, length;
    size_t n_ports;
    comb_port ports[SRS_MAX_SHIFTS];

    double noise[LTEA_MAX_RX]; /* Each antenna's variance, or 0 if it is silent. */
    size_t n_points;           /* Of the grid, around the circle. */
    size_t n_taps;
    comb_tap taps[MAX_COMB_TAPS];
} srs_comb;

/* What the stages work in. A row is an antenna that is not silent; the pursuit counts them. */
typedef struct comb_workspace {
    double earliest_ns, latest_ns; /* A port's window, where no neighbour is nearer. */
    double threshold;              /* -ln(false_alarm) */
    const float *known_noise;      /* [rx]: the host's, during its call, or NULL. */
    pursuit paths;
    bool *whole_circle; /* [point]: all true. */
    tap_system *system;

    size_t antennas[LTEA_MAX_RX]; /* [row] */
    double scales[LTEA_MAX_RX];   /* [row]: to equal noise, and a mean power of 1. */
    ltea_cf32 *observed;          /* [row][element]: scaled, and over the base sequence. */

    size_t n_paths;                /* The first of the pursuit's, which stand out of the noise. */
    size_t n_certain;              /* The first of those, which noise could hardly have given. */
    double residuals[LTEA_MAX_RX]; /* [row]: the energy that those leave, or should if the noise is
                                      known. */
} comb_workspace;

/*
 * Searches `received`, which is `[rx][element]` after division by the base sequence, and sets the
 * comb's noise. Returns false if all antennas are silent.
 */
bool ltea_srs_search(comb_workspace *work, const ltea_cf32 *received, size_t n_rx, srs_comb *comb);

/* Sets the comb's taps, and leaves `system` with their variances. */
void ltea_srs_fit_taps(comb_workspace *work, srs_comb *comb);

/* Sets the measurements of the comb's ports. */
void ltea_srs_measure(comb_workspace *work, srs_comb *comb);

/* The time around the circle. */
static inline double circle_ns(unsigned n_combs)
{
    return LTEA_SYMBOL_NS / n_combs;
}

#endif
