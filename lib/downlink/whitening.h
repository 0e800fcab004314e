/* Makes an observation's noise white: by a weight for each antenna, and for IRC by a matrix. */
#ifndef LTEA_DOWNLINK_WHITENING_H
#define LTEA_DOWNLINK_WHITENING_H

#include "downlink/estimator.h"

/* The buffers of interference rejection. They are NULL if it is off. */
typedef struct crs_whitener {
    ltea_cf32 *residuals;   /* [rx][first or second pilot of a block][block][row] */
    ltea_cf32 *covariances; /* [block][rx][rx] */
    ltea_cf32 *filters;     /* [out][in][subcarrier] */
} crs_whitener;

/* The status is sticky. */
void ltea_crs_whitener_prepare(crs_whitener *self, size_t max_prb, size_t n_rx,
                               ltea_status *status);
void ltea_crs_whitener_release(crs_whitener *self);

/*
 * Whitens the grid and the channel in place, and sets the observation's two variances. The antenna
 * with the best SNR keeps its noise variance.
 */
void ltea_crs_whiten(crs_whitener *self, const crs_estimator *estimator, ltea_cf32 *grid,
                     ltea_cf32 *channel, ltea_downlink_observation *observation);

#endif
