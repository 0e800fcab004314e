/*
 * Measures the error of equalised symbols by their distance from the nearest constellation points.
 *
 * Wrong decisions make that distance too small, so it is converted to the variance of the Gaussian
 * noise that would give it. The mean over a codeword is its error vector magnitude (EVM). A single
 * SC-FDM symbol that stands out was hit by a burst too weak to show in its energy, or has dropped
 * out; its variance is raised, so that its LLRs do not outvote good ones in a HARQ buffer.
 */
#ifndef LTEA_DATAPATH_EVM_H
#define LTEA_DATAPATH_EVM_H

#include "base/dispatch.h"
#include "datapath/plan.h"

/*
 * Gives each codeword's EVM as a fraction, if `evm` is not NULL. With `seeks_bursts`, it also
 * raises the variances of outlying symbols.
 */
void ltea_measure_errors(const layer_plan *plan, const symbol_array *equalised, bool seeks_bursts,
                         double *evm);

struct ltea_evm_kernels {
    /* Sums the squared distances of `n` real values from the odd multiples of `unit`, up to
     * `n_levels`. */
    float (*slicing_error)(const float *values, size_t n, float unit, unsigned n_levels);
};

LTEA_DECLARE_KERNELS(ltea_evm)

#endif
