#include "support/test.h"

#include <lapacke.h>

TEST(gains_have_the_given_correlation_and_imbalance)
{
    enum {
        N_ELEMENTS = 72 * 14,
        N_DROPS = 4000
    };
    static const ltea_cf32 rx[4] = {{1, 0}, {0, 0.6F}, {0, -0.6F}, {1, 0}};
    static const ltea_cf32 tx[4] = {{1, 0}, {0.3F, 0}, {0.3F, 0}, {1, 0}};
    ltea_cf32 correlation[16];
    DEFAULTS(ltea_channel_config, config);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.profile = LTEA_PROFILE_EPA;
    config.n_rx = config.n_tx = 2;
    config.correlation = correlation;
    config.n_correlation = 16;
    config.tx_gains_db = (const double[]){0, -20 * log10(2)};
    config.n_tx_gains = 2;
    OK(ltea_correlation_kronecker(2, 2, rx, 2 * 2, tx, 2 * 2, correlation, 16));
    ltea_channel *channel = NULL;
    ltea_cf32 *const response = BUFFER(ltea_cf32, 4 * N_ELEMENTS);
    double complex measured[16] = {0};
    OK(ltea_channel_create(&config, &channel));
    for (unsigned drop = 0; drop < N_DROPS; drop++) {
        OK(ltea_channel_reset(channel, 1, drop));
        OK(ltea_channel_response(channel, 0, response, 4 * N_ELEMENTS));
        for (size_t i = 0; i < 16; i++) {
            measured[i] += widen(response[i / 4 * N_ELEMENTS]) *
                           conj(widen(response[i % 4 * N_ELEMENTS])) / N_DROPS;
        }
    }
    for (size_t i = 0; i < 16; i++) {
        const size_t a = i / 4;
        const size_t b = i % 4;
        const double amplitudes = (a % 2 ? 0.5 : 1) * (b % 2 ? 0.5 : 1);
        EXPECT_NEAR(measured[i] / amplitudes,
                    widen(rx[a / 2 * 2 + b / 2]) * widen(tx[a % 2 * 2 + b % 2]), 4 / sqrt(N_DROPS));
    }
    ltea_channel_destroy(channel);
    correlation[1] = correlation[4] = (ltea_cf32){2, 0};
    REFUSED(ltea_channel_create(&config, &channel), "correlation is not positive semi-definite");
}

TEST(correlation_models_have_their_published_values)
{
    ltea_cf32 matrix[256];
    float eigenvalues[16];
    OK(ltea_correlation_3gpp(4, 2, LTEA_CORRELATION_MEDIUM, matrix, 64));
    EXPECT_NEAR(widen(matrix[1]), 0.3, 1e-6);
    EXPECT_NEAR(widen(matrix[2]), pow(0.9, 1.0 / 9), 1e-6);
    OK(ltea_correlation_exponential(4, 2, 0.5, 0.2, matrix, 64));
    EXPECT_NEAR(widen(matrix[7]), 0.125 * 0.2, 1e-6);
    static const double rows[][4] = {{1, 0, 0, 0.64}, {0.3, 0, 0, 0.1585}, {1, 0.8, 0.3, 0.0896}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        OK(ltea_correlation_dual_polarized(4, 4, rows[i][0], 0.2, rows[i][1], rows[i][2], matrix,
                                           256));
        EXPECT(LAPACKE_cheev(LAPACK_COL_MAJOR, 'N', 'L', 16, (lapack_complex_float *)matrix, 16,
                             eigenvalues) == 0);
        EXPECT_NEAR(eigenvalues[0] * (1 + rows[i][0]) / 2, rows[i][3], 1e-4);
    }
    OK(ltea_correlation_dual_polarized(2, 2, 0.114, 0.2, 0, 0, matrix, 16));
    REFUSED(ltea_correlation_dual_polarized(2, 2, 0.113, 0.2, 0, 0, matrix, 16), "semi-definite");
}

TEST(radio_errors_have_their_stated_size)
{
    enum {
        N = 20000
    };
    const ltea_cf32 *const clean = random_samples(N, 4);
    ltea_cf32 *const dirty = BUFFER(ltea_cf32, 2 * N);
    memcpy(dirty, clean, N * sizeof *dirty);
    ltea_envelope *envelope = NULL;
    double evm = 0;
    OK(ltea_add_evm(test_random, 0.05, dirty, 2 * N));
    OK(ltea_envelope_create(&envelope));
    OK(ltea_envelope_add_error(envelope, dirty, N, clean, N));
    OK(ltea_envelope_evm(envelope, &evm));
    EXPECT_NEAR(20 * log10(evm), -26.02, 0.13);
    EXPECT(mean_power(dirty + N, N) == 0);
    ltea_envelope_destroy(envelope);

    double complex squares = 0;
    for (unsigned i = 0; i < N; i++) {
        ltea_cf32 gain = {1, 0};
        OK(ltea_add_calibration_error(test_random, 1, 1, 1, 5 * M_PI / 180, &gain, 1));
        squares += (pow(20 * log10(cabs(widen(gain))), 2) +
                    I * pow(carg(widen(gain)) * 180 / M_PI / 5, 2)) /
                   N;
    }
    EXPECT_NEAR(squares, 2 + 2 * I, 0.1);
}
