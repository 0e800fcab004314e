#include "support/test.h"

enum {
    N_RX = 2,
    BAND = 1200,
    ELEMENTS = 14 * BAND
};

typedef struct trial {
    ltea_estimator_config estimator;
    ltea_channel_config channel;
    ltea_pilot_layout layout;
    float noise_variance;
    unsigned n_drops;
    /* Means over the drops. */
    double error, predicted_error;
    ltea_estimator_result report;
} trial;

static trial plan(ltea_profile profile, unsigned width, double snr_db, unsigned n_drops)
{
    trial t = {.noise_variance = from_db(-snr_db), .n_drops = n_drops};
    OK(ltea_estimator_config_init(&t.estimator, sizeof t.estimator));
    OK(ltea_channel_config_init(&t.channel, sizeof t.channel));
    OK(ltea_pilot_layout_init(&t.layout, sizeof t.layout));
    t.estimator.n_rx = t.channel.n_rx = N_RX;
    t.channel.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    t.channel.profile = profile;
    t.layout.n_subcarriers = width;
    return t;
}

/* The allocation's part of the true response. With hopping, the second slot is at the far edge. */
static const ltea_cf32 *truth_at(const trial *t, const ltea_cf32 *response, size_t rx,
                                 size_t symbol)
{
    const size_t first = t->layout.hopping && symbol >= 7 ? BAND - t->layout.n_subcarriers : 0;
    return response + rx * ELEMENTS + symbol * BAND + first;
}

static void run(trial *t)
{
    const size_t width = t->layout.n_subcarriers;
    ltea_cf32 *const response = BUFFER(ltea_cf32, N_RX * ELEMENTS);
    ltea_cf32 *const pilots = BUFFER(ltea_cf32, 2 * width);
    ltea_cf32 *const received = BUFFER(ltea_cf32, N_RX * 2 * width);
    ltea_cf32 *const estimate = BUFFER(ltea_cf32, N_RX * width);
    ltea_estimator *estimator = NULL;
    ltea_channel *channel = NULL;
    DEFAULTS(ltea_estimator_result, report);
    OK(ltea_estimator_create(&t->estimator, &estimator));
    OK(ltea_channel_create(&t->channel, &channel));
    OK(ltea_zadoff_chu(5, 1009, pilots, 2 * width));
    for (unsigned drop = 0; drop < t->n_drops; drop++) {
        OK(ltea_channel_reset(channel, 9, drop));
        OK(ltea_channel_response(channel, 0, response, N_RX * ELEMENTS));
        for (size_t i = 0; i < N_RX * 2 * width; i++) {
            const ltea_cf32 gain =
                truth_at(t, response, i / width / 2, i / width % 2 ? 10 : 3)[i % width];
            received[i] = narrow(widen(gain) * widen(pilots[i % (2 * width)]));
        }
        OK(ltea_random_add_noise(test_random, t->noise_variance, received, N_RX * 2 * width));
        OK(ltea_estimate_channel(estimator, &t->layout, received, N_RX * 2 * width, pilots,
                                 2 * width, &report));
        for (unsigned symbol = 0; symbol < 14; symbol++) {
            float predicted = 0;
            OK(ltea_estimator_response(estimator, symbol, estimate, N_RX * width, &predicted));
            t->predicted_error += predicted / 14.0 / t->n_drops;
            for (size_t rx = 0; rx < N_RX; rx++) {
                t->error += mean_squared_error(estimate + rx * width,
                                               truth_at(t, response, rx, symbol), width) /
                            (14.0 * N_RX * t->n_drops);
            }
        }
        t->report.signal_power += report.signal_power / t->n_drops;
        t->report.noise_variance += report.noise_variance / t->n_drops;
        t->report.timing_offset_ns += report.timing_offset_ns / t->n_drops;
        t->report.frequency_offset_hz += report.frequency_offset_hz / t->n_drops;
    }
    ltea_estimator_destroy(estimator);
    ltea_channel_destroy(channel);
}

TEST_EACH(the_default_has_no_error_floor_at_any_width, 12)
{
    static const unsigned widths[] = {12, 36, 72, 300, 900, 1200};
    trial t = plan(LTEA_PROFILE_ETU, widths[RUN / 2], 45, 10);
    t.channel.timing_offset_ns = RUN % 2 ? 2000 : -2000;
    t.layout.hopping = RUN % 2;
    run(&t);
    EXPECT_THAT(t.error < t.noise_variance, "%g", t.error / t.noise_variance);
}

/* Fitting n known delays from two slots leaves n / (2 width) of the noise. */
TEST(the_default_comes_close_to_knowing_the_paths)
{
    trial t = plan(LTEA_PROFILE_EVA, 600, 10, 100);
    run(&t);
    const double bound = 9 * t.noise_variance / (2 * 600);
    EXPECT_THAT(t.error > bound && t.error < 3 * bound, "%g", t.error / bound);
    EXPECT_NEAR(t.report.noise_variance / t.noise_variance, 1, 0.01);
}

/* With the Doppler shift known, two pilots leave 0.0023 of the power unexplained at 300 Hz. */
TEST(the_default_follows_fast_fading_and_knows_its_error)
{
    trial t = plan(LTEA_PROFILE_EVA, 300, 30, 200);
    t.channel.doppler_hz = 300;
    trial linear = t;
    linear.estimator.method = LTEA_ESTIMATION_WIENER;
    run(&t);
    run(&linear);
    EXPECT_THAT(t.error < linear.error && t.error < 2.5 * 0.0023, "%g, %g", t.error, linear.error);
    EXPECT_NEAR(10 * log10(t.predicted_error / t.error), 0, 3);
}

