#include "support/test.h"

TEST_EACH(sc_fdma_gives_every_block_once_and_keeps_each_user_together, 2)
{
    float *const metrics = BUFFER(float, 150 * 100);
    for (unsigned trial = 0; trial < 1500; trial++) {
        const size_t n_prb = 1 + random_below(100);
        const size_t n_users = 1 + random_below(trial % 10 ? 8 : 150);
        unsigned owners[100];
        bool seen[150] = {false};
        for (size_t i = 0; i < n_users * n_prb; i++) {
            metrics[i] = (float)random_below(trial % 3 ? 1000 : 1 + trial % 4);
        }
        memset(owners, 0xFF, sizeof owners);
        OK(ltea_schedule(RUN ? LTEA_SCHEDULER_BLIND : LTEA_SCHEDULER_EXPANSION, trial, metrics,
                         n_users * n_prb, owners, n_prb));
        for (size_t prb = 0; prb < n_prb; prb++) {
            EXPECT(owners[prb] < n_users);
            EXPECT(!seen[owners[prb]] || owners[prb] == owners[prb - 1]);
            seen[owners[prb]] = true;
        }
    }
}

TEST(the_schedulers_follow_a_worked_example)
{
    static const float metrics[3 * 7] = {1, 9, 5, 1,      6, 1, 1, /**/ 2, 1, 1, 4,
                                         8, 2, 7, /**/ 3, 1, 1, 5, 1,      3, 1};
    static const unsigned expected[3][7] = {
        {0, 0, 0, 2, 1, 1, 1}, {2, 0, 0, 2, 1, 2, 1}, {1, 1, 1, 2, 2, 0, 0}};
    unsigned owners[7];
    for (unsigned scheduler = 0; scheduler < 3; scheduler++) {
        OK(ltea_schedule(scheduler, 1, metrics, COUNT(metrics), owners, 7));
        EXPECT(memcmp(owners, expected[scheduler], sizeof owners) == 0);
    }
    REFUSED(ltea_schedule(0, 0, (const float[]){NAN}, 1, owners, 1), "metrics[0]");
    REFUSED(ltea_schedule(0, 0, metrics, 20, owners, 7), "n_metrics");
}

TEST(with_more_users_than_blocks_everyone_gets_a_turn)
{
    float averages[5] = {0};
    unsigned turns_had[2][5] = {{0}};
    for (unsigned round = 0; round < 100; round++) {
        float metrics[10] = {1, 1, 2, 2, 3, 3, 4, 4, 50, 50};
        float served[5] = {0};
        unsigned owners[2][2];
        OK(ltea_fair_metrics(metrics, 10, averages, 5, metrics, 10));
        OK(ltea_schedule(LTEA_SCHEDULER_EXPANSION, round, metrics, 10, owners[0], 2));
        OK(ltea_schedule(LTEA_SCHEDULER_BLIND, round, metrics, 10, owners[1], 2));
        for (size_t prb = 0; prb < 2; prb++) {
            served[owners[0][prb]] += owners[0][prb] == 4 ? 50 : 1 + (float)owners[0][prb];
            turns_had[0][owners[0][prb]]++;
            turns_had[1][owners[1][prb]]++;
        }
        OK(ltea_fair_update(20, served, 5, averages, 5));
    }
    for (size_t user = 0; user < 5; user++) {
        EXPECT_NEAR(turns_had[0][user], 40, 2);
        EXPECT(turns_had[1][user] == 40);
    }
}

TEST(rates_follow_their_formulas)
{
    double bits = 0;
    OK(ltea_achievable_rate(LTEA_WAVEFORM_OFDM, (const float[]){1, 7}, 2, &bits));
    EXPECT_NEAR(bits, 4, 1e-12);
    OK(ltea_achievable_rate(LTEA_WAVEFORM_SCFDM, (const float[]){1, 7}, 2, &bits));
    EXPECT_NEAR(bits, 2 * log2(16.0 / 5), 1e-12);
}
