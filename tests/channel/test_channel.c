#include "support/test.h"

enum {
    WIDTH = 72,
    ELEMENTS = 14 * WIDTH,
    SAMPLES = 1920
};

static ltea_channel_config small_carrier(ltea_profile profile, double doppler_hz)
{
    DEFAULTS(ltea_channel_config, config);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.profile = profile;
    config.doppler_hz = doppler_hz;
    return config;
}

static ltea_channel *create(const ltea_channel_config *config)
{
    ltea_channel *channel = NULL;
    OK(ltea_channel_create(config, &channel));
    return channel;
}

TEST(profiles_have_their_published_delay_spreads)
{
    static const struct {
        const char *name;
        double spread_ns;
    } rows[] = {{"EPA", 43.1},   {"eva", 356.7},  {"etu", 990.9},   {"peda", 46.0},
                {"pedb", 633.4}, {"veha", 370.4}, {"vehb", 4001.4}, {"sui1", 110.5},
                {"sui2", 202.9}, {"sui3", 263.7}, {"tu", 500.1},    {"indoor", 24.9},
                {"scmd", 296.5}, {"flat", 0}};
    ltea_profile profile;
    for (size_t i = 0; i < COUNT(rows); i++) {
        double delays[LTEA_MAX_PATHS];
        double powers[LTEA_MAX_PATHS];
        double moments[3] = {0, 0, 0};
        size_t n_paths = 0;
        OK(ltea_profile_lookup(rows[i].name, &profile));
        OK(ltea_profile_paths(profile, delays, LTEA_MAX_PATHS, powers, LTEA_MAX_PATHS, &n_paths));
        for (size_t k = 0; k < 3 * n_paths; k++) {
            moments[k % 3] += from_db(powers[k / 3]) * pow(delays[k / 3], (double)(k % 3));
        }
        EXPECT_NEAR(sqrt(moments[2] / moments[0] - pow(moments[1] / moments[0], 2)),
                    rows[i].spread_ns, 0.1);
    }
    double doppler_hz = 0;
    OK(ltea_doppler_hz(120, 2e9, &doppler_hz));
    EXPECT_NEAR(doppler_hz, 222.4, 0.05);
    REFUSED(ltea_profile_lookup("rural", &profile), "rural");
}

TEST_EACH(fading_is_rayleigh_with_unit_power, 4)
{
    SKIP_IF_QUICK();
    enum {
        N_DROPS = 2500,
        N_LINKS = 8
    };
    ltea_channel_config config =
        small_carrier(RUN == 1 ? LTEA_PROFILE_EVA : LTEA_PROFILE_FLAT, RUN < 2 ? 70 : 0);
    config.fading = RUN < 2 ? LTEA_FADING_DOPPLER : RUN == 2 ? LTEA_FADING_BLOCK : LTEA_FADING_IID;
    config.n_tx = 2;
    config.n_rx = 4;
    ltea_channel *const channel = create(&config);
    ltea_cf32 *const response = BUFFER(ltea_cf32, N_LINKS * ELEMENTS);
    static const double levels[] = {0.01, 0.1, 1, 3};
    size_t below[COUNT(levels)] = {0};
    double power = 0;
    double complex between_links = 0;
    for (unsigned drop = 0; drop < N_DROPS; drop++) {
        /* Block and i.i.d. fading must renew themselves without a reset. */
        OK(ltea_channel_reset(channel, 1, RUN < 2 ? drop : 0));
        OK(ltea_channel_response(channel, drop, response, N_LINKS * ELEMENTS));
        between_links += widen(response[0]) * conj(widen(response[ELEMENTS])) / N_DROPS;
        for (size_t link = 0; link < N_LINKS; link++) {
            const double gain = squared(widen(response[link * ELEMENTS + 100]));
            power += gain / (N_DROPS * N_LINKS);
            for (size_t i = 0; i < COUNT(levels); i++) {
                below[i] += gain < levels[i];
            }
        }
    }
    EXPECT_NEAR(power, 1, 4 / sqrt(N_DROPS * N_LINKS));
    EXPECT_NEAR(between_links, 0, 3 / sqrt(N_DROPS));
    for (size_t i = 0; i < COUNT(levels); i++) {
        EXPECT_RATE(below[i], N_DROPS * N_LINKS, 1 - exp(-levels[i]));
    }
    ltea_channel_destroy(channel);
}

