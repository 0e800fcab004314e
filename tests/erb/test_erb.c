#include "support/test.h"

enum {
    UNITS = 84,
    N_SHAPES = 7
};

typedef struct trial {
    ltea_erb_config config;
    ltea_erb_layout layout;
    ltea_erb *erb;
    ltea_cf32 data[4 * UNITS], sent[4 * UNITS], channel[16], received[4 * UNITS],
        estimates[4 * UNITS];
    float variances[4 * UNITS];
} trial;

/* The four schemes, four streams, and cooperation with the precoded and the raw channel. */
static trial *open_trial(unsigned shape, ltea_erb_reference reference)
{
    static const ltea_cf32 precoder[8] = {
        [0] = {0.6F, 0}, [2] = {0, 0.8F}, [5] = {0.8F, 0}, [7] = {-0.6F, 0}};
    trial *const t = BUFFER(trial, 1);
    OK(ltea_erb_config_init(&t->config, sizeof t->config));
    OK(ltea_erb_layout_init(&t->layout, sizeof t->layout));
    t->config.scheme = shape < 4 ? shape : LTEA_ERB_MULTIPLEXING;
    t->config.reference = reference;
    t->config.n_rx = 4;
    t->config.n_streams = shape == 4 ? 4 : 2;
    t->config.precoder = shape > 4 ? precoder : NULL;
    t->config.n_precoder = COUNT(precoder);
    t->config.raw_channel = shape == 6;
    OK(ltea_erb_create(&t->config, &t->erb));
    OK(ltea_erb_layout_get(t->erb, &t->layout));
    OK(ltea_random_gaussian(test_random, 1, t->channel, 16));
    return t;
}

static void send(trial *t, float noise_variance)
{
    const size_t n = t->layout.n_symbols;
    const size_t n_tx = t->layout.n_tx;
    uint8_t bits[8 * UNITS];
    OK(ltea_random_bits(test_random, bits, 2 * n));
    OK(ltea_modulate(LTEA_QPSK, bits, 2 * n, t->data, n));
    OK(ltea_erb_map(t->erb, t->data, n, t->sent, n_tx * UNITS));
    OK(ltea_random_gaussian(test_random, noise_variance, t->received, 4 * UNITS));
    for (size_t i = 0; i < 4 * n_tx * UNITS; i++) {
        ltea_cf32 *const sum = &t->received[i / UNITS / n_tx * UNITS + i % UNITS];
        *sum =
            narrow(widen(*sum) + widen(t->channel[i / UNITS]) * widen(t->sent[i % (n_tx * UNITS)]));
    }
}

TEST_EACH(every_mapping_returns_its_data_and_keeps_its_power, 2 * N_SHAPES)
{
    enum {
        N_BLOCKS = 1000
    };
    trial *const t = open_trial(RUN % N_SHAPES, RUN / N_SHAPES);
    double powers[UNITS] = {0};
    double mean = 0;
    for (unsigned block = 0; block < N_BLOCKS; block++) {
        send(t, 0);
        for (size_t i = 0; i < t->layout.n_tx * UNITS; i++) {
            powers[i % UNITS] += squared(widen(t->sent[i])) / N_BLOCKS;
        }
    }
    for (size_t unit = 0; unit < UNITS; unit++) {
        EXPECT(t->config.reference == LTEA_ERB_PILOTS ||
               fabs(powers[unit] - 1) < 4 / sqrt(N_BLOCKS));
        mean += powers[unit] / UNITS;
    }
    EXPECT_NEAR(mean, 1, 0.005);
    OK(ltea_erb_detect(t->erb, t->received, 4 * UNITS, 0, t->estimates, t->layout.n_symbols,
                       t->variances, t->layout.n_symbols));
    EXPECT_NEAR(mean_squared_error(t->data, t->estimates, t->layout.n_symbols), 0, 1e-8);
    ltea_erb_destroy(t->erb);
}

TEST_EACH(the_errors_of_channel_noise_and_symbols_are_as_stated, 2 * N_SHAPES)
{
    enum {
        N_BLOCKS = 400
    };
    const float noise = 0.002F;
    trial *const t = open_trial(RUN % N_SHAPES, RUN / N_SHAPES);
    const size_t n_gains = 4 * (size_t)t->layout.n_ports;
    ltea_cf32 clean[16];
    ltea_cf32 noisy[16];
    double errors[3] = {0};
    send(t, 0);
    OK(ltea_erb_estimate(t->erb, t->received, 4 * UNITS, clean, n_gains));
    EXPECT(t->layout.n_ports < t->layout.n_tx ||
           mean_squared_error(clean, t->channel, n_gains) < 1e-10);
    for (unsigned block = 0; block < N_BLOCKS; block++) {
        float measured = 0;
        send(t, noise);
        OK(ltea_erb_estimate(t->erb, t->received, 4 * UNITS, noisy, n_gains));
        OK(ltea_erb_estimate_noise(t->erb, LTEA_QPSK, t->received, 4 * UNITS, &measured));
        OK(ltea_erb_detect(t->erb, t->received, 4 * UNITS, noise, t->estimates, t->layout.n_symbols,
                           t->variances, t->layout.n_symbols));
        errors[0] += mean_squared_error(clean, noisy, n_gains) / N_BLOCKS;
        errors[1] += measured / N_BLOCKS;
        for (size_t i = 0; i < t->layout.n_symbols; i++) {
            errors[2] += squared(widen(t->estimates[i]) - widen(t->data[i])) / t->variances[i] /
                         (double)t->layout.n_symbols / N_BLOCKS;
        }
    }
    const double group_length = (double)UNITS / t->layout.n_ports - 1;
    EXPECT_NEAR(errors[0] * t->layout.pilot_share * group_length / noise, 1,
                4 / sqrt(N_BLOCKS * (double)n_gains));
    EXPECT_NEAR(errors[1] / noise, 1, 0.03);
    EXPECT_NEAR(errors[2], 1, 0.04);
    ltea_erb_destroy(t->erb);
}

