#include "support/test.h"

enum {
    N_RX = 2,
    BAND = 600,
    ELEMENTS = 14 * BAND,
    N_DROPS = 100
};

typedef struct errors {
    double measured, predicted;
    double complex covariance; /* Between the two antennas, in the first resource block. */
} errors;

/*
 * Typical Urban. The errors are per layer. `common` is the power of noise that both antennas share.
 */
static errors run(ltea_estimation method, unsigned n_layers, unsigned n_prb, float noise_variance,
                  float common)
{
    const size_t width = 12 * (size_t)n_prb;
    const size_t n_links = N_RX * (size_t)n_layers;
    DEFAULTS(ltea_estimator_config, config);
    DEFAULTS(ltea_channel_config, fading);
    DEFAULTS(ltea_pilot_layout, layout);
    DEFAULTS(ltea_dmrs_config, dmrs);
    config.method = method;
    config.n_rx = fading.n_rx = N_RX;
    config.max_layers = fading.n_tx = layout.n_layers = dmrs.n_layers = n_layers;
    fading.bandwidth = LTEA_BANDWIDTH_10_MHZ;
    OK(ltea_profile_lookup("tu", &fading.profile));
    layout.n_subcarriers = (unsigned)width;
    dmrs.n_prb = n_prb;
    ltea_cf32 *const response = BUFFER(ltea_cf32, n_links * ELEMENTS);
    ltea_cf32 *const pilots = BUFFER(ltea_cf32, n_layers * 2 * width);
    ltea_cf32 *const estimate = BUFFER(ltea_cf32, n_links * width);
    ltea_cf32 *const covariances = BUFFER(ltea_cf32, 8 * n_prb);
    ltea_estimator *estimator = NULL;
    ltea_channel *channel = NULL;
    OK(ltea_estimator_create(&config, &estimator));
    OK(ltea_channel_create(&fading, &channel));
    errors mean = {0, 0, 0};
    for (unsigned drop = 0; drop < N_DROPS; drop++) {
        dmrs.dci_cyclic_shift = drop % 8;
        OK(ltea_dmrs_generate(&dmrs, pilots, n_layers * 2 * width));
        OK(ltea_channel_reset(channel, 3, drop));
        OK(ltea_channel_response(channel, 0, response, n_links * ELEMENTS));
        ltea_cf32 *const received = random_samples(N_RX * 2 * width, common);
        memcpy(received + 2 * width, received, 2 * width * sizeof *received);
        OK(ltea_random_add_noise(test_random, noise_variance, received, N_RX * 2 * width));
        for (size_t i = 0; i < n_links * 2 * width; i++) {
            const size_t link = i / width / 2;
            ltea_cf32 *const sum = &received[link / n_layers * 2 * width + i % (2 * width)];
            *sum = narrow(widen(*sum) + widen(response[link * ELEMENTS + i % width]) *
                                            widen(pilots[i % (n_layers * 2 * width)]));
        }
        float predicted = 0;
        OK(ltea_estimate_channel(estimator, &layout, received, N_RX * 2 * width, pilots,
                                 n_layers * 2 * width, NULL));
        OK(ltea_estimator_response(estimator, 3, estimate, n_links * width, &predicted));
        mean.predicted += (double)predicted / n_layers / N_DROPS;
        for (size_t link = 0; link < n_links; link++) {
            mean.measured +=
                mean_squared_error(estimate + link * width, response + link * ELEMENTS, width) /
                (double)n_links / N_DROPS;
        }
        if (common > 0) {
            OK(ltea_estimator_covariance(estimator, covariances, 8 * n_prb));
            mean.covariance += widen(covariances[1]) / N_DROPS;
        }
    }
    memcpy(pilots + 2 * width, pilots, 2 * width * sizeof *pilots);
    REFUSED(ltea_estimate_channel(estimator, &layout, estimate, N_RX * 2 * width, pilots,
                                  n_layers * 2 * width, NULL),
            "different cyclic shifts");
    ltea_estimator_destroy(estimator);
    ltea_channel_destroy(channel);
    return mean;
}

TEST_EACH(the_window_has_its_known_floor_and_the_default_has_none, 4)
{
    static const unsigned widths[] = {1, 6, 25, 50};
    static const double floors_db[] = {-10.3, -17.6, -23.9, -26.5};
    EXPECT_NEAR(10 * log10(run(LTEA_ESTIMATION_LEAST_SQUARES, 2, widths[RUN], 0, 0).measured),
                floors_db[RUN], 0.7);
    EXPECT_NEAR(run(LTEA_ESTIMATION_ADAPTIVE, 2, widths[RUN], 0, 0).measured, 0, 1e-4);
    EXPECT_NEAR(run(LTEA_ESTIMATION_ADAPTIVE, 4, widths[RUN], 0, 0).measured, 0,
                RUN == 0 ? 2e-3 : 1e-4);
}

TEST_EACH(in_noise_the_default_beats_the_wiener_filter_and_knows_its_error, 3)
{
    const errors adaptive = run(LTEA_ESTIMATION_ADAPTIVE, 2 + RUN, 25, 0.1F, 0);
    EXPECT(adaptive.measured < run(LTEA_ESTIMATION_WIENER, 2 + RUN, 25, 0.1F, 0).measured / 2);
    EXPECT_NEAR(10 * log10(adaptive.predicted / adaptive.measured), 0, 2);
}

TEST(the_covariance_shows_what_the_antennas_share)
{
    EXPECT_NEAR(run(LTEA_ESTIMATION_ADAPTIVE, 2, 25, 0.01F, 0.1F).covariance, 0.1, 0.015);
}