TEST(correlation_is_bessel_in_time_and_follows_the_profile_in_frequency)
{
    enum {
        N_DROPS = 4000,
        N_LAGS = 6
    };
    const double delays_ns[] = {3000, 0, 700};
    const double powers_db[] = {7, 10, 10};
    ltea_channel_config config = small_carrier(LTEA_PROFILE_CUSTOM, 150);
    config.delays_ns = delays_ns;
    config.powers_db = powers_db;
    config.n_paths = 3;
    ltea_channel *const channel = create(&config);
    ltea_cf32 *const first = BUFFER(ltea_cf32, ELEMENTS);
    ltea_cf32 *const later = BUFFER(ltea_cf32, ELEMENTS);
    double complex in_time[N_LAGS] = {0};
    double complex in_frequency[N_LAGS] = {0};
    for (unsigned drop = 0; drop < N_DROPS; drop++) {
        OK(ltea_channel_reset(channel, 2, drop));
        OK(ltea_channel_response(channel, 0, first, ELEMENTS));
        for (unsigned lag = 0; lag < N_LAGS; lag++) {
            OK(ltea_channel_response(channel, lag * lag, later, ELEMENTS));
            in_time[lag] += widen(later[0]) * conj(widen(first[0])) / N_DROPS;
            in_frequency[lag] += widen(first[9 * lag]) * conj(widen(first[0])) / N_DROPS;
        }
    }
    ltea_cf32 *const covariance = BUFFER(ltea_cf32, WIDTH * WIDTH);
    OK(ltea_channel_covariance(channel, WIDTH, covariance, WIDTH * WIDTH));
    for (unsigned lag = 0; lag < N_LAGS; lag++) {
        const double hz = 9 * lag * 15e3;
        const double weak = from_db(-3);
        const double complex expected =
            (1 + turns(-hz * 700e-9) + weak * turns(-hz * 3e-6)) / (2 + weak);
        EXPECT_NEAR(in_time[lag], j0(2 * M_PI * 150 * lag * lag * 1e-3), 3 / sqrt(N_DROPS));
        EXPECT_NEAR(in_frequency[lag], expected, 3 / sqrt(N_DROPS));
        EXPECT_NEAR(widen(covariance[9 * lag * WIDTH]), expected, 1e-6);
    }
    ltea_channel_destroy(channel);
}

/* The error between the two forms of a channel, on one random subframe. */
static double error_between_forms(ltea_channel_config config, unsigned advance, uint64_t stream)
{
    DEFAULTS(ltea_numerology, c);
    OK(ltea_numerology_get_for_fft(config.bandwidth, config.cyclic_prefix, config.fft_size, &c));
    const size_t n_grid = config.n_rx * c.n_elements;
    const ltea_cf32 *const grid = random_samples(config.n_tx * c.n_elements, 1);
    ltea_cf32 *const sent = BUFFER(ltea_cf32, config.n_tx * c.n_samples);
    ltea_cf32 *const received = BUFFER(ltea_cf32, config.n_rx * c.n_samples);
    ltea_cf32 *const by_samples = BUFFER(ltea_cf32, n_grid);
    ltea_cf32 *const by_grid = BUFFER(ltea_cf32, n_grid);
    DEFAULTS(ltea_ofdm_config, carrier);
    carrier.bandwidth = config.bandwidth;
    carrier.cyclic_prefix = config.cyclic_prefix;
    carrier.fft_size = config.fft_size;
    carrier.half_subcarrier_shift = !config.downlink;
    ltea_ofdm *ofdm = NULL;
    ltea_channel *const channel = create(&config);
    OK(ltea_ofdm_create(&carrier, &ofdm));
    OK(ltea_ofdm_modulate(ofdm, grid, config.n_tx * c.n_elements, sent, config.n_tx * c.n_samples));
    OK(ltea_channel_reset(channel, 3, stream));
    OK(ltea_channel_skip(channel, 41));
    OK(ltea_channel_apply(channel, 0, sent, config.n_tx * c.n_samples, received,
                          config.n_rx * c.n_samples));
    OK(ltea_ofdm_demodulate_offset(ofdm, advance, 0, received, config.n_rx * c.n_samples,
                                   by_samples, n_grid));
    OK(ltea_channel_reset(channel, 3, stream));
    OK(ltea_channel_skip(channel, 41));
    OK(ltea_channel_apply_grid(channel, 0, grid, config.n_tx * c.n_elements, by_grid, n_grid));
    ltea_channel_destroy(channel);
    ltea_ofdm_destroy(ofdm);
    return mean_squared_error(by_samples, by_grid, n_grid) / mean_power(by_grid, n_grid);
}

TEST_EACH(both_forms_show_the_same_channel, 4)
{
    ltea_channel_config config =
        small_carrier(RUN == 3 ? LTEA_PROFILE_AWGN : LTEA_PROFILE_ETU, RUN == 0 ? 5 : 0);
    config.bandwidth = RUN == 1 ? LTEA_BANDWIDTH_15_MHZ : LTEA_BANDWIDTH_3_MHZ;
    config.cyclic_prefix = LTEA_CP_EXTENDED;
    config.fading = RUN == 1 ? LTEA_FADING_BLOCK : LTEA_FADING_DOPPLER;
    config.n_tx = 2;
    config.n_rx = 3;
    config.timing_offset_ns = RUN >= 2 ? -1234 : 0;
    config.frequency_offset_hz = RUN >= 2 ? 7 : 0;
    EXPECT(error_between_forms(config, 20, 0) < from_db(RUN == 0 ? -50 : -55));
}

