/* The high-speed train, the moving propagation, the timing advance and the Rice factor. */
#include "support/test.h"

enum {
    WIDTH = 72,
    ELEMENTS = 14 * WIDTH,
    SAMPLES = 1920
};

static ltea_channel_config scenario(const char *name, unsigned n_tx, unsigned n_rx)
{
    DEFAULTS(ltea_channel_config, config);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.n_tx = n_tx;
    config.n_rx = n_rx;
    if (name != NULL) {
        OK(ltea_channel_config_set_scenario(&config, name));
    }
    return config;
}

static ltea_channel *create(const ltea_channel_config *config)
{
    ltea_channel *channel = NULL;
    OK(ltea_channel_create(config, &channel));
    return channel;
}

/* TS 36.104, Tables B.3-1 and B.3-2, and TS 36.101, Table B.3-1. */
static const struct train {
    const char *name;
    double ds, dmin, kmh, fd;
} trains[] = {{"hst1", 1000, 50, 350, 1340},         {"HST3", 300, 2, 300, 1150},
              {"hst1-LTE500a", 1000, 50, 500, 1944}, {"hst3-lte500a", 300, 2, 500, 1944},
              {"hst1-lte500b", 1000, 50, 500, 1750}, {"hst3-lte500b", 300, 2, 500, 1750},
              {"hst-ue", 300, 2, 300, 750}};

/* (B.3.1) to (B.3.4), as they are printed. */
static double train_shift_hz(const struct train *train, double t)
{
    const double v = train->kmh / 3.6;
    t = fmod(t, 2 * train->ds / v);
    const double x = t <= train->ds / v ? train->ds / 2 - v * t : -1.5 * train->ds + v * t;
    return train->fd * x / sqrt(train->dmin * train->dmin + x * x);
}

/* A constant comes out with the phase that the standard's shift adds up to, sample by sample. */
TEST_EACH(a_train_turns_the_samples_by_the_standards_doppler_shift, COUNT(trains))
{
    enum {
        N = 6 * SAMPLES
    };
    const struct train *const train = &trains[RUN];
    ltea_channel_config config = scenario(train->name, 1, 2);
    config.frequency_offset_hz = 100;
    ltea_channel *const channel = create(&config);
    ltea_cf32 *const sent = BUFFER(ltea_cf32, N);
    ltea_cf32 *const received = BUFFER(ltea_cf32, 2 * N);
    for (size_t n = 0; n < N; n++) {
        sent[n].re = 1;
    }
    /* Each eighth of the period has a site, a join of the two formulas, or neither. */
    for (unsigned eighths = 1; eighths <= 10; eighths++) {
        const uint32_t first = (uint32_t)(eighths * train->ds / (train->kmh / 3.6) * 250) - 3;
        OK(ltea_channel_skip(channel, first - ltea_channel_subframe(channel)));
        OK(ltea_channel_apply(channel, 0, sent, N, received, 2 * N));
        EXPECT(mean_squared_error(received, received + N, N) == 0);
        double phase = 0;
        double worst = 0;
        for (size_t n = 0; n < N; n++) {
            worst = fmax(worst, cabs(widen(received[n]) - widen(received[0]) * turns(phase)));
            phase += (100 + train_shift_hz(train, (first + ((double)n + 0.5) / SAMPLES) / 1000)) /
                     1.92e6;
        }
        EXPECT_NEAR(worst, 0, 0.0031);
        double delay_ns = 0;
        double hz = 0;
        OK(ltea_channel_offsets(channel, first, &delay_ns, &hz));
        EXPECT_NEAR(hz, 100 + train_shift_hz(train, (first + 0.5) / 1000), 1e-6);
    }
    ltea_channel_destroy(channel);
}

TEST(the_users_train_has_the_static_matrix_of_ts_36_101)
{
    ltea_channel_config config = scenario("hst-ue", 2, 2);
    ltea_channel *const channel = create(&config);
    ltea_cf32 *const response = BUFFER(ltea_cf32, 4 * ELEMENTS);
    const double complex matrix[] = {1, I, 1, -I};
    OK(ltea_channel_response(channel, 100, response, 4 * ELEMENTS));
    for (size_t link = 0; link < 4; link++) {
        EXPECT_NEAR(widen(response[link * ELEMENTS]) / widen(response[0]), matrix[link], 1e-6);
    }
    EXPECT_NEAR(widen(response[7 * WIDTH]) / widen(response[0]),
                turns(train_shift_hz(&trains[6], 0.1) * 0.5e-3), 1e-4);
    ltea_channel_destroy(channel);
    config.n_tx = 4;
    REFUSED(ltea_channel_config_set_scenario(&config, "hst-ue"), "n_tx is 4");
}

