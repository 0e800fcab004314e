/*
 * Spatial correlation matrices of a MIMO channel, over links numbered rx * n_tx + tx. They follow
 * the Kronecker model: the correlation of two links is that of their receive antennas times that of
 * their transmit antennas, and for cross-polarised antennas times a factor for polarisation.
 */
#include "base/check.h"
#include "base/scalar.h"
#include "dsp/linalg.h"
#include "dsp/mix.h"

#include <lteaphy/channel.h>

static ltea_status check_output(unsigned n_rx, unsigned n_tx, const ltea_cf32 *correlation,
                                size_t n_correlation)
{
    LTEA_REQUIRE_RANGE(n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(n_tx, 1, LTEA_MAX_TX);
    LTEA_REQUIRE_OUTPUT(correlation, n_correlation, n_rx * n_rx * n_tx * n_tx);
    return LTEA_OK;
}

static ltea_status check_semi_definite(const char *name, const ltea_cf32 *matrix, size_t order)
{
    double complex vectors[LTEA_MAX_RX * LTEA_MAX_RX];
    double values[LTEA_MAX_RX];
    return ltea_covariance_read(name, matrix, order, vectors, values);
}

ltea_status ltea_correlation_kronecker(unsigned n_rx, unsigned n_tx, const ltea_cf32 *rx_matrix,
                                       size_t n_rx_matrix, const ltea_cf32 *tx_matrix,
                                       size_t n_tx_matrix, ltea_cf32 *correlation,
                                       size_t n_correlation)
{
    LTEA_TRY(check_output(n_rx, n_tx, correlation, n_correlation));
    LTEA_REQUIRE_INPUT(rx_matrix, n_rx_matrix, n_rx * n_rx);
    LTEA_REQUIRE_INPUT(tx_matrix, n_tx_matrix, n_tx * n_tx);
    LTEA_TRY(check_semi_definite("rx_matrix", rx_matrix, n_rx));
    LTEA_TRY(check_semi_definite("tx_matrix", tx_matrix, n_tx));
    const size_t n_links = n_rx * n_tx;
    /* The product is built apart, because the output may overlap one of the factors. */
    ltea_cf32 product[LTEA_MAX_LINKS * LTEA_MAX_LINKS];
    for (size_t row = 0; row < n_links; row++) {
        for (size_t column = 0; column < n_links; column++) {
            product[row * n_links + column] = cf_mul(rx_matrix[row / n_tx * n_rx + column / n_tx],
                                                     tx_matrix[row % n_tx * n_tx + column % n_tx]);
        }
    }
    memcpy(correlation, product, n_links * n_links * sizeof *product);
    return LTEA_OK;
}

/*
 * Gives the correlation matrix of a uniform linear array of n antennas. With the coefficient c,
 * antennas d apart correlate by c^d in the exponential model, and by c^((d / (n - 1))^2) in the
 * 3GPP model, where c is thus the correlation of the two outermost.
 */
static void linear_array(unsigned n, double coefficient, bool as_3gpp, ltea_cf32 *matrix)
{
    for (unsigned row = 0; row < n; row++) {
        for (unsigned column = 0; column < n; column++) {
            const double distance = fabs((double)row - column);
            const double exponent = as_3gpp && n > 1 ? pow(distance / (n - 1), 2) : distance;
            matrix[row * n + column] = (ltea_cf32){(float)pow(coefficient, exponent), 0};
        }
    }
}

static ltea_status correlate_linear_arrays(unsigned n_rx, unsigned n_tx, double at_rx, double at_tx,
                                           bool as_3gpp, ltea_cf32 *correlation,
                                           size_t n_correlation)
{
    LTEA_TRY(check_output(n_rx, n_tx, correlation, n_correlation));
    ltea_cf32 rx_matrix[LTEA_MAX_RX * LTEA_MAX_RX];
    ltea_cf32 tx_matrix[LTEA_MAX_TX * LTEA_MAX_TX];
    linear_array(n_rx, at_rx, as_3gpp, rx_matrix);
    linear_array(n_tx, at_tx, as_3gpp, tx_matrix);
    return ltea_correlation_kronecker(n_rx, n_tx, rx_matrix, n_rx * n_rx, tx_matrix, n_tx * n_tx,
                                      correlation, n_correlation);
}

ltea_status ltea_correlation_exponential(unsigned n_rx, unsigned n_tx, double rx_coefficient,
                                         double tx_coefficient, ltea_cf32 *correlation,
                                         size_t n_correlation)
{
    LTEA_REQUIRE_RANGE(rx_coefficient, -1, 1);
    LTEA_REQUIRE_RANGE(tx_coefficient, -1, 1);
    return correlate_linear_arrays(n_rx, n_tx, rx_coefficient, tx_coefficient, false, correlation,
                                   n_correlation);
}

/*
 * The coefficients are {receiver, transmitter} for each level, from TS 36.104, Table B.5.2-1, and
 * TS 36.101, Table B.2.3.2-1. At the medium level, both give the 0.9 to the receiver.
 */
ltea_status ltea_correlation_3gpp(unsigned n_rx, unsigned n_tx, ltea_correlation_level level,
                                  ltea_cf32 *correlation, size_t n_correlation)
{
    static const double coefficients[][2] = {{0, 0}, {0.9, 0.3}, {0.9, 0.9}};
    LTEA_REQUIRE_RANGE(level, LTEA_CORRELATION_LOW, LTEA_CORRELATION_HIGH);
    return correlate_linear_arrays(n_rx, n_tx, coefficients[level][0], coefficients[level][1], true,
                                   correlation, n_correlation);
}

/*
 * The matrix is the Kronecker product of the exponential correlation between antenna pairs and a 4
 * x 4 matrix for the links between two pairs (Berardinelli 2010, (5.18) and (5.20)).
 */
ltea_status ltea_correlation_dual_polarized(unsigned n_rx, unsigned n_tx, double cross_polar_ratio,
                                            double cross_correlation, double rx_coefficient,
                                            double tx_coefficient, ltea_cf32 *correlation,
                                            size_t n_correlation)
{
    LTEA_TRY(check_output(n_rx, n_tx, correlation, n_correlation));
    LTEA_REQUIRE(n_rx % 2 == 0 && n_tx % 2 == 0,
                 "n_rx is %u and n_tx is %u; cross-polarised antennas come in pairs", n_rx, n_tx);
    LTEA_REQUIRE_RANGE(cross_polar_ratio, 0, 1);
    LTEA_REQUIRE_RANGE(cross_correlation, -1, 1);
    ltea_cf32 between_pairs[LTEA_MAX_LINKS / 4 * LTEA_MAX_LINKS / 4];
    LTEA_TRY(ltea_correlation_exponential(n_rx / 2, n_tx / 2, rx_coefficient, tx_coefficient,
                                          between_pairs, LTEA_COUNT(between_pairs)));
    /*
     * Rows and columns are numbered 2 * (receive slant) + (transmit slant), so 1 and 2 are the
     * cross-polar links. Two links correlate by cross_correlation once for each end at which their
     * slants differ. Dividing by the mean power, (1 + cross_polar_ratio) / 2, keeps the SNR.
     */
    ltea_cf32 polarisation[16];
    for (unsigned i = 0; i < 16; i++) {
        const unsigned differing = i / 4 ^ i % 4;
        const double power = i / 4 == 1 || i / 4 == 2 ? cross_polar_ratio : 1;
        const double value =
            differing == 0 ? power : pow(cross_correlation, __builtin_popcount(differing));
        polarisation[i] = (ltea_cf32){(float)(value * 2 / (1 + cross_polar_ratio)), 0};
    }
    LTEA_TRY(check_semi_definite("the matrix of this cross_polar_ratio and cross_correlation",
                                 polarisation, 4));

    const size_t n_links = n_rx * n_tx;
    size_t pairs[LTEA_MAX_LINKS];
    size_t polarisation_of[LTEA_MAX_LINKS];
    for (size_t link = 0; link < n_links; link++) {
        pairs[link] = link / n_tx / 2 * (n_tx / 2) + link % n_tx / 2;
        polarisation_of[link] = link / n_tx % 2 * 2 + link % 2;
    }
    for (size_t row = 0; row < n_links; row++) {
        for (size_t column = 0; column < n_links; column++) {
            correlation[row * n_links + column] =
                cf_mul(between_pairs[pairs[row] * (n_links / 4) + pairs[column]],
                       polarisation[polarisation_of[row] * 4 + polarisation_of[column]]);
        }
    }
    return LTEA_OK;
}
