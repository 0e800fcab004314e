/* What is not the user's must be reported no more often than the settings allow. */
#include "pusch/search_statistics.h"
#include "search/scene.h"

TEST(significance_is_the_tail_of_the_gamma_distribution)
{
    static const size_t dimensions[] = {1, 2, 16, 180};
    for (size_t k = 0; k < COUNT(dimensions); k++) {
        const size_t n = dimensions[k];
        const double evidence = ltea_search_evidence_for(20, n);
        /* The chance of fewer than n events in a Poisson process. */
        double term = exp(-evidence);
        double tail = 0;
        for (size_t i = 1; i <= n; i++) {
            tail += term;
            term *= evidence / (double)i;
        }
        EXPECT_NEAR(-log(tail), 20, 0.01);
        EXPECT(ltea_gamma_significance((double)n / 2, n) == 0);
    }
}

/* 100 a second for 0.25 s are at most 25, and about a third of that are seen. */
TEST_EACH(noise_is_reported_below_the_stated_rate, 2)
{
    scene s = scene_of(LTEA_BANDWIDTH_1_4_MHZ, RUN == 0 ? 1 : 6);
    s.settings.false_alarm_rate_hz = 100;
    s.config.max_iterations = 1;
    scene_open(&s, 250);
    scene_add_noise(&s, 0);
    const size_t count = scene_search(&s, s.length)->count;
    EXPECT_THAT(count >= 2 && count <= 25, "%zu false alarms", count);
}

/* A PRACH preamble of format 0 (TS 36.211, 5.7.3) in the middle of a 5 MHz carrier. */
static void add_preamble(scene *s, unsigned root, size_t start)
{
    enum {
        N_ZC = 839,
        PREFIX = 792,
        PERIOD = 6144
    };
    /* The spectrum of a Zadoff-Chu sequence is another one. Each tone is summed by recursion. */
    double complex *const sum = BUFFER(double complex, PREFIX + PERIOD);
    for (unsigned k = 0; k < N_ZC; k++) {
        const double complex step = turns(((double)k - 419) / PERIOD);
        double complex tone = turns((double)(root * k * (k + 1) / 2 % N_ZC) / N_ZC) / 10;
        for (size_t i = 0; i < PREFIX + PERIOD; i++) {
            sum[i] += tone;
            tone *= step;
        }
    }
    for (size_t i = 0; i < PREFIX + PERIOD; i++) {
        s->stream[start + i] = narrow(widen(s->stream[start + i]) + sum[i]);
    }
}

TEST_EACH(other_signals_are_not_taken_for_the_user, 5)
{
    scene s = scene_of(LTEA_BANDWIDTH_5_MHZ, 25);
    ltea_pusch_grant other = scene_of(LTEA_BANDWIDTH_5_MHZ, RUN == 2 ? 3 : 25).grant;
    other.cell_id = 5;
    scene_open(&s, RUN == 2 ? 60 : 10);
    for (unsigned i = 0; (RUN == 1 || RUN == 2) && i < s.length / 7680; i++) {
        scene_add(&s, other, i % 10, 7680 * i, 0, 30);
    }
    for (unsigned i = 0; RUN == 3 && i < 3; i++) {
        add_preamble(&s, 129 + 290 * i, 20000 * i);
    }
    /* A DC offset, a spur and clicks. */
    for (size_t i = 0; RUN == 4 && i < s.length; i++) {
        s.stream[i] = narrow(3 + 5 * turns(0.1234 * (double)i) + (i % 3840 == 1000 ? 1000 : 0));
    }
    if (RUN >= 2) {
        scene_add_noise(&s, 0);
    }
    const size_t count = scene_search(&s, s.length)->count;
    EXPECT_THAT(count == 0, "%zu false alarms", count);
}

TEST(a_preamble_on_top_of_the_user_does_not_hide_it)
{
    scene s = scene_of(LTEA_BANDWIDTH_5_MHZ, 25);
    scene_open(&s, 2);
    scene_add(&s, s.grant, 1, 3000, 0, 0);
    add_preamble(&s, 129, 3000);
    scene_add_noise(&s, 10);
    const finds *const found = scene_search(&s, s.length);
    EXPECT(found->count == 1 && rank_of(&found->at[0], 1, 3000, 1) == 0);
}