TEST_EACH(a_known_channel_needs_no_reference, 4 * 2)
{
    trial *const t = open_trial(RUN % 4, RUN / 4 ? LTEA_ERB_NO_REFERENCE : LTEA_ERB_EMBEDDED);
    const size_t n_known = 4 * (size_t)t->layout.n_tx * UNITS;
    ltea_cf32 *const known = BUFFER(ltea_cf32, n_known);
    for (size_t i = 0; i < n_known; i++) {
        known[i] = t->channel[i / UNITS];
    }
    send(t, 0);
    OK(ltea_erb_detect_known_channel(t->erb, t->received, 4 * UNITS, known, n_known, 0,
                                     t->estimates, t->layout.n_symbols, t->variances,
                                     t->layout.n_symbols));
    EXPECT_NEAR(mean_squared_error(t->data, t->estimates, t->layout.n_symbols), 0, 1e-8);
    ltea_erb_destroy(t->erb);
}

TEST_EACH(default_parameters_match_an_independent_model, 4)
{
    static const double rows[][4] = {{83, 0.09999, 0.95445, 9.11043},
                                     {164, 0.13799, 0.66467, 4.52769},
                                     {82, 0.13799, 0.66467, 4.52769},
                                     {160, 0.19053, 0.46154, 2.23607}};
    EXPECT(RUN < COUNT(rows));
    trial *const t = open_trial(RUN, LTEA_ERB_EMBEDDED);
    EXPECT_NEAR((double)t->layout.n_symbols, rows[RUN][0], 0);
    EXPECT_NEAR(t->layout.pilot_share, rows[RUN][1], 1e-4);
    EXPECT_NEAR(t->layout.alpha[0], rows[RUN][2], 1e-4);
    EXPECT_NEAR(t->layout.delta, rows[RUN][3], 1e-4);
    ltea_erb_destroy(t->erb);
}

/* (25), (26) and (24), for two words and their means. */
TEST(own_parameters_follow_the_printed_alamouti_mapping)
{
    DEFAULTS(ltea_erb_config, config);
    config.scheme = LTEA_ERB_ALAMOUTI;
    config.n_units = 6;
    config.pilot_share = 0.25;
    config.alpha[0] = 2;
    config.alpha[1] = 3;
    config.delta = 5;
    const ltea_cf32 data[4] = {{3, 0}, {1, 0}, {0, 2}, {0, 0}};
    const ltea_cf32 expected[12] = {{3, 0},     {-0.5F, 2}, {-3, 0},   {-0.5F, -2},
                                    {10, 0},    {0, 5},     {0.5F, 2}, {3, 0},
                                    {0.5F, -2}, {-3, 0},    {0, 5},    {10, 0}};
    ltea_cf32 sent[12] = {0};
    ltea_erb *erb = NULL;
    OK(ltea_erb_create(&config, &erb));
    OK(ltea_erb_map(erb, data, 4, sent, 12));
    EXPECT_NEAR(mean_squared_error(sent, expected, 12), 0, 1e-12);
    ltea_erb_destroy(erb);

    config.n_units = 83;
    REFUSED(ltea_erb_create(&config, &erb), "n_units is 83");
    config.n_units = 84;
    config.pilot_share = 1;
    REFUSED(ltea_erb_create(&config, &erb), "pilot_share");
    config.scheme = LTEA_ERB_STACKED;
    config.n_rx = 1;
    REFUSED(ltea_erb_create(&config, &erb), "n_rx is 1");
}

TEST(blocks_have_a_place_and_a_largest_size)
{
    DEFAULTS(ltea_erb_placement, place);
    place.first_subcarrier = 24;
    place.first_symbol = 7;
    const ltea_cf32 *const units = random_samples(2 * UNITS, 1);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, 2 * 1008);
    ltea_cf32 back[2 * UNITS];
    OK(ltea_erb_place(&place, units, 2 * UNITS, grid, 2 * 1008));
    OK(ltea_erb_extract(&place, grid, 2 * 1008, back, 2 * UNITS));
    EXPECT(grid[1008 + 8 * 72 + 25].re == units[UNITS + 13].re &&
           mean_squared_error(units, back, 2 * UNITS) == 0);
    place.first_symbol = 8;
    REFUSED(ltea_erb_place(&place, units, 2 * UNITS, grid, 2 * 1008), "first_symbol");

    double size = 0;
    OK(ltea_coherence_symbols(500.0 / 9, 102850, &size));
    EXPECT_NEAR(size, 74.06, 0.02);
    OK(ltea_coherence_subcarriers(370.4, 10940, &size));
    EXPECT_NEAR(size, 49.36, 0.05);
}
