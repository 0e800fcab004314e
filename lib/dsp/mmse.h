/* The library's one linear detector, vectorised across subcarriers. See lteaphy/equalizer.h. */
#ifndef LTEA_DSP_MMSE_H
#define LTEA_DSP_MMSE_H

#include "base/dispatch.h"

#include <lteaphy/numerology.h>

/* The variance of an estimate about which nothing is known. */
#define LTEA_ERASED 1e30F

typedef enum mmse_filter {
    FILTER_MMSE,
    FILTER_ZF,
    FILTER_MRC
} mmse_filter;

typedef struct mmse_shape {
    mmse_filter filter;
    ltea_waveform waveform;
    unsigned n_rx, n_layers;
    size_t n_subcarriers;
    float noise_variance;
} mmse_shape;

typedef struct mmse_problem {
    mmse_shape shape;
    const ltea_cf32 *channel;
    const ltea_cf32 *received; /* NULL, with `estimates`, if only the variances are wanted. */
    /*
     * What is already believed about the symbols, or NULL, in the shapes of the two outputs. It is
     * cancelled and the filter adapted; each output stays independent of its own symbol's belief.
     */
    const ltea_cf32 *prior_means;
    const float *prior_variances;
    ltea_cf32 *estimates;
    float *variances;
} mmse_problem;

ltea_status ltea_check_priors(const ltea_cf32 *prior_means, size_t n_means,
                              const float *prior_variances, size_t n_variances);

struct ltea_mmse_kernels {
    void (*solve)(const mmse_problem *problem);
};

LTEA_DECLARE_KERNELS(ltea_mmse)

#endif
