#include "support/test.h"

#include <lapacke.h>

static ltea_equalizer_config shape(ltea_equalization method, ltea_waveform waveform, unsigned n_rx,
                                   unsigned n_layers, size_t width, float noise_variance)
{
    DEFAULTS(ltea_equalizer_config, config);
    config.method = method;
    config.waveform = waveform;
    config.n_rx = n_rx;
    config.n_layers = n_layers;
    config.n_subcarriers = width;
    config.noise_variance = noise_variance;
    return config;
}

/* The filter of one subcarrier by LAPACK, [rx][layer]. */
static void reference_filter(const ltea_equalizer_config *c, const ltea_cf32 *channel, size_t k,
                             double complex *filter)
{
    const size_t n = c->n_layers;
    double complex gram[16] = {0};
    EXPECT(n > 0);
    for (size_t i = 0; i < c->n_rx * n; i++) {
        filter[i] = conj(widen(channel[i * c->n_subcarriers + k]));
    }
    for (size_t i = 0; i < n * n; i++) {
        const bool diagonal = i % n == i / n;
        for (size_t rx = 0; rx < c->n_rx && (diagonal || c->method != LTEA_EQUALIZATION_MRC);
             rx++) {
            gram[i] += filter[rx * n + i % n] * conj(filter[rx * n + i / n]);
        }
        gram[i] += diagonal && c->method == LTEA_EQUALIZATION_MMSE ? c->noise_variance : 0;
    }
    const lapack_int order = (lapack_int)n;
    EXPECT(LAPACKE_zposv(LAPACK_COL_MAJOR, 'L', order, (lapack_int)c->n_rx, gram, order, filter,
                         order) == 0);
}

TEST_EACH(every_filter_matches_lapack, 3 * 4)
{
    enum {
        WIDTH = 37
    };
    const unsigned n = 1 + RUN % 4;
    const ltea_equalizer_config c = shape(RUN / 4, LTEA_WAVEFORM_OFDM, n + 2, n, WIDTH, 0.2F);
    const ltea_cf32 *const channel = random_samples(c.n_rx * n * WIDTH, 1);
    const ltea_cf32 *const received = random_samples(c.n_rx * WIDTH, 1);
    ltea_cf32 *const estimates = BUFFER(ltea_cf32, n * WIDTH);
    float *const variances = BUFFER(float, n *WIDTH);
    OK(ltea_equalize(&c, received, c.n_rx * WIDTH, channel, c.n_rx * n * WIDTH, estimates,
                     n * WIDTH, variances, n * WIDTH));
    for (size_t i = 0; i < n * WIDTH; i++) {
        const size_t k = i % WIDTH;
        double complex filter[24];
        double complex output = 0;
        double complex gains[4] = {0};
        double disturbance = 0;
        reference_filter(&c, channel, k, filter);
        for (size_t rx = 0; rx < c.n_rx; rx++) {
            const double complex weight = filter[rx * n + i / WIDTH];
            output += weight * widen(received[rx * WIDTH + k]);
            disturbance += squared(weight) * c.noise_variance;
            for (size_t layer = 0; layer < n; layer++) {
                gains[layer] += weight * widen(channel[(rx * n + layer) * WIDTH + k]);
            }
        }
        for (size_t layer = 0; layer < n; layer++) {
            disturbance += layer != i / WIDTH ? squared(gains[layer]) : 0;
        }
        EXPECT_NEAR(widen(estimates[i]), output / gains[i / WIDTH], 3e-4);
        EXPECT_NEAR(variances[i] * squared(gains[i / WIDTH]) / disturbance, 1, 3e-4);
    }
}

static void pass_through(const ltea_equalizer_config *c, const ltea_cf32 *channel,
                         const ltea_cf32 *sent, ltea_cf32 *received)
{
    const size_t width = c->n_subcarriers;
    OK(ltea_random_gaussian(test_random, c->noise_variance, received, c->n_rx * width));
    add_through_channel(channel, sent, c->n_rx, c->n_layers, width, received);
}