/* A tone near the carrier's edge shows the delay of (B.4-1) in its phase, less the advance. */
TEST_EACH(a_moving_delay_follows_its_sine_less_the_timing_advance, 2)
{
    enum {
        N = 30720
    };
    const double tone_hz = RUN == 0 ? 8.9e6 : -3.3e6;
    ltea_channel_config config = scenario("moving2", 1, 1);
    config.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    config.timing_offset_ns = 300;
    config.streaming = RUN == 1;
    ltea_channel *const channel = create(&config);
    const double latency = (double)ltea_channel_latency(channel);
    ltea_cf32 *const sent = BUFFER(ltea_cf32, N);
    ltea_cf32 *const received = BUFFER(ltea_cf32, N);
    for (size_t n = 0; n < N; n++) {
        sent[n] = narrow(turns(tone_hz * (double)n / 30.72e6));
    }
    for (unsigned i = 0; i < 9; i++) {
        const uint32_t subframe = 6040 * i;
        const double advance_ns = i == 2 ? -20000 : i == 6 ? 20000 : 520.8 * i;
        OK(ltea_channel_set_timing_advance(channel, advance_ns));
        OK(ltea_channel_skip(channel, subframe - ltea_channel_subframe(channel)));
        OK(ltea_channel_apply(channel, 0, sent, N, received, N));
        for (size_t n = 2000; n < N - 2000; n += 97) {
            const double seconds = (subframe + (double)n / N) / 1000;
            const double delay = (300 + 5000 * sin(0.13 * seconds) - advance_ns) * 1e-9;
            EXPECT_NEAR(widen(received[n]),
                        turns(tone_hz * (((double)n - latency) / 30.72e6 - delay)), 0.003);
        }
        double delay_ns = 0;
        double hz = 0;
        OK(ltea_channel_offsets(channel, subframe, &delay_ns, &hz));
        EXPECT_NEAR(delay_ns, 300 + 5000 * sin(0.13e-3 * (subframe + 0.5)) - advance_ns, 1e-6);
    }
    REFUSED(ltea_channel_set_timing_advance(channel, 20001), "max_timing_advance_ns");
    ltea_channel_destroy(channel);
}

TEST(the_first_moving_scenario_is_etu200_with_a_timing_offset)
{
    ltea_channel_config config = scenario("moving1", 1, 1);
    ltea_channel *const moving = create(&config);
    config = scenario(NULL, 1, 1);
    config.profile = LTEA_PROFILE_ETU;
    config.doppler_hz = 200;
    config.timing_offset_ns = 5000 * sin(0.04 * 30.0005) - 1000;
    ltea_channel *const still = create(&config);
    ltea_cf32 responses[2][ELEMENTS];
    OK(ltea_channel_set_timing_advance(moving, 1000));
    OK(ltea_channel_response(moving, 30000, responses[0], ELEMENTS));
    OK(ltea_channel_response(still, 30000, responses[1], ELEMENTS));
    EXPECT(mean_squared_error(responses[0], responses[1], ELEMENTS) < 1e-7);
    ltea_channel_destroy(moving);
    ltea_channel_destroy(still);
}

TEST(a_random_start_is_uniform_over_both_periods)
{
    enum {
        N_DROPS = 4000
    };
    ltea_channel_config config = scenario("hst1", 1, 1);
    config.moving_span_ns = 10000;
    config.moving_rad_per_s = 0.04;
    config.max_timing_advance_ns = 1000;
    config.random_start = true;
    ltea_channel *const channel = create(&config);
    size_t counts[4] = {0};
    for (unsigned drop = 0; drop < N_DROPS; drop++) {
        double delays_ns[2];
        double hz[2];
        OK(ltea_channel_set_timing_advance(channel, 1000));
        OK(ltea_channel_reset(channel, 1, drop));
        OK(ltea_channel_offsets(channel, 0, &delays_ns[0], &hz[0]));
        OK(ltea_channel_offsets(channel, 1, &delays_ns[1], &hz[1]));
        counts[0] += fabs(hz[0]) < 1340 / sqrt(2); /* Within Dmin of a site. */
        counts[1] += hz[1] > hz[0];
        counts[2] += delays_ns[0] > 2500;
        counts[3] += delays_ns[1] > delays_ns[0] && hz[0] > 0;
    }
    EXPECT_RATE(counts[0], N_DROPS, 0.1);
    EXPECT_RATE(counts[1], N_DROPS, 0.5);
    EXPECT_RATE(counts[2], N_DROPS, 1 / 3.0);
    EXPECT_RATE(counts[3], N_DROPS, 0.25);
    ltea_channel_destroy(channel);
}