/* Half a subcarrier turns ETU's last path by 0.24 rad, which would leave an error of -25 dB. */
TEST(both_forms_show_the_same_channel_on_the_downlink)
{
    ltea_channel_config config = small_carrier(LTEA_PROFILE_ETU, 0);
    config.cyclic_prefix = LTEA_CP_EXTENDED;
    config.n_rx = 2;
    config.moving_span_ns = 2000;
    config.random_start = config.downlink = true;
    EXPECT(error_between_forms(config, 8, 0) < from_db(-50));
}

/* The shifts are small, so that their ICI does not hide an error. */
TEST_EACH(both_forms_show_the_same_motion_and_line_of_sight, 2)
{
    ltea_channel_config config = small_carrier(LTEA_PROFILE_AWGN, 0);
    OK(ltea_channel_config_set_scenario(&config, "hst3"));
    config.bandwidth = LTEA_BANDWIDTH_5_MHZ;
    config.cyclic_prefix = LTEA_CP_EXTENDED;
    config.n_rx = 2;
    config.profile = RUN == 0 ? LTEA_PROFILE_AWGN : LTEA_PROFILE_EVA;
    config.rice_factor = RUN * 2;
    config.los_doppler_hz = RUN * 4;
    config.train_doppler_hz = 5;
    config.moving_span_ns = 4000;
    config.moving_rad_per_s = 0.5;
    config.random_start = true;
    EXPECT(error_between_forms(config, 40, 0) < from_db(-50));
}

static const struct {
    ltea_bandwidth bandwidth;
    size_t fft_size;
} other_rates[] = {{100, 1280}, {100, 1408}, {100, 1536}, {75, 1024}, {50, 640},
                   {50, 768},   {50, 2048},  {25, 384},   {6, 8192},  {15, 128 * 37}};

TEST_EACH(both_forms_show_the_same_channel_at_other_sample_rates, COUNT(other_rates))
{
    ltea_channel_config config = small_carrier(LTEA_PROFILE_ETU, 5);
    config.bandwidth = other_rates[RUN].bandwidth;
    config.fft_size = other_rates[RUN].fft_size;
    config.cyclic_prefix = LTEA_CP_EXTENDED;
    config.n_rx = 2;
    config.timing_offset_ns = -1234;
    config.frequency_offset_hz = 7;
    EXPECT(error_between_forms(config, (unsigned)config.fft_size / 10, 0) < from_db(-50));
}

TEST_EACH(fractional_delays_are_accurate_on_every_subcarrier, COUNT(other_rates))
{
    enum {
        N = 80,
        IMPULSE = N / 2
    };
    ltea_channel_config config = small_carrier(LTEA_PROFILE_AWGN, 0);
    config.bandwidth = other_rates[RUN].bandwidth;
    config.fft_size = other_rates[RUN].fft_size;
    for (unsigned eighths = 1; eighths < 8; eighths++) {
        const double delay = eighths / 8.0;
        const ltea_cf32 sent[N] = {[IMPULSE] = {1, 0}};
        ltea_cf32 received[N];
        config.timing_offset_ns = delay * 1e9 / 15e3 / (double)config.fft_size;
        ltea_channel *const channel = create(&config);
        OK(ltea_channel_apply(channel, 0, sent, N, received, N));
        for (unsigned k = 0; k < 6 * config.bandwidth; k++) {
            const double frequency = (k + 0.5) / (double)config.fft_size;
            double complex response = 0;
            for (int i = 0; i < N; i++) {
                response += widen(received[i]) * turns(-frequency * (i - IMPULSE));
            }
            EXPECT_NEAR(response, turns(-frequency * delay), pow(10, -55.0 / 20));
        }
        ltea_channel_destroy(channel);
    }
}

TEST(the_realisation_does_not_depend_on_the_sample_rate)
{
    ltea_channel_config config = small_carrier(LTEA_PROFILE_EVA, 300);
    config.frequency_offset_hz = 250;
    ltea_cf32 responses[2][ELEMENTS];
    for (size_t i = 0; i < 2; i++) {
        config.fft_size = i * 1920;
        ltea_channel *const channel = create(&config);
        OK(ltea_channel_response(channel, 12345, responses[i], ELEMENTS));
        ltea_channel_destroy(channel);
    }
    EXPECT(mean_squared_error(responses[0], responses[1], ELEMENTS) < 1e-9);
}