/* The DFT is unitary, so gain and error are the same before and after despreading. */
TEST_EACH(sc_fdm_output_is_unbiased_with_the_predicted_sinr, 3 * 4)
{
    enum {
        WIDTH = 60,
        N_SYMBOLS = 2000
    };
    const unsigned n = 1 + RUN % 4;
    const ltea_equalizer_config c = shape(RUN / 4, LTEA_WAVEFORM_SCFDM, n + 2, n, WIDTH, 0.5F);
    const ltea_cf32 *const channel = random_samples(c.n_rx * n * WIDTH, 1);
    ltea_cf32 *const received = BUFFER(ltea_cf32, c.n_rx * WIDTH);
    ltea_cf32 *const estimates = BUFFER(ltea_cf32, n * WIDTH);
    float sinr[4];
    float variances[4];
    double complex gain = 0;
    double error = 0;
    OK(ltea_equalizer_sinr(&c, channel, c.n_rx * n * WIDTH, sinr, n));
    for (unsigned symbol = 0; symbol < N_SYMBOLS; symbol++) {
        const ltea_cf32 *const sent = random_samples(n * WIDTH, 1);
        pass_through(&c, channel, sent, received);
        OK(ltea_equalize(&c, received, c.n_rx * WIDTH, channel, c.n_rx * n * WIDTH, estimates,
                         n * WIDTH, variances, n));
        error += mean_squared_error(sent, estimates, WIDTH) / N_SYMBOLS;
        for (size_t k = 0; k < WIDTH; k++) {
            gain += widen(estimates[k]) * conj(widen(sent[k])) / (WIDTH * N_SYMBOLS);
        }
    }
    EXPECT_NEAR(gain, 1, 6 / sqrt(WIDTH * N_SYMBOLS));
    EXPECT_NEAR(error * sinr[0], 1, 8 / sqrt(WIDTH * N_SYMBOLS));
    EXPECT_NEAR(variances[0] * sinr[0], 1, 1e-5);
}

TEST_EACH(bpsk_in_rayleigh_fading_matches_the_closed_form_for_mrc, 4)
{
    enum {
        N = 200000
    };
    const unsigned n_rx = 1U << RUN;
    const double snr = 4.0 / n_rx;
    const ltea_equalizer_config c =
        shape(LTEA_EQUALIZATION_MRC, LTEA_WAVEFORM_OFDM, n_rx, 1, N, (float)(1 / snr));
    const uint8_t *const bits = random_bits(N);
    const ltea_cf32 *const channel = random_samples(n_rx * N, 1);
    ltea_cf32 *const symbols = BUFFER(ltea_cf32, N);
    ltea_cf32 *const received = BUFFER(ltea_cf32, n_rx * N);
    uint8_t *const decided = BUFFER(uint8_t, N);
    OK(ltea_modulate(LTEA_BPSK, bits, N, symbols, N));
    pass_through(&c, channel, symbols, received);
    OK(ltea_equalize(&c, received, n_rx * N, channel, n_rx * N, symbols, N, BUFFER(float, N), N));
    OK(ltea_demap_hard(LTEA_BPSK, symbols, N, decided, N));
    size_t n_errors = 0;
    for (size_t i = 0; i < N; i++) {
        n_errors += bits[i] != decided[i];
    }
    EXPECT_RATE(n_errors, N, mrc_error_rate(n_rx, snr));
}

TEST_EACH(degenerate_channels_give_finite_output_and_no_confidence, 3 * 2 * 2)
{
    enum {
        WIDTH = 20
    };
    static const float sizes[] = {0, 1e-25F, 1e-12F, 1, 1e14F};
    const ltea_equalizer_config c = shape(RUN % 3, RUN / 3 % 2, 2, 4, WIDTH, RUN < 6 ? 0 : 1);
    const ltea_cf32 *const received = random_samples(2 * WIDTH, 1e20F);
    ltea_cf32 channel[8 * WIDTH];
    ltea_cf32 estimates[4 * WIDTH];
    float variances[4 * WIDTH];
    const size_t n_variances = c.waveform == LTEA_WAVEFORM_OFDM ? COUNT(variances) : c.n_layers;
    for (size_t size = 0; size < COUNT(sizes); size++) {
        for (size_t i = 0; i < COUNT(channel); i++) {
            channel[i] = (ltea_cf32){sizes[size], -sizes[size]};
        }
        OK(ltea_equalize(&c, received, 2 * WIDTH, channel, COUNT(channel), estimates,
                         COUNT(estimates), variances, COUNT(variances)));
        EXPECT(all_finite(&estimates->re, 2 * COUNT(estimates)) &&
               all_finite(variances, n_variances));
        for (size_t i = 0; i < n_variances; i++) {
            EXPECT_THAT(variances[i] > 1, "%g: %g", sizes[size], variances[i]);
        }
    }
    channel[9].re = INFINITY;
    REFUSED(ltea_equalizer_sinr(&c, channel, COUNT(channel), variances, 80), "channel[9]");
}

