/* What a real radio adds: unequal antennas, bursts, spurs, echoes and other sample rates. */
#include "pucch/field.h"

/* All antennas but the first have `level_db` of gain. */
static void unequal_gains(const field *scene, unsigned trial, ltea_cf32 *received, size_t n)
{
    (void)trial;
    const float gain = sqrtf(from_db(scene->level_db));
    for (size_t i = n; i < scene->n_rx * n; i++) {
        received[i] = (ltea_cf32){gain * received[i].re, gain * received[i].im};
    }
}

/* Each symbol of a grid takes its turn to have `level_db` more noise. */
static void burst(const field *scene, unsigned trial, ltea_cf32 *received, size_t n)
{
    for (size_t rx = 0; rx < scene->n_rx; rx++) {
        OK(ltea_random_add_noise(test_random, from_db(scene->level_db),
                                 received + rx * n + trial / 3 % (n / 72) * 72, 72));
    }
}

/* The same tone on all antennas, with `level_db` over the noise in one resource block. */
static void spur(const field *scene, unsigned trial, ltea_cf32 *received, size_t n)
{
    const double complex step = turns(scene->frequency_hz / (1000.0 * (double)n));
    double complex tone =
        sqrt(from_db(scene->level_db) * 12 * 15 / (double)n) * turns(0.37 * trial);
    for (size_t i = 0; i < n; i++) {
        for (size_t rx = 0; rx < scene->n_rx; rx++) {
            received[rx * n + i] = narrow(widen(received[rx * n + i]) + tone);
        }
        tone *= step;
    }
}

static const field impaired[] = {
    {.n_rx = 2, .impair = unequal_gains, .level_db = 10},
    {.n_rx = 3, .impair = unequal_gains, .level_db = -INFINITY},
    {.n_rx = 1, .impair = burst, .level_db = 4, .extended = true},
    {.n_rx = 2, .impair = burst, .level_db = 35},
    {.n_rx = 1, .impair = spur, .level_db = 70, .frequency_hz = 431e3, .on_samples = true},
    {.n_rx = 4, .impair = spur, .level_db = 0, .frequency_hz = -502.5e3, .on_samples = true},
    {.n_rx = 2, .impair = spur, .level_db = 45, .frequency_hz = 0, .on_samples = true},
};

static field in_format(field scene, unsigned number)
{
    static const ltea_pucch_format formats[] = {LTEA_PUCCH_1B, LTEA_PUCCH_2, LTEA_PUCCH_3};
    static const unsigned lengths[] = {2, 6, 9};
    scene.format = formats[number];
    scene.n_bits = lengths[number];
    return scene;
}

TEST_EACH(noise_that_is_not_white_neither_passes_for_a_user_nor_hides_one, 3 * COUNT(impaired))
{
    field scene = in_format(impaired[RUN / 3], RUN % 3);
    const unsigned n_trials = scene.on_samples ? 300 : 800;
    const unsigned n_ghosts = count_ghosts(&scene, n_trials);
    EXPECT_THAT(n_ghosts <= at_most(0.01, n_trials), "%u ghosts", n_ghosts);
    /* With one antenna and white noise, 1% are lost at about -7 dB. */
    scene.ours.snr_db = -4;
    const unsigned n_losses = count_losses(&scene, 100);
    EXPECT_THAT(n_losses <= at_most(0.005, 100), "%u lost", n_losses);
}

/* Without an equaliser, 1.2% of these are lost at any SNR. */
TEST(format_3_has_no_floor_in_long_echoes)
{
    const field scene = {LTEA_PUCCH_3, 21, 1, .ours = {40, LTEA_PROFILE_ETU, 0, 0}};
    EXPECT(count_losses(&scene, 1500) == 0);
}

/* Two paths notch the block so deeply that a matched filter errs without any noise. */
TEST(format_3_is_equalised_with_a_given_channel)
{
    enum {
        GRID = 14 * 72
    };
    DEFAULTS(ltea_pucch_config, config);
    DEFAULTS(ltea_pucch_grant, grant);
    DEFAULTS(ltea_pucch_knowledge, known);
    DEFAULTS(ltea_pucch_result, result);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.detector = LTEA_PUCCH_PERFECT;
    grant.format = LTEA_PUCCH_3;
    ltea_cf32 *const grid = BUFFER(ltea_cf32, GRID);
    ltea_cf32 *const response = BUFFER(ltea_cf32, GRID);
    known.response = response;
    known.n_response = GRID;
    known.noise_variance = 1e-4F;
    ltea_pucch_transmitter *transmitter = NULL;
    ltea_pucch_receiver *receiver = NULL;
    OK(ltea_pucch_transmitter_create(&config, &transmitter));
    OK(ltea_pucch_receiver_create(&config, &receiver));
    for (unsigned trial = 0; trial < 100; trial++) {
        const uint8_t *const bits = random_bits(22);
        uint8_t decoded[22];
        OK(ltea_pucch_transmit_grid(transmitter, &grant, bits, 22, grid, GRID));
        for (size_t i = 0; i < GRID; i++) {
            response[i] = narrow(1 + 0.9 * turns(0.13 * trial - (double)(i % 72) / 14));
            grid[i] = narrow(widen(grid[i]) * widen(response[i]));
        }
        OK(ltea_pucch_receive_grid(receiver, &grant, grid, GRID, &known, decoded, 22, &result));
        EXPECT_THAT(memcmp(bits, decoded, 22) == 0, "trial %u", trial);
    }
    ltea_pucch_transmitter_destroy(transmitter);
    ltea_pucch_receiver_destroy(receiver);
}

TEST_EACH(other_transform_sizes_are_as_sensitive, 3 * 2)
{
    const field link = {.n_rx = 2,
                        .ours = {-6, LTEA_PROFILE_AWGN, 1000, 200},
                        .on_samples = true,
                        .fft_size = RUN / 3 ? 384 : 256};
    const field scene = in_format(link, RUN % 3);
    EXPECT(count_losses(&scene, 60) == 0);
    EXPECT(count_ghosts(&scene, 100) <= at_most(0.01, 100));
}

/* Both counts check the SNR of every detection. */
TEST_EACH(what_is_detected_has_an_snr, 3)
{
    const field scene = in_format((field){.n_rx = 1, .false_alarm = 1}, RUN);
    EXPECT(count_ghosts(&scene, 50) == 50);
}
