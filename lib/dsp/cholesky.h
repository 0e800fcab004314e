/*
 * Small Hermitian positive semi-definite matrices, such as covariances across antennas, by Cholesky
 * factorisation. They are row-major, of order 1 to LTEA_MAX_RX. With hundreds of them in a
 * subframe, LAPACK's eigenvalues are too slow.
 */
#ifndef LTEA_DSP_CHOLESKY_H
#define LTEA_DSP_CHOLESKY_H

#include <lteaphy/core.h>

/*
 * Gives the lower triangular W with W R W^H = 1, which whitens the covariance R. A row and column
 * of zeros in R, as from a silent antenna, are zeros in W. Only the lower triangle of R is read.
 */
void ltea_cholesky_whitener(size_t order, const ltea_cf32 *covariance, ltea_cf32 *whitener);

/* Gives the inverse, W^H W. It may replace the covariance. */
void ltea_cholesky_inverse(size_t order, const ltea_cf32 *covariance, ltea_cf32 *inverse);

#endif
