/* The Walsh-Hadamard transform, which evaluates a sum of parities for every message at once. */
#ifndef LTEA_DSP_WALSH_H
#define LTEA_DSP_WALSH_H

#include "base/dispatch.h"

#include <stdint.h>

struct ltea_walsh_kernels {
    /* In place, on 2^n_bits values: out[u] is the sum of in[m] (-1)^parity(m & u). */
    void (*transform)(float *values, unsigned n_bits);
    /* The position of a largest value. */
    uint32_t (*largest)(const float *values, unsigned n_bits);
};

LTEA_DECLARE_KERNELS(ltea_walsh)

#endif
