/*
 * The frequency half of the CRS estimator: the uplink's search for paths (estimation/pursuit.h),
 * with every row of CRS on every antenna as one series.
 *
 * The empty DC subcarrier widens a row's middle gap from 6 subcarriers to 7, so that the pilots lie
 * at +-(3.5 + 6 m) from the row's own middle. That pattern is symmetric and the same for all rows,
 * which is all that the pursuit needs. A port's rows alternate between two combs, 3 subcarriers
 * apart. After the search each is moved to the point between them, by turning its paths' gains, and
 * then the rows differ only by time.
 */
#ifndef LTEA_DOWNLINK_PATHS_H
#define LTEA_DOWNLINK_PATHS_H

#include "downlink/noise.h"
#include "estimation/pursuit.h"

/* The values of all series along one of the paths' orthonormal vectors. */
typedef ltea_cf32 path_values[MAX_SERIES];

typedef struct crs_paths {
    pursuit search;
    ltea_cf32 *half_in, *half_out[2]; /* The transforms of a row's lower and upper half. */
    ltea_cf32 *half_ramps[2];         /* [candidate]: each moves its half's origin to the middle. */
    ltea_cf32 *comb_turns; /* [candidate]: moves the upper comb to the point between the two. */
    ltea_cf32 to_first[MAX_CRS_VALUES]; /* Moves the first candidate to a delay of 0. */
    double shift; /* All candidates are later by this fraction of their step. */
    ltea_cf32
        shift_slope[LTEA_MAX_SUBCARRIERS + 1]; /* Its phase on each subcarrier, DC included. */
    double middle; /* Where the rows are moved to, in subcarriers from DC. */

    /* The result. */
    crs_noise noise;
    path_values *coordinates; /* [path][row][rx], in units of their link's noise. */
} crs_paths;

/* `self` starts zeroed. The status is sticky. */
void ltea_paths_prepare(crs_paths *self, size_t max_subcarriers, size_t n_rx,
                        ltea_fft_planning planning, ltea_status *status);
void ltea_paths_release(crs_paths *self);

void ltea_paths_find(crs_paths *self, const crs_pilots *pilots);

/* Turns the first `n_series` of `[path][series]` from coordinates into gains, in place. */
void ltea_paths_solve(const crs_paths *self, path_values *values, size_t n_series);

/* Gives the channel on all subcarriers for one series of those gains. */
void ltea_paths_synthesise(crs_paths *self, path_values *gains, size_t series, ltea_cf32 *response);

#endif