/* Motion leaks (pi f T)^2 / 6 of the power into other subcarriers. */
TEST(doppler_causes_inter_carrier_interference)
{
    enum {
        N_DROPS = 20
    };
    ltea_channel_config config = small_carrier(LTEA_PROFILE_FLAT, 900);
    config.bandwidth = LTEA_BANDWIDTH_5_MHZ;
    config.n_tx = 4;
    config.n_rx = 4;
    double leaked = 0;
    for (unsigned drop = 0; drop < N_DROPS; drop++) {
        leaked += error_between_forms(config, 0, drop) / N_DROPS;
    }
    EXPECT_NEAR(leaked / (pow(M_PI * 900 / 15e3, 2) / 6), 1, 4 / sqrt(16 * N_DROPS));
}

TEST_EACH(a_stream_does_not_depend_on_how_it_is_cut, 2)
{
    enum {
        N = 3 * SAMPLES
    };
    ltea_channel_config config = small_carrier(LTEA_PROFILE_VEH_B, 300);
    config.timing_offset_ns = -2000;
    config.frequency_offset_hz = 500;
    if (RUN == 1) {
        config.train_doppler_hz = 300;
        config.train_speed_kmh = config.train_site_spacing_m = config.train_track_distance_m = 100;
        config.moving_span_ns = 1000;
        config.moving_rad_per_s = 10;
    }
    ltea_channel *const aligned = create(&config);
    config.streaming = true;
    ltea_channel *const streaming = create(&config);
    const size_t latency = ltea_channel_latency(streaming);
    const ltea_cf32 *const sent = random_samples(N, 1);
    ltea_cf32 *const whole = BUFFER(ltea_cf32, N);
    ltea_cf32 *const pieces = BUFFER(ltea_cf32, N);
    EXPECT(latency == 9 + 8 * RUN && ltea_channel_latency(aligned) == 0);
    OK(ltea_channel_apply(streaming, 0, sent, N, whole, N));
    OK(ltea_channel_reset(streaming, 0, 0));
    for (size_t done = 0, count = 1; done < N; done += count, count = 1 + random_below(90)) {
        count = count < N - done ? count : N - done;
        OK(ltea_channel_apply(streaming, 0, sent + done, count, pieces + done, count));
    }
    EXPECT(mean_squared_error(whole, pieces, N) < 1e-11);
    OK(ltea_channel_apply(aligned, 0, sent, N, pieces, N));
    EXPECT(mean_squared_error(whole + latency, pieces, N - latency) < (RUN == 0 ? 1e-3 : 2e-3));
    ltea_channel_destroy(aligned);
    ltea_channel_destroy(streaming);
}

TEST(noise_has_the_given_variance_in_both_forms)
{
    ltea_channel_config config = small_carrier(LTEA_PROFILE_AWGN, 0);
    config.n_rx = 8;
    ltea_channel *const channel = create(&config);
    const ltea_cf32 *const silence = BUFFER(ltea_cf32, SAMPLES);
    ltea_cf32 *const out = BUFFER(ltea_cf32, 8 * SAMPLES);
    OK(ltea_channel_apply_grid(channel, 3, silence, ELEMENTS, out, 8 * ELEMENTS));
    EXPECT_NEAR(mean_power(out, 8 * ELEMENTS) / 3, 1, 4 / sqrt(8 * ELEMENTS));
    OK(ltea_channel_apply(channel, 3, silence, SAMPLES - 1, out, 8 * SAMPLES));
    EXPECT_NEAR(mean_power(out, 8 * (SAMPLES - 1)) / 3, 1, 4 / sqrt(8 * SAMPLES));
    REFUSED(ltea_channel_apply_grid(channel, 3, silence, ELEMENTS, out, 8 * ELEMENTS),
            "1919 samples");
    ltea_channel_destroy(channel);
}

TEST(contradictory_settings_are_refused)
{
    ltea_channel *channel = NULL;
    ltea_channel_config config = small_carrier(LTEA_PROFILE_AWGN, 70);
    REFUSED(ltea_channel_create(&config, &channel), "doppler_hz is 70");
    config = small_carrier(LTEA_PROFILE_EPA, 0);
    config.fading = LTEA_FADING_IID;
    REFUSED(ltea_channel_create(&config, &channel), "flat");
    config = small_carrier(LTEA_PROFILE_CUSTOM, 0);
    REFUSED(ltea_channel_create(&config, &channel), "n_paths is 0");
    config.n_paths = 2;
    config.delays_ns = config.powers_db = (const double[]){0, -5};
    REFUSED(ltea_channel_create(&config, &channel), "delays_ns[1] is -5");
    EXPECT(channel == NULL);
}