TEST_EACH(offsets_and_powers_are_measured, 4)
{
    trial t = plan(LTEA_PROFILE_AWGN, 300, 5, 50);
    t.channel.timing_offset_ns = RUN % 2 ? 1900 : -2300;
    t.channel.frequency_offset_hz = RUN / 2 ? 850 : -300;
    run(&t);
    EXPECT_NEAR(t.report.timing_offset_ns, t.channel.timing_offset_ns, 45);
    EXPECT_NEAR(t.report.frequency_offset_hz, t.channel.frequency_offset_hz, 5);
    EXPECT_NEAR(t.report.signal_power, 1, 0.02);
    EXPECT(t.error < t.noise_variance / 100);
}

/* Linear interpolation from symbols 3 and 10 scales white noise by the mean of (1 + 4 t^2) / 2. */
TEST(least_squares_keeps_the_noise_and_wiener_filters_it)
{
    const double delays_ns[] = {0, 400, 900};
    const double powers_db[] = {0, -5, -10};
    trial raw = plan(LTEA_PROFILE_SUI_3, 120, 20, 100);
    raw.estimator.method = LTEA_ESTIMATION_LEAST_SQUARES;
    trial uniform = raw;
    uniform.estimator.method = LTEA_ESTIMATION_WIENER;
    trial matched = uniform;
    matched.estimator.delays_ns = delays_ns;
    matched.estimator.powers_db = powers_db;
    matched.estimator.n_paths = 3;
    run(&raw);
    run(&uniform);
    run(&matched);
    EXPECT_NEAR(raw.error / raw.noise_variance, (1 + 4 * 16.25 / 49) / 2, 0.03);
    EXPECT_NEAR(raw.predicted_error / raw.error, 1, 0.05);
    EXPECT(uniform.error < raw.error / 4 && matched.error < uniform.error / 2);
}

TEST(paths_are_listed_and_silence_has_none)
{
    enum {
        WIDTH = 600
    };
    DEFAULTS(ltea_estimator_config, config);
    DEFAULTS(ltea_pilot_layout, layout);
    DEFAULTS(ltea_estimator_result, report);
    layout.n_subcarriers = WIDTH;
    ltea_cf32 *const pilots = BUFFER(ltea_cf32, 2 * WIDTH);
    ltea_cf32 *const received = BUFFER(ltea_cf32, 2 * WIDTH);
    ltea_estimator *estimator = NULL;
    double delays_ns[2];
    double powers[2];
    size_t n_paths = 0;
    OK(ltea_estimator_create(&config, &estimator));
    REFUSED(ltea_estimator_paths(estimator, delays_ns, 2, powers, 2, &n_paths), "no estimate");
    REFUSED(ltea_estimate_channel(estimator, &layout, received, 2 * WIDTH, pilots, 2 * WIDTH, NULL),
            "magnitude 1");
    for (size_t i = 0; i < 2 * WIDTH; i++) {
        pilots[i].re = 1;
    }
    OK(ltea_estimate_channel(estimator, &layout, received, 2 * WIDTH, pilots, 2 * WIDTH, &report));
    OK(ltea_estimator_response(estimator, 13, received, WIDTH, NULL));
    EXPECT(report.signal_power == 0 && mean_power(received, WIDTH) == 0);

    for (size_t i = 0; i < 2 * WIDTH; i++) {
        const double hz = (double)(i % WIDTH) * 15e3;
        received[i] = narrow(2e6 * turns(-hz * 3000e-9) + 1e6 * turns(hz * 1000e-9));
    }
    OK(ltea_estimate_channel(estimator, &layout, received, 2 * WIDTH, pilots, 2 * WIDTH, &report));
    OK(ltea_estimator_paths(estimator, delays_ns, 2, powers, 2, &n_paths));
    EXPECT(n_paths == 2 && fabs(delays_ns[0] - 3000) < 25 && fabs(delays_ns[1] + 1000) < 25);
    EXPECT_NEAR(powers[0], 126.02, 0.4);
    EXPECT_NEAR(report.delay_spread_ns, 1600, 30);
    ltea_estimator_destroy(estimator);
}

TEST(the_prefixes_show_the_frequency_offset_to_the_stated_accuracy)
{
    enum {
        N = 1920,
        GRID = 14 * 72,
        N_DROPS = 200
    };
    DEFAULTS(ltea_ofdm_config, carrier);
    DEFAULTS(ltea_channel_config, config);
    carrier.bandwidth = config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.timing_offset_ns = 1562.5;
    config.frequency_offset_hz = -4000;
    ltea_ofdm *ofdm = NULL;
    ltea_channel *channel = NULL;
    ltea_cf32 *const sent = BUFFER(ltea_cf32, N);
    ltea_cf32 *const received = BUFFER(ltea_cf32, N);
    OK(ltea_ofdm_create(&carrier, &ofdm));
    OK(ltea_channel_create(&config, &channel));
    double normalised = 0;
    for (unsigned drop = 0; drop < N_DROPS; drop++) {
        double offset_hz = 0;
        double deviation_hz = 0;
        OK(ltea_ofdm_modulate(ofdm, random_samples(GRID, 1), GRID, sent, N));
        OK(ltea_channel_apply(channel, 0.01F, sent, N, received, N));
        OK(ltea_estimate_frequency_offset(carrier.bandwidth, LTEA_CP_NORMAL, received, N,
                                          &offset_hz, &deviation_hz));
        EXPECT(deviation_hz < 60);
        normalised += pow((offset_hz + 4000) / deviation_hz, 2) / N_DROPS;
    }
    EXPECT_NEAR(sqrt(normalised), 1, 0.35);
    ltea_ofdm_destroy(ofdm);
    ltea_channel_destroy(channel);
}