/* With one interferer g, the best SINR is h^H (g g^H + s I)^-1 h, by the inversion lemma. */
TEST(whitening_gives_the_best_sinr_against_an_interferer)
{
    const float noise = 0.01F;
    const ltea_cf32 *const h = random_samples(3, 1);
    const ltea_cf32 *const g = random_samples(3, 10);
    ltea_cf32 covariance[9];
    ltea_cf32 filter[9];
    ltea_cf32 whitened[3];
    double complex overlap = 0;
    for (size_t i = 0; i < 9; i++) {
        covariance[i] = narrow(widen(g[i / 3]) * conj(widen(g[i % 3])) + (i % 4 == 0 ? noise : 0));
        overlap += i < 3 ? widen(h[i]) * conj(widen(g[i])) : 0;
    }
    const ltea_equalizer_config c = shape(LTEA_EQUALIZATION_MMSE, LTEA_WAVEFORM_OFDM, 3, 1, 1, 1);
    float sinr = 0;
    OK(ltea_whitening_filters(3, covariance, 9, filter, 9));
    OK(ltea_whiten(3, 1, filter, 9, h, 3, whitened, 3));
    OK(ltea_equalizer_sinr(&c, whitened, 3, &sinr, 1));
    const double best =
        (3 * mean_power(h, 3) - squared(overlap) / (3 * mean_power(g, 3) + noise)) / noise;
    EXPECT_NEAR(sinr / best, 1, 2e-3);
    covariance[0].re = -1;
    REFUSED(ltea_whitening_filters(3, covariance, 9, filter, 9), "covariances is not positive");
}

TEST_EACH(feedback_spans_from_linear_mmse_to_the_matched_filter_bound, 2 * 4)
{
    enum {
        WIDTH = 600
    };
    const unsigned n = 1 + RUN % 4;
    const ltea_equalizer_config c = shape(LTEA_EQUALIZATION_MMSE, RUN / 4, n, n, WIDTH, 0.1F);
    const size_t n_values = n * WIDTH;
    const size_t per_layer = c.waveform == LTEA_WAVEFORM_OFDM ? WIDTH : 1;
    const ltea_cf32 *const channel = random_samples(n * n_values, 1);
    const ltea_cf32 *const sent = random_samples(n_values, 1);
    ltea_cf32 *const received = BUFFER(ltea_cf32, n_values);
    ltea_cf32 *const linear = BUFFER(ltea_cf32, n_values);
    ltea_cf32 *const soft = BUFFER(ltea_cf32, n_values);
    float *const doubts = BUFFER(float, n *per_layer);
    float *const variances = BUFFER(float, n *per_layer);
    pass_through(&c, channel, sent, received);
    OK(ltea_equalize_with_priors(&c, received, n_values, channel, n * n_values, sent, n_values,
                                 doubts, n * per_layer, soft, n_values, variances, n * per_layer));
    double error = 0;
    for (size_t i = 0; i < n * per_layer; i++) {
        double gain = 0;
        for (size_t rx = 0; rx < n; rx++) {
            gain += mean_power(channel + rx * n_values + i * WIDTH / per_layer, WIDTH / per_layer);
        }
        EXPECT_NEAR(variances[i] * gain / c.noise_variance, 1, 2e-3);
        error += mean_squared_error(sent + i * WIDTH / per_layer, soft + i * WIDTH / per_layer,
                                    WIDTH / per_layer) /
                 variances[i];
        doubts[i] = 1;
    }
    EXPECT_NEAR(error / (double)(n * per_layer), 1, 4 * sqrt(3.0 / (double)n_values));
    OK(ltea_equalize(&c, received, n_values, channel, n * n_values, linear, n_values, variances,
                     n * per_layer));
    OK(ltea_equalize_with_priors(&c, received, n_values, channel, n * n_values,
                                 BUFFER(ltea_cf32, n_values), n_values, doubts, n * per_layer, soft,
                                 n_values, variances, n * per_layer));
    EXPECT_NEAR(mean_squared_error(linear, soft, n_values), 0, 1e-8);
}
