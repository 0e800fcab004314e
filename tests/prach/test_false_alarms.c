/* The PRACH detector's false-alarm rate, in noise and in what a real cell adds to it. */
#include "prach/scene.h"

/* A high rate shows in few trials. The threshold aims at 0.8 times the rate that is asked for. */
#define FALSE_ALARM 0.05
#define EXPECTED 0.04

static scene open_at_high_rate(ltea_prach_config config, unsigned prb_start)
{
    config.false_alarm = FALSE_ALARM;
    return scene_open(config, prb_start);
}

static void expect_at_most_the_rate(unsigned count, unsigned n_trials)
{
    EXPECT_THAT(count <= n_trials * FALSE_ALARM + 3 * sqrt(n_trials * FALSE_ALARM),
                "%u false alarms in %u occasions", count, n_trials);
}

TEST_EACH(noise_gives_the_rate_that_is_asked_for, 5)
{
    const ltea_prach_config cells[] = {
        cell(0, LTEA_PRACH_UNRESTRICTED, 22, 1, 1), cell(0, LTEA_PRACH_UNRESTRICTED, 22, 6, 4),
        cell(4, LTEA_PRACH_UNRESTRICTED, 0, 1, 8),  cell(2, LTEA_PRACH_UNRESTRICTED, 22, 1, 1),
        cell(0, LTEA_PRACH_RESTRICTED_B, 30, 0, 1),
    };
    scene s = open_at_high_rate(cells[RUN], 0);
    const unsigned n_trials = 600;
    unsigned count = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        scene_reset(&s);
        count += scene_detect(&s).n_preambles > 0;
    }
    EXPECT_RATE(count, n_trials, EXPECTED);
    scene_close(&s);
}

static void draw_spur(scene *s)
{
    OK(ltea_random_gaussian(test_random, 0, s->sent, s->length));
    for (size_t i = 0; i < s->length; i++) {
        s->sent[i].re = 1;
    }
    OK(ltea_frequency_shift(random_below(800000) - 4e5, 3.84e6, 0, s->sent, s->length, s->sent,
                            s->length));
}

static void draw_noise(scene *s)
{
    OK(ltea_random_gaussian(test_random, 1, s->sent, s->length));
}

static void draw_burst(scene *s)
{
    memset(s->sent, 0, s->length * sizeof *s->sent);
    OK(ltea_random_gaussian(test_random, 1, s->sent + 500 + random_below(2500), 200));
}

/* Each interferer reaches all antennas. A preamble must still be found beside it. */
TEST_EACH(the_rate_holds_in_interference, 6)
{
    static const struct {
        void (*draw)(scene *s);
        unsigned n_rx;
        double power_db, preamble_db;
    } cases[] = {
        {draw_pusch, 1, 30, -3}, {draw_pusch, 4, 40, -12}, {draw_spur, 1, 20, -9},
        {draw_spur, 2, 40, -6},  {draw_noise, 4, 30, -12}, {draw_burst, 4, 30, -12},
    };
    ltea_prach_config config = cell(0, LTEA_PRACH_UNRESTRICTED, 22, 1, cases[RUN].n_rx);
    config.bandwidth = LTEA_BANDWIDTH_3_MHZ;
    scene s = open_at_high_rate(config, 4);
    const unsigned n_trials = 150;
    unsigned count = 0;
    unsigned n_missed = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        const bool sends = trial % 5 == 0;
        scene_reset(&s);
        cases[RUN].draw(&s);
        add_interference(&s, cases[RUN].power_db);
        if (sends) {
            add_preamble(&s, (sender){.preamble = 7, .snr_db = cases[RUN].preamble_db});
        }
        const ltea_prach_result result = scene_detect(&s);
        const bool found = sends && place_of(&result, 7) >= 0;
        count += result.n_preambles > found;
        n_missed += sends && !found;
    }
    expect_at_most_the_rate(count, n_trials);
    EXPECT(n_missed <= n_trials / 25);
    scene_close(&s);
}

TEST_EACH(the_rate_holds_beside_a_strong_preamble, 6)
{
    const struct {
        ltea_prach_config config;
        sender ue;
    } cases[] = {
        {cell(0, LTEA_PRACH_UNRESTRICTED, 22, 1, 1), {.delay_ns = 9700, .offset_hz = 500}},
        {cell(0, LTEA_PRACH_UNRESTRICTED, 100, 1, 4), {.delay_ns = 400, .offset_hz = -300}},
        {cell(0, LTEA_PRACH_UNRESTRICTED, 22, 1, 2), {0, 0, 0, 270, LTEA_PROFILE_ETU, 70}},
        {cell(2, LTEA_PRACH_UNRESTRICTED, 300, 1, 1), {0, 0, 1000, 270, LTEA_PROFILE_ETU, 70}},
        {cell(4, LTEA_PRACH_UNRESTRICTED, 0, 4, 2), {0, 0, 0, 270, LTEA_PROFILE_ETU, 70}},
        {cell(0, LTEA_PRACH_RESTRICTED_A, 384, 0, 2), {0, 0, 0, 900, LTEA_PROFILE_EVA, 300}},
    };
    scene s = open_at_high_rate(cases[RUN].config, 0);
    const unsigned n_trials = 50;
    unsigned count = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        sender ue = cases[RUN].ue;
        ue.preamble = random_below(64);
        ue.snr_db = 10 + trial % 50;
        scene_reset(&s);
        add_preamble(&s, ue);
        const ltea_prach_result result = scene_detect(&s);
        EXPECT(result.n_preambles > 0 && result.preamble[0] == ue.preamble);
        count += result.n_preambles > 1;
    }
    expect_at_most_the_rate(count, n_trials);
    scene_close(&s);
}
