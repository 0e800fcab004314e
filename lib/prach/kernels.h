/* The PRACH detector's inner loops. */
#ifndef LTEA_PRACH_KERNELS_H
#define LTEA_PRACH_KERNELS_H

#include "base/dispatch.h"
#include "base/scalar.h"

enum {
    FILTER_BLOCK = 8, /* The filter computes this many outputs at a time. */
    KERNEL_STEP = 16  /* Floats in the widest vector. */
};

struct ltea_prach_kernels {
    /*
     * out[m] = the sum over i of in[m factor + i] times tap i, which is real and is stored in both
     * parts of taps[i]. `n_taps` is a multiple of KERNEL_STEP, and `n_out` one of FILTER_BLOCK.
     */
    void (*decimate)(const ltea_cf32 *in, const ltea_cf32 *taps, size_t n_taps, size_t factor,
                     ltea_cf32 *out, size_t n_out);
    /* out[i] = x[i] exp(j step i), for a multiple of KERNEL_STEP values, up to about 1000. */
    void (*apply_ramp)(const ltea_cf32 *x, ltea_phase step, ltea_cf32 *out, size_t n);
    /* power += |x|^2, for a multiple of KERNEL_STEP values. Returns the largest sum. */
    float (*add_power)(const ltea_cf32 *x, float *power, size_t n);
};

LTEA_DECLARE_KERNELS(ltea_prach)

#endif
