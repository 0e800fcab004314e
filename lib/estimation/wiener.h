/*
 * A Wiener (LMMSE) filter across subcarriers for a fixed power delay profile. It is applied in the
 * eigenvectors of the channel's frequency correlation, so that one design serves every SNR.
 */
#ifndef LTEA_ESTIMATION_WIENER_H
#define LTEA_ESTIMATION_WIENER_H

#include "standard/paths.h"

enum {
    WIENER_STEP = 12,
    WIENER_WIDTH = 48
};

typedef struct wiener_basis {
    float eigenvalues[WIENER_WIDTH];
    ltea_cf32 vectors[WIENER_WIDTH][WIENER_WIDTH];
} wiener_basis;

/* The filter has one basis for each of the widths 12, 24, 36 and 48 subcarriers. */
typedef struct wiener_filter {
    wiener_basis bases[WIENER_WIDTH / WIENER_STEP];
} wiener_filter;

/* Each of the profile's paths is spread evenly over `spread_ns` around its delay. */
ltea_status ltea_wiener_design(wiener_filter *filter, const path_list *profile, double spread_ns);

/* Filters one row at a linear `snr`. Returns the expected squared error, as a share of the input's
 * noise variance. */
float ltea_wiener_apply(const wiener_filter *filter, float snr, const ltea_cf32 *in, ltea_cf32 *out,
                        size_t n_subcarriers);

#endif
