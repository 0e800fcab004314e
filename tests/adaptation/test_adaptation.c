#include "support/test.h"

static ltea_mcs_set *family(ltea_mcs_family which, unsigned n_prb)
{
    ltea_mcs_set *set = NULL;
    OK(ltea_mcs_set_create(&set));
    OK(ltea_mcs_set_add_family(set, which, n_prb, 1, 12));
    return set;
}

TEST(effective_snrs_follow_their_formulas)
{
    double snr = 0;
    OK(ltea_effective_snr(LTEA_WAVEFORM_OFDM, 0, 2, (const float[]){7, 1, 3}, 3, &snr));
    EXPECT_NEAR(snr, -2 * log((exp(-3.5) + exp(-0.5) + exp(-1.5)) / 3), 1e-9);
    OK(ltea_effective_snr(LTEA_WAVEFORM_SCFDM, 2, 1, (const float[]){1, 7}, 2, &snr));
    EXPECT_NEAR(snr, 11.0 / 5, 1e-9);
    OK(ltea_effective_snr(LTEA_WAVEFORM_OFDM, 0, 1, (const float[]){2e6F, 1e6F}, 2, &snr));
    EXPECT_NEAR(snr, 1e6 + log(2), 1e-6);
}

/* The table is measured with other sizes and rates, and through no PUSCH chain. */
TEST_EACH(the_built_in_curves_predict_the_link_in_awgn, 3)
{
    enum {
        ELEMENTS = 72 * 14,
        N_BLOCKS = 100
    };
    const unsigned index = 3 + 11 * RUN;
    ltea_mcs_set *const set = family(LTEA_MCS_FAMILY_64QAM, 6);
    DEFAULTS(ltea_adaptation_config, flat);
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    DEFAULTS(ltea_pusch_result, result);
    float snr = 0.1F;
    double bler = 1;
    while (bler > 0.5) {
        snr *= 1.002F;
        OK(ltea_mcs_predict(set, index, &flat, &snr, 1, &bler));
    }
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    grant.n_prb = 6;
    OK(ltea_pusch_grant_set_mcs(&grant, 0, LTEA_MCS_TABLE_64QAM, index));
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_pusch_receiver *receiver = NULL;
    OK(ltea_pusch_transmitter_create(&config, &transmitter));
    OK(ltea_pusch_receiver_create(&config, &receiver));
    ltea_cf32 *const grid = BUFFER(ltea_cf32, ELEMENTS);
    ltea_cf32 *const ones = BUFFER(ltea_cf32, ELEMENTS);
    for (size_t i = 0; i < ELEMENTS; i++) {
        ones[i].re = 1;
    }
    unsigned n_good[2] = {0, 0};
    for (unsigned i = 0; i < 2 * N_BLOCKS; i++) {
        uint8_t *const payload = random_bytes(grant.n_bits[0] / 8);
        OK(ltea_pusch_transmit_grid(transmitter, &grant, payload, grant.n_bits[0] / 8, grid,
                                    ELEMENTS));
        const float noise = from_db(i % 2 ? -0.3 : 0.3) / snr;
        OK(ltea_random_add_noise(test_random, noise, grid, ELEMENTS));
        OK(ltea_pusch_receive_grid(receiver, &grant, grid, ELEMENTS,
                                   known_channel(ones, ELEMENTS, noise), NULL, 0, payload,
                                   grant.n_bits[0] / 8, &result));
        n_good[i % 2] += result.crc_ok[0];
    }
    /* The link has a BLER of one half within 0.3 dB of the prediction. */
    EXPECT_THAT(n_good[0] < N_BLOCKS / 2 && n_good[1] > N_BLOCKS / 2, "%u, %u", n_good[0],
                n_good[1]);
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_pusch_receiver_destroy(receiver);
    ltea_mcs_set_destroy(set);
}

