/*
 * The fast Walsh-Hadamard transform (FWHT). Each coded bit of a linear code is the parity of the
 * message u under some mask m. If in[m] holds that bit's LLR, then out[u] is the correlation of the
 * LLRs with the code word of u, so one transform scores every message.
 */
#ifndef LTEA_DSP_WALSH_H
#define LTEA_DSP_WALSH_H

#include "base/dispatch.h"

#include <stdint.h>

struct ltea_walsh_kernels {
    /* Transforms 2^n_bits values in place: out[u] is the sum of in[m] (-1)^parity(m & u). */
    void (*transform)(float *values, unsigned n_bits);
    /* Returns the position of the largest of 2^n_bits values, or of one of several equal ones. */
    uint32_t (*largest)(const float *values, unsigned n_bits);
};

LTEA_DECLARE_KERNELS(ltea_walsh)

#endif
