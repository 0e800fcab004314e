/* Matrices applied across rows of subcarriers: precoding, whitening and antenna correlation. */
#ifndef LTEA_DSP_MIX_H
#define LTEA_DSP_MIX_H

#include <lteaphy/core.h>

enum {
    LTEA_MAX_LINKS = LTEA_MAX_RX * LTEA_MAX_TX
};

/* The rows' columns fall into n_groups equal runs, each with its own row-major matrix. */
typedef struct mixing {
    const ltea_cf32 *matrices;
    size_t n_groups;
    size_t n_out, n_in; /* At most LTEA_MAX_LINKS. */
    bool transposed;    /* The matrices are stored [in][out]. */
} mixing;

/* Rows of `width` values lie `stride` apart, in the input and in the output. */
void ltea_mix(mixing how, const ltea_cf32 *in, ltea_cf32 *out, size_t width, size_t stride);

#endif
