/* What the PRACH detector finds, and what it measures. */
#include "prach/scene.h"

static double uniform(double low, double high)
{
    return low + (high - low) * random_below(10001) / 10000;
}

/* The sender must be in the result, with its delay and its SNR. */
static void expect_found(const ltea_prach_result *result, sender ue, double ns, double db)
{
    const int place = place_of(result, ue.preamble);
    EXPECT_THAT(place >= 0, "preamble %u at %.1f dB is missed", ue.preamble, ue.snr_db);
    EXPECT_NEAR(result->delay_ns[place], ue.delay_ns, ns);
    EXPECT_NEAR(result->snr_db[place], ue.snr_db, db);
}

/* Any format, set, root, zone, carrier, rate, antennas, delay and frequency offset. */
TEST_EACH(one_preamble_is_measured_in_any_cell, 13)
{
    static const unsigned n_zone_configs[] = {16, 15, 13};
    static const double max_offset_hz[] = {400, 1400, 2500};
    const unsigned format = RUN == 12 ? 4 : RUN % 4;
    const ltea_prach_set set = (ltea_prach_set)(RUN / 4 % 3);
    for (unsigned trial = 0; trial < 3; trial++) {
        ltea_prach_config config = cell(
            format, set, (61 * RUN + 271 * trial) % (format == 4 ? 138 : 838),
            (RUN + 5 * trial) % (format == 4 ? 7 : n_zone_configs[set]), 1 + (RUN + trial) % 3);
        config.bandwidth = trial == 0 ? LTEA_BANDWIDTH_1_4_MHZ : LTEA_BANDWIDTH_3_MHZ;
        config.fft_size = 128 * (trial + 1);
        config.false_alarm = 1e-6;
        scene s = scene_open(config, trial == 0 ? 0 : RUN % 10);
        const double prefix_ns =
            1e9 / 15000 * (double)s.layout.prefix_length / (double)config.fft_size;
        const sender ue = {.preamble = random_below(64),
                           .snr_db = 10,
                           .delay_ns = uniform(0, fmin(s.layout.max_delay_ns - 600, prefix_ns)),
                           .offset_hz = uniform(-1, 1) * max_offset_hz[set]};
        scene_reset(&s);
        add_preamble(&s, ue);
        const ltea_prach_result result = scene_detect(&s);
        EXPECT(result.n_preambles == 1);
        expect_found(&result, ue, 100, format == 4 ? 1.5 : 0.6);
        EXPECT_NEAR(result.frequency_offset_hz[0], ue.offset_hz, format == 4 ? 400 : 40);
        scene_close(&s);
    }
}

TEST(a_preamble_later_than_its_prefix_is_found_alone)
{
    scene s = scene_open(cell(0, LTEA_PRACH_UNRESTRICTED, 100, 15, 2), 0);
    const sender ue = {.preamble = 9, .snr_db = 30, .delay_ns = 300400};
    scene_reset(&s);
    add_preamble(&s, ue);
    const ltea_prach_result result = scene_detect(&s);
    EXPECT(result.n_preambles == 1 && result.preamble[0] == 9);
    EXPECT_NEAR(result.delay_ns[0], ue.delay_ns, 100);
    scene_close(&s);
}

/* On one root, on eight, and with Doppler images; from 20 dB down to -8 dB. */
TEST_EACH(eight_preambles_are_found_at_once, 4)
{
    const ltea_prach_config cells[] = {
        cell(0, LTEA_PRACH_UNRESTRICTED, 22, 1, 1), cell(0, LTEA_PRACH_UNRESTRICTED, 400, 1, 2),
        cell(0, LTEA_PRACH_UNRESTRICTED, 0, 11, 4), cell(0, LTEA_PRACH_RESTRICTED_A, 384, 0, 2)};
    scene s = scene_open(cells[RUN], 0);
    unsigned n_wrong = 0;
    const unsigned n_trials = 10;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        sender ues[8];
        const unsigned first = random_below(64);
        const unsigned step = 1 + 2 * random_below(4);
        scene_reset(&s);
        for (unsigned i = 0; i < COUNT(ues); i++) {
            ues[i] = (sender){.preamble = (first + step * i) % 64,
                              .snr_db = 20 - 4.0 * i,
                              .delay_ns = uniform(0, 8000),
                              .offset_hz = uniform(-1, 1) * (RUN == 3 ? 1300 : 200)};
            add_preamble(&s, ues[i]);
        }
        const ltea_prach_result result = scene_detect(&s);
        bool is_right = result.n_preambles == COUNT(ues);
        for (unsigned i = 0; is_right && i < COUNT(ues); i++) {
            is_right = result.preamble[i] == ues[i].preamble &&
                       fabs(result.delay_ns[i] - ues[i].delay_ns) < 260 &&
                       fabs(result.snr_db[i] - ues[i].snr_db) < 2;
        }
        n_wrong += !is_right;
    }
    /* A weak preamble that lies on a Doppler image of a strong one can be lost. */
    EXPECT(n_wrong <= n_trials / 5);
    scene_close(&s);
}

