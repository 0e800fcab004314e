/*
 * Applies a matrix across rows of subcarriers, one row per layer or antenna: out = M in on each
 * subcarrier. Precoding, noise whitening and antenna correlation all use it.
 */
#ifndef LTEA_DSP_MIX_H
#define LTEA_DSP_MIX_H

#include <lteaphy/core.h>

enum {
    LTEA_MAX_LINKS = LTEA_MAX_RX * LTEA_MAX_TX
};

/* The subcarriers fall into n_groups groups of equal width, each with its own matrix. */
typedef struct mixing {
    const ltea_cf32 *matrices; /* [group][out][in] */
    size_t n_groups;
    size_t n_out, n_in; /* The numbers of output and input rows, at most LTEA_MAX_LINKS. */
    bool transposed;    /* The matrices are stored [group][in][out] instead. */
} mixing;

/* Rows of `width` values lie `stride` apart, in the input and in the output. */
void ltea_mix(mixing how, const ltea_cf32 *in, ltea_cf32 *out, size_t width, size_t stride);

#endif
