/*
 * Interference rejection combining (IRC) by noise whitening.
 *
 * If interference plus noise has the covariance R = V L V^H across the antennas, the filter
 * L^(-1/2) V^H makes it white with variance 1. Once the received values and the channel have both
 * passed through that filter, the plain MMSE equaliser is the optimal linear receiver.
 */
#include "base/check.h"
#include "base/scalar.h"
#include "dsp/linalg.h"
#include "dsp/mix.h"

#include <lteaphy/equalizer.h>

enum {
    MAX_MATRIX_VALUES = LTEA_MAX_RX * LTEA_MAX_RX
};

/*
 * Floors under the eigenvalues, which keep the filter of a singular or zero covariance finite. The
 * first, 60 dB below the largest eigenvalue, is a little above the rounding error of a float.
 */
#define RELATIVE_FLOOR 1e-6
#define ABSOLUTE_FLOOR 1e-24

/* Gives L^(-1/2) V^H for one covariance. If `filter` is NULL, it only checks the covariance. */
static ltea_status inverse_square_root(const ltea_cf32 *covariance, size_t n_rx, ltea_cf32 *filter)
{
    double complex vectors[MAX_MATRIX_VALUES];
    double values[LTEA_MAX_RX];
    LTEA_TRY(ltea_covariance_read("covariances", covariance, n_rx, vectors, values));
    for (size_t i = 0; filter != NULL && i < n_rx * n_rx; i++) {
        const double power =
            LTEA_MAX(values[i / n_rx], RELATIVE_FLOOR * values[0] + ABSOLUTE_FLOOR);
        filter[i] = cf_from_complex(conj(vectors[i]) / sqrt(power));
    }
    return LTEA_OK;
}

ltea_status ltea_whitening_filters(unsigned n_rx, const ltea_cf32 *covariances,
                                   size_t n_covariances, ltea_cf32 *filters, size_t n_filters)
{
    LTEA_REQUIRE_RANGE(n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_BLOCKS(covariances, n_covariances, n_rx * n_rx);
    LTEA_REQUIRE_OUTPUT(filters, n_filters, n_covariances);
    /* All but the first are checked beforehand, so that a refusal writes nothing. */
    for (size_t first = n_rx * n_rx; first < n_covariances; first += n_rx * n_rx) {
        LTEA_TRY(inverse_square_root(covariances + first, n_rx, NULL));
    }
    for (size_t first = 0; first < n_covariances; first += n_rx * n_rx) {
        LTEA_TRY(inverse_square_root(covariances + first, n_rx, filters + first));
    }
    return LTEA_OK;
}

ltea_status ltea_whiten(unsigned n_rx, size_t n_subcarriers, const ltea_cf32 *filters,
                        size_t n_filters, const ltea_cf32 *in, size_t n_in, ltea_cf32 *out,
                        size_t n_out)
{
    LTEA_REQUIRE_RANGE(n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(n_subcarriers, 1, 1 << 20);
    LTEA_REQUIRE_BLOCKS(filters, n_filters, n_rx * n_rx);
    const size_t n_groups = n_filters / n_rx / n_rx;
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, n_subcarriers % n_groups == 0,
                      "n_filters gives %zu groups, which must divide n_subcarriers, %zu", n_groups,
                      n_subcarriers);
    LTEA_REQUIRE_BLOCKS(in, n_in, n_rx * n_subcarriers);
    LTEA_REQUIRE_OUTPUT(out, n_out, n_in);
    LTEA_REQUIRE_APART(in, n_in, out, n_in);
    LTEA_REQUIRE_APART(filters, n_filters, out, n_in);
    for (size_t first = 0; first < n_in / n_rx; first += n_subcarriers) {
        ltea_mix((mixing){filters, n_groups, n_rx, n_rx, false}, in + first, out + first,
                 n_subcarriers, n_in / n_rx);
    }
    return LTEA_OK;
}