/* Their peaks lie 13 lags apart on one root, where root 1 also has its Doppler images. */
TEST(sixteen_equal_preambles_are_found_at_once)
{
    scene s = scene_open(cell(0, LTEA_PRACH_UNRESTRICTED, 22, 1, 1), 0);
    scene_reset(&s);
    for (unsigned i = 0; i < 16; i++) {
        add_preamble(&s, (sender){.preamble = 20 + i, .snr_db = 5});
    }
    const ltea_prach_result result = scene_detect(&s);
    EXPECT(result.n_preambles == 16);
    for (unsigned i = 0; i < 16; i++) {
        expect_found(&result, (sender){.preamble = 20 + i, .snr_db = 5}, 100, 0.7);
    }
    scene_close(&s);
}

TEST(the_delay_is_that_of_the_first_strong_path)
{
    scene s = scene_open(cell(0, LTEA_PRACH_UNRESTRICTED, 100, 3, 2), 0);
    scene_reset(&s);
    add_preamble(&s, (sender){.preamble = 5, .snr_db = -3, .delay_ns = 2000});
    add_preamble(&s, (sender){.preamble = 5, .snr_db = 0, .delay_ns = 6500});
    const ltea_prach_result result = scene_detect(&s);
    EXPECT(result.n_preambles == 1);
    expect_found(&result, (sender){.preamble = 5, .snr_db = 1.76, .delay_ns = 2000}, 150, 0.6);
    scene_close(&s);
}

/* The first antenna is dead, the second a copy of the third, and the gains span 1e30. */
TEST(unequal_antennas_change_nothing)
{
    static const float gains[] = {0, 1e-20F, 1e10F, 3};
    ltea_prach_config config = cell(0, LTEA_PRACH_UNRESTRICTED, 22, 1, 4);
    config.false_alarm = 1e-6;
    scene s = scene_open(config, 0);
    const sender ue = {.preamble = 63, .snr_db = -10, .delay_ns = 4321};
    EXPECT(scene_detect(&s).n_preambles == 0);
    scene_reset(&s);
    add_preamble(&s, ue);
    memcpy(s.samples + s.length, s.samples + 2 * s.length, s.length * sizeof *s.samples);
    for (size_t i = 0; i < 4 * s.length; i++) {
        s.samples[i] = narrow(gains[i / s.length] * widen(s.samples[i]));
    }
    const ltea_prach_result result = scene_detect(&s);
    EXPECT(result.n_preambles == 1);
    expect_found(&result, ue, 200, 2);
    scene_close(&s);
}

/* An image at -25 dB is the conjugate of the signal, which is the cell's next root. */
TEST_EACH(an_iq_image_is_no_preamble, 3)
{
    ltea_prach_config config = cell(0, LTEA_PRACH_UNRESTRICTED, 0, 12, 1);
    config.bandwidth = LTEA_BANDWIDTH_3_MHZ;
    scene s = scene_open(config, 3 + RUN);
    scene_reset(&s);
    add_preamble(&s, (sender){.preamble = 3, .snr_db = 30, .delay_ns = 7000, .offset_hz = 150});
    for (size_t i = 0; i < s.length; i++) {
        s.samples[i] = narrow(widen(s.samples[i]) + 0.056 * conj(widen(s.samples[i])));
    }
    const ltea_prach_result result = scene_detect(&s);
    EXPECT(result.n_preambles == 1 && result.preamble[0] == 3);
    scene_close(&s);
}

/* 99% at -14.4 dB, at any delay from 0 to 10 us. */
TEST(one_antenna_reaches_its_sensitivity)
{
    SKIP_IF_QUICK();
    scene s = scene_open(cell(0, LTEA_PRACH_UNRESTRICTED, 22, 1, 1), 0);
    const unsigned n_trials = 2000;
    unsigned n_missed = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        const sender ue = {.preamble = trial % 64, .snr_db = -14.4, .delay_ns = uniform(0, 10000)};
        scene_reset(&s);
        add_preamble(&s, ue);
        const ltea_prach_result result = scene_detect(&s);
        n_missed += result.n_preambles != 1 || result.preamble[0] != ue.preamble ||
                    fabs(result.delay_ns[0] - ue.delay_ns) > 1040;
    }
    EXPECT_RATE(n_missed, n_trials, 0.007);
    scene_close(&s);
}

/* The highest offsets lie between two steps of the search, and noise may pick the outer one. */
TEST_EACH(a_weak_preamble_is_found_at_its_sets_highest_offset, 2)
{
    scene s = scene_open(RUN == 0 ? cell(2, LTEA_PRACH_RESTRICTED_A, 384, 0, 1)
                                  : cell(2, LTEA_PRACH_RESTRICTED_B, 30, 0, 1),
                         0);
    for (unsigned trial = 0; trial < 20; trial++) {
        const double offset_hz = (RUN == 0 ? 1400 : 2500) * (trial % 2 == 0 ? 1 : -1);
        scene_reset(&s);
        add_preamble(&s, (sender){.preamble = 5, .snr_db = -13, .offset_hz = offset_hz});
        const ltea_prach_result result = scene_detect(&s);
        EXPECT(place_of(&result, 5) == 0);
    }
    scene_close(&s);
}
