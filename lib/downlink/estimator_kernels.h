/* The CRS estimator's inner loops. */
#ifndef LTEA_DOWNLINK_ESTIMATOR_KERNELS_H
#define LTEA_DOWNLINK_ESTIMATOR_KERNELS_H

#include "downlink/pilots.h"
#include "estimation/pursuit.h"

struct ltea_crs_estimator_kernels {
    /*
     * Writes scale (halves[0] ramps[0] + halves[1] ramps[1]) as n real parts and then n imaginary
     * parts. The halves repeat after `period`, a multiple of 16, and n is one or two periods.
     */
    void (*join_halves)(ltea_cf32 *const *halves, ltea_cf32 *const *ramps, float scale,
                        size_t period, size_t n, float *parts);
    /*
     * Gives the energy that each candidate would explain if every link's channel were the same in
     * all its rows.
     */
    void (*static_energies)(const pursuit *search, const crs_pilots *pilots,
                            const ltea_cf32 *comb_turns, float *energies);
    /* out = the sum of up to four rows of `[row][n]`, each times its weight. */
    void (*combine_rows)(const ltea_cf32 *rows, const ltea_cf32 *weights, size_t n_rows, size_t n,
                         ltea_cf32 *out);
};

LTEA_DECLARE_KERNELS(ltea_crs_estimator)

#endif
