/*
 * Measures the error of equalised symbols by their distance from the nearest constellation points.
 *
 * Wrong decisions make that distance too small, so it is converted to the variance of the Gaussian
 * noise that would give it. The mean over a codeword is its error vector magnitude (EVM). A single
 * SC-FDM symbol that stands out was hit by a burst too weak to show in its energy, or has dropped
 * out; its variance is raised, so that its LLRs do not outvote good ones in a HARQ buffer.
 */
#ifndef LTEA_PUSCH_EVM_H
#define LTEA_PUSCH_EVM_H

#include "core/dispatch.h"

#include <lteaphy/numerology.h>

/* One layer's equalised symbols. */
typedef struct equalised_layer {
    ltea_modulation modulation;
    const ltea_cf32 *estimates; /* [data symbol][subcarrier] */
    float *variances;           /* [data symbol][per_row] */
    size_t n_symbols, width, per_row;
    size_t row_step; /* The rows from one data symbol to the next, in both arrays. */
} equalised_layer;

/* Gives each data symbol's mean squared distance from the nearest points. */
void ltea_decision_errors(const equalised_layer *layer, float *errors);

/* The noise variance that makes the mean squared distance from the nearest points `error`. */
double ltea_variance_for_error(ltea_modulation modulation, double error);

/* Raises the variances of the symbols whose `errors` are significantly more than they allow. */
void ltea_doubt_outliers(const equalised_layer *layer, const float *errors);

struct ltea_evm_kernels {
    /* Sums the squared distances of `n` real values from the odd multiples of `unit`, up to
     * `n_levels`. */
    float (*slicing_error)(const float *values, size_t n, float unit, unsigned n_levels);
};

LTEA_DECLARE_KERNELS(ltea_evm)

#endif
