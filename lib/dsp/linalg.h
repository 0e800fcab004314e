/*
 * Matrix decompositions. This is the library's only wrapper of LAPACKE. Matrices are column-major,
 * with 1 to LTEA_MAX_ORDER rows and columns, and no call allocates.
 */
#ifndef LTEA_DSP_LINALG_H
#define LTEA_DSP_LINALG_H

#include <lteaphy/core.h>

#include <complex.h>

enum {
    LTEA_MAX_ORDER = 64
};

static inline ltea_cf32 cf_from_complex(double complex value)
{
    return (ltea_cf32){(float)creal(value), (float)cimag(value)};
}

static inline double complex cf_to_complex(ltea_cf32 value)
{
    return (double)value.re + I * (double)value.im;
}

/* Replaces a Hermitian matrix by its eigenvectors, and gives its eigenvalues, largest first. */
ltea_status ltea_eigen(size_t order, double complex *matrix, double *values);

/*
 * Reads a host's row-major covariance, and refuses it by name unless it is Hermitian and positive
 * semi-definite. Gives its eigenvectors and eigenvalues, none of which is negative.
 */
ltea_status ltea_covariance_read(const char *name, const ltea_cf32 *given, size_t order,
                                 double complex *vectors, double *values);

/*
 * Finds the min(n_rows, n_columns) singular values, largest first, and the square matrix of
 * right singular vectors. The input is overwritten.
 */
ltea_status ltea_svd(size_t n_rows, size_t n_columns, double complex *matrix, double *values,
                     double complex *right_vectors);

#endif
