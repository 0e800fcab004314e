/*
 * Eigendecomposition and singular value decomposition (SVD) of small complex matrices, by LAPACK's
 * zheev and zgesvd. The workspaces are on the stack, so that no call allocates.
 */
#include "dsp/linalg.h"

#include "base/check.h"

#include <lapacke.h>
#include <math.h>

enum {
    /* The largest workspace that either routine requires is zgesvd's real one, of 5 n values. */
    WORK = 5 * LTEA_MAX_ORDER
};

/* LAPACK's answer to a bad size or to NaN can be to print and exit, so neither may reach it. */
static ltea_status check_matrix(size_t n_rows, size_t n_columns, const double complex *matrix)
{
    LTEA_REQUIRE_RANGE(n_rows, 1, LTEA_MAX_ORDER);
    LTEA_REQUIRE_RANGE(n_columns, 1, LTEA_MAX_ORDER);
    for (size_t i = 0; i < n_rows * n_columns; i++) {
        LTEA_REQUIRE_ELSE(LTEA_ERROR_NUMERIC, cabs(matrix[i]) < 1e100,
                          "a matrix to decompose is not finite");
    }
    return LTEA_OK;
}

static void swap(double complex *a, double complex *b)
{
    const double complex held = *a;
    *a = *b;
    *b = held;
}

ltea_status ltea_eigen(size_t order, double complex *matrix, double *values)
{
    LTEA_TRY(check_matrix(order, order, matrix));
    const lapack_int n = (lapack_int)order;
    double complex work[WORK];
    double real_work[WORK];
    double ascending[LTEA_MAX_ORDER];
    LTEA_REQUIRE_ELSE(LTEA_ERROR_NUMERIC,
                      LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'V', 'L', n, matrix, n, ascending, work,
                                         WORK, real_work) == 0,
                      "an eigendecomposition did not converge");
    for (size_t column = 0; column < order; column++) {
        const size_t mirror = order - 1 - column;
        values[column] = ascending[mirror];
        for (size_t row = 0; column < mirror && row < order; row++) {
            swap(&matrix[column * order + row], &matrix[mirror * order + row]);
        }
    }
    return LTEA_OK;
}

ltea_status ltea_covariance_read(const char *name, const ltea_cf32 *given, size_t order,
                                 double complex *vectors, double *values)
{
    LTEA_REQUIRE(given != NULL, "%s is NULL", name);
    LTEA_TRY(ltea_check_signal(name, given, order * order));
    /* Allow 1e-5 of the trace, far more than rounding to floats can do to a valid matrix. */
    double tolerance = 0;
    for (size_t i = 0; i < order; i++) {
        tolerance += 1e-5 * fabsf(given[i * order + i].re);
    }
    for (size_t row = 0; row < order; row++) {
        for (size_t column = 0; column < order; column++) {
            const double complex entry = cf_to_complex(given[row * order + column]);
            LTEA_REQUIRE(cabs(entry - conj(cf_to_complex(given[column * order + row]))) <=
                             tolerance,
                         "%s is not Hermitian: see row %zu, column %zu", name, row, column);
            vectors[column * order + row] = entry;
        }
    }
    LTEA_TRY(ltea_eigen(order, vectors, values));
    LTEA_REQUIRE(values[order - 1] >= -tolerance,
                 "%s is not positive semi-definite: it has the eigenvalue %g", name,
                 values[order - 1]);
    for (size_t i = 0; i < order; i++) {
        values[i] = values[i] > 0 ? values[i] : 0;
    }
    return LTEA_OK;
}

ltea_status ltea_svd(size_t n_rows, size_t n_columns, double complex *matrix, double *values,
                     double complex *right_vectors)
{
    LTEA_TRY(check_matrix(n_rows, n_columns, matrix));
    const lapack_int m = (lapack_int)n_rows;
    const lapack_int n = (lapack_int)n_columns;
    double complex work[WORK];
    double real_work[WORK];
    double complex no_left_vectors;
    LTEA_REQUIRE_ELSE(LTEA_ERROR_NUMERIC,
                      LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, 'N', 'A', m, n, matrix, m, values,
                                          &no_left_vectors, 1, right_vectors, n, work, WORK,
                                          real_work) == 0,
                      "a singular value decomposition did not converge");
    /* LAPACK returns the conjugate transpose. */
    for (size_t column = 0; column < n_columns; column++) {
        for (size_t row = 0; row < column; row++) {
            swap(&right_vectors[column * n_columns + row],
                 &right_vectors[row * n_columns + column]);
        }
    }
    for (size_t i = 0; i < n_columns * n_columns; i++) {
        right_vectors[i] = conj(right_vectors[i]);
    }
    return LTEA_OK;
}