TEST_EACH(selection_is_the_best_throughput_under_the_target, 3)
{
    ltea_mcs_set *const set = family(RUN, 1 + 12 * RUN);
    DEFAULTS(ltea_adaptation_config, config);
    config.waveform = LTEA_WAVEFORM_OFDM;
    DEFAULTS(ltea_mcs, mcs);
    config.n_snapshots = 2;
    config.n_bundled = 2;
    for (int offset_db = -25; offset_db < 35; offset_db++) {
        float sinr[12];
        size_t chosen = 99;
        size_t expected = 0;
        double best = 0;
        config.offset_db = offset_db;
        OK(ltea_random_uniform(test_random, sinr, 12));
        OK(ltea_mcs_select(set, &config, sinr, 12, &chosen));
        for (size_t index = 0; index < ltea_mcs_set_size(set); index++) {
            double bler = 0;
            OK(ltea_mcs_predict(set, index, &config, sinr, 12, &bler));
            OK(ltea_mcs_set_get(set, index, &mcs));
            if (bler < 0.19 && (1 - bler) * (double)mcs.n_bits >= best) {
                best = (1 - bler) * (double)mcs.n_bits;
                expected = index;
            }
        }
        EXPECT(chosen == expected);
    }
    ltea_mcs_set_destroy(set);
}

TEST(a_host_can_bring_its_own_curve)
{
    ltea_mcs_set *set = NULL;
    DEFAULTS(ltea_adaptation_config, config);
    config.waveform = LTEA_WAVEFORM_OFDM;
    DEFAULTS(ltea_mcs, mcs);
    const float sinr[2] = {10, 10};
    size_t index = 0;
    double bler = 0;
    OK(ltea_mcs_set_create(&set));
    REFUSED(ltea_mcs_select(set, &config, sinr, 2, &index), "set is empty");
    mcs.n_bits = mcs.n_elements = 1000;
    mcs.n_points = 2;
    mcs.snr_db = (const double[]){9, 11};
    mcs.bler = (const double[]){0.01, 1};
    REFUSED(ltea_mcs_set_add(set, &mcs), "bler[1]");
    mcs.bler = (const double[]){1, 0.01};
    OK(ltea_mcs_set_add(set, &mcs));
    config.n_bundled = 2;
    OK(ltea_mcs_predict(set, 0, &config, sinr, 2, &bler));
    EXPECT_NEAR(bler, 0.19, 1e-6);
    mcs.n_bits = 500;
    OK(ltea_mcs_set_add(set, &mcs));
    config.target = 1e-6;
    OK(ltea_mcs_select(set, &config, sinr, 2, &index));
    EXPECT(index == 1); /* Neither meets the target, and it has the lower rate. */
    config.target = 1;
    REFUSED(ltea_mcs_select(set, &config, sinr, 2, &index), "target is 1");
    ltea_mcs_set_destroy(set);
}

TEST(the_outer_loop_finds_a_hidden_bias)
{
    DEFAULTS(ltea_outer_loop, loop);
    OK(ltea_outer_loop_update(&loop, true));
    EXPECT_NEAR(loop.offset_db, 0.0556, 1e-4);
    unsigned n_failed = 0;
    for (unsigned i = 0; i < 5000; i++) {
        const bool failed = loop.offset_db + random_samples(1, 2)->re > -3;
        n_failed += failed;
        OK(ltea_outer_loop_update(&loop, !failed));
    }
    EXPECT_NEAR(n_failed, 500, 15);
    EXPECT_NEAR(loop.offset_db, -4.3, 1.2);
}

TEST(feedback_costs_what_the_tables_say)
{
    static const unsigned per_bundling[] = {15, 13, 5};
    unsigned n_bits = 0;
    double target = 0;
    for (unsigned bundling = 0; bundling < 3; bundling++) {
        OK(ltea_adaptation_feedback_bits(bundling, 3, 10, &n_bits));
        EXPECT(n_bits == per_bundling[bundling]);
    }
    OK(ltea_precoder_feedback_bits(6, 25, &n_bits));
    EXPECT(n_bits == 75);
    OK(ltea_precoder_feedback_bits(16, 25, &n_bits));
    EXPECT(n_bits == 100);
    OK(ltea_bundled_target(0.1, 5, &target));
    EXPECT_NEAR(target, 0.40951, 1e-9);
}

TEST(an_outer_loop_passes_its_limit_only_while_a_lower_mcs_remains)
{
    DEFAULTS(ltea_outer_loop, loop);
    for (int i = 0; i < 60; i++) {
        OK(ltea_outer_loop_follow(&loop, false, i < 30 || i >= 50));
    }
    EXPECT_NEAR(loop.offset_db, -10 - 20 * 0.5, 1e-9);
    for (int i = 0; i < 1000; i++) {
        OK(ltea_outer_loop_follow(&loop, true, false));
    }
    EXPECT_NEAR(loop.offset_db, 10, 1e-9);
}
