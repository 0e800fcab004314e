/*
 * Finds the paths of a channel in least-squares estimates across subcarriers.
 *
 * The candidates are delays on an oversampled grid. Each step picks the one that explains most of
 * what is left, summed over all series (antennas and slots), and makes the others orthogonal to
 * it. A delay between grid points simply takes a few neighbours. Since paths are fitted on just
 * the subcarriers that were observed, there is none of the edge leakage of a windowed transform.
 *
 * With frequency counted from the middle of the allocation, the inner product of two candidates
 * is real and depends only on their distance, so the search never returns to the subcarriers.
 *
 * If the layers' pilots differ by patterns of period P, then every P-th subcarrier sees one fixed
 * mix of their channels. These P combs share the layers' delays, so they are simply more series.
 */
#ifndef LTEA_ESTIMATION_PURSUIT_H
#define LTEA_ESTIMATION_PURSUIT_H

#include "base/dispatch.h"
#include "dsp/fft.h"
#include "estimation/pilot_pattern.h"

#include <lteaphy/numerology.h>

enum {
    MAX_FOUND = 128,
    MAX_SERIES = MAX_COMBS * LTEA_MAX_RX * LTEA_SLOTS,
    N_GRIDS = 5,
    CANDIDATE_ALIGNMENT = 16 /* The floats in the widest vector. */
};

/* Candidates that the chosen ones explain but for this share are lost in rounding. */
#define MIN_NOVELTY 2e-4F

typedef struct found_path {
    size_t candidate;
    float pivot; /* The length of its part that is orthogonal to the earlier paths. */
    /* Each series along that part. These carry independent noise of the input's variance. */
    ltea_cf32 coordinates[MAX_SERIES];
} found_path;

/* Some of the series, such as one user's. */
typedef struct series_range {
    size_t first, end;
} series_range;

typedef struct pursuit {
    double earliest_ns, latest_ns;
    size_t n_inputs; /* [rx][slot] */
    size_t n_silent; /* The inputs that hold only zeros, which are no evidence for anything. */
    ltea_fft *inverse[N_GRIDS], *forward[N_GRIDS];
    ltea_cf32 *fft_in, *fft_out;

    size_t n_subcarriers, n_combs;
    double echo_margin_ns;
    size_t n_series; /* [comb][input] in the search, and [layer][input] after it. */
    size_t grid, n_points;
    ptrdiff_t first_delay; /* In grid points. */
    size_t n_candidates, stride;
    ltea_cf32 *centring; /* [candidate]: moves the frequency origin to the middle. */
    ltea_cf32 *skew;     /* [comb][candidate]: moves it from there to the middle of a comb. */
    float *overlap;      /* [stride + distance] */
    float *novelty;      /* [candidate]: the share of it that is not yet explained. */
    float *correlations; /* [series][re, im][candidate], with the residual. */
    float *basis;        /* [found][candidate] */

    size_t n_found;
    found_path found[MAX_FOUND];
    float noise_variance;
    double explained[LTEA_MAX_RX * LTEA_SLOTS]; /* [input]: the energy of the paths in it. */
} pursuit;

/* `self` starts zeroed but for earliest_ns, latest_ns and n_inputs. The status is sticky. */
void ltea_pursuit_prepare(pursuit *self, size_t max_subcarriers, size_t max_combs,
                          ltea_fft_planning planning, ltea_status *status);
void ltea_pursuit_release(pursuit *self);

/* Searches `[input][subcarrier]`, whose mean power is 1. See ltea_pilot_layout for the margin. */
void ltea_pursuit_search(pursuit *self, const pilot_pattern *pattern, const ltea_cf32 *inputs,
                         size_t n_subcarriers, double echo_margin_ns);

static inline double ltea_pursuit_live_share(const pursuit *self)
{
    return 1 - (double)self->n_silent / (double)self->n_inputs;
}

/* Keeps the delays from a third of the prefix before it to its end. Returns the noise's share. */
double ltea_pursuit_window(pursuit *self, double prefix_ns, ltea_cf32 *values);

/* Turns the paths' coordinates in one series, changed or not, back into subcarriers. */
void ltea_pursuit_synthesise(pursuit *self, size_t series, ltea_cf32 *response);

double ltea_pursuit_delay_ns(const pursuit *self, size_t path);

/* The ratio of a path's power to the noise in its coordinates. */
float ltea_pursuit_snr(const pursuit *self, series_range series, size_t path);

struct ltea_delay_search_kernels {
    /* Takes found[n_found - 1] out of the correlations. */
    void (*remove_latest)(pursuit *self);
    /* Returns the candidate that explains the most, and how much. */
    size_t (*best)(const pursuit *self, float *energy);
};

LTEA_DECLARE_KERNELS(ltea_delay_search)

#endif