/* A Rice gain of unit power has E|h|^4 = (K^2 + 4 K + 2) / (K + 1)^2. */
TEST_EACH(a_rice_path_has_its_moments_and_its_line_of_sight, 3)
{
    enum {
        N_DROPS = 3000
    };
    const double k = 3;
    const ltea_cf32 gains[] = {{1, 0}, {0, 1}};
    ltea_channel_config config = scenario(NULL, 1, 2);
    config.profile = RUN == 2 ? LTEA_PROFILE_CUSTOM : LTEA_PROFILE_FLAT;
    config.delays_ns = config.powers_db = (const double[]){0, 0};
    config.n_paths = RUN == 2 ? 2 : 0;
    config.fading = RUN == 1 ? LTEA_FADING_BLOCK : LTEA_FADING_DOPPLER;
    config.doppler_hz = RUN == 0 ? 300 : 0;
    config.los_doppler_hz = RUN == 1 ? 0 : -200;
    config.rice_factor = k;
    config.static_gains = gains;
    config.n_static_gains = 2;
    config.tx_gains_db = (const double[]){20};
    config.n_tx_gains = 1;
    ltea_channel *const channel = create(&config);
    ltea_cf32 *const response = BUFFER(ltea_cf32, 2 * ELEMENTS);
    double second = 0;
    double fourth = 0;
    double complex mean = 0;
    double complex across_antennas = 0;
    double complex across_slots = 0;
    for (unsigned drop = 0; drop < N_DROPS; drop++) {
        OK(ltea_channel_reset(channel, 4, RUN == 1 ? 0 : drop));
        OK(ltea_channel_response(channel, drop, response, 2 * ELEMENTS));
        const double complex h = widen(response[0]) / 10;
        mean += h / N_DROPS;
        second += squared(h) / N_DROPS;
        fourth += squared(h) * squared(h) / N_DROPS;
        across_antennas += widen(response[ELEMENTS]) / 10 * conj(h) / N_DROPS;
        across_slots += widen(response[7 * WIDTH]) / 10 * conj(h) / N_DROPS;
    }
    /* Of two equal paths, only the first has a line of sight. */
    const double direct = k / (k + 1) / (RUN == 2 ? 2 : 1);
    const double tolerance = 4 / sqrt(N_DROPS);
    EXPECT_NEAR(mean, 0, tolerance);
    EXPECT_NEAR(second, 1, tolerance);
    EXPECT_NEAR(fourth, 2 - direct * direct, 3 * tolerance);
    EXPECT_NEAR(across_antennas, I * direct, tolerance);
    EXPECT_NEAR(across_slots,
                direct * turns(config.los_doppler_hz * 0.5e-3) +
                    (1 - direct) * j0(2 * M_PI * config.doppler_hz * 0.5e-3),
                tolerance);
    ltea_channel_destroy(channel);
}

TEST(fading_and_noise_are_seeded_apart)
{
    ltea_channel_config config = scenario("moving1", 1, 1);
    config.random_start = true;
    ltea_channel *const channel = create(&config);
    const ltea_cf32 *const silence = BUFFER(ltea_cf32, ELEMENTS);
    ltea_cf32 noise[3][ELEMENTS];
    ltea_cf32 responses[3][ELEMENTS];
    for (unsigned i = 0; i < 3; i++) {
        OK(ltea_channel_reset(channel, i < 2 ? 1 : 2, i < 2 ? 5 : 6));
        if (i == 1) {
            OK(ltea_channel_reset_noise(channel, 2, 6));
        }
        OK(ltea_channel_apply_grid(channel, 1, silence, ELEMENTS, noise[i], ELEMENTS));
        OK(ltea_channel_response(channel, 0, responses[i], ELEMENTS));
    }
    EXPECT(mean_squared_error(responses[1], responses[0], ELEMENTS) == 0);
    EXPECT(mean_squared_error(noise[1], noise[2], ELEMENTS) == 0);
    EXPECT(mean_squared_error(responses[1], responses[2], ELEMENTS) > 0.1);
    EXPECT(mean_squared_error(noise[1], noise[0], ELEMENTS) > 0.1);
    ltea_channel_destroy(channel);
}

TEST(contradictory_motion_is_refused)
{
    ltea_channel *channel = NULL;
    ltea_channel_config config = scenario("moving2", 1, 1);
    REFUSED(ltea_channel_config_set_scenario(&config, "hst2"), "hst3-lte500a");
    config.rice_factor = 1;
    REFUSED(ltea_channel_create(&config, &channel), "rice_factor is 1");
    config = scenario("moving2", 1, 1);
    config.profile = LTEA_PROFILE_FLAT;
    config.los_doppler_hz = 5;
    REFUSED(ltea_channel_create(&config, &channel), "los_doppler_hz is 5");
    config.los_doppler_hz = 0;
    config.fading = LTEA_FADING_IID;
    REFUSED(ltea_channel_create(&config, &channel), "moving_span_ns");
    config = scenario(NULL, 1, 1);
    config.train_doppler_hz = 100;
    REFUSED(ltea_channel_create(&config, &channel), "train_speed_kmh is 0");
    config.size = offsetof(ltea_channel_config, rice_factor);
    REFUSED(ltea_channel_config_set_scenario(&config, "hst1"), "static_gains");
}
