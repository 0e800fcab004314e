#include "pdsch/scene.h"

TEST_EACH(every_detector_receives_any_grant, 3)
{
    for (unsigned trial = 0; trial < 25; trial++) {
        scene s = random_scene();
        send_payload(&s);
        fade(&s, 4, 1, 35);
        EXPECT_THAT(receive(&s, RUN, NULL) == s.layout.n_codewords, "trial %u", trial);
    }
}

/* The variances scale the LLRs, so they must be the true ones, whatever the precoder and power. */
TEST(equalised_symbols_are_unbiased_with_the_stated_variance)
{
    for (unsigned trial = 0; trial < 40; trial++) {
        scene s = random_scene();
        send_payload(&s);
        fade(&s, s.grant.n_layers > 2 ? 4 : 2, 1, 12);
        const ltea_pdsch_outputs out = all_outputs(&s);
        const ltea_cf32 *const sent = sent_symbols(&s);
        receive_stages(&s, trial % 2 ? LTEA_PDSCH_MMSE : LTEA_PDSCH_MRC, NULL, NULL, &out);
        double sum = 0;
        for (size_t i = 0; i < out.n_symbols; i++) {
            sum += squared(widen(out.symbols[i]) - widen(sent[i])) / out.variances[i];
        }
        EXPECT_NEAR(sum / (double)out.n_symbols, 1, 5 / sqrt((double)s.layout.n_elements));
    }
}

TEST(the_evm_is_the_noise_on_each_codeword)
{
    const ltea_cf32 matrix[] = {{1, 0}, {1, 0}, {0.5F, 0}, {-0.5F, 0}};
    scene s = plain_scene(LTEA_BANDWIDTH_5_MHZ, 2, LTEA_PDSCH_CODEBOOK, 2, 12);
    send_payload(&s);
    pass_through(&s, 2, matrix, 20);
    /* Behind the precoder of PMI 1, the layers have the gains 1 and 1/2. */
    EXPECT(receive(&s, LTEA_PDSCH_MMSE, NULL) == 2);
    EXPECT_NEAR(s.result.evm[0], 0.1, 0.004);
    EXPECT_NEAR(s.result.evm[1], 0.2, 0.01);
    EXPECT(receive(&s, LTEA_PDSCH_ML, NULL) == 2 && s.result.evm[0] == -1);
}

/* With the true channel, srsRAN loses 10% of its blocks at -2.31, 6.12 and 13.42 dB. */
TEST_EACH(sensitivity_in_white_noise, 3)
{
    SKIP_IF_QUICK();
    static const struct {
        unsigned mcs;
        double snr_db;
    } points[] = {{4, -2.4}, {14, 5.5}, {24, 13.0}};
    scene s = plain_scene(LTEA_BANDWIDTH_5_MHZ, 1, LTEA_PDSCH_DIVERSITY, 1, points[RUN].mcs);
    unsigned n_good = 0;
    send_payload(&s);
    for (unsigned trial = 0; trial < 50; trial++) {
        pass_through(&s, 1, &(ltea_cf32){1, 0}, points[RUN].snr_db);
        n_good += receive(&s, LTEA_PDSCH_MMSE, NULL);
    }
    EXPECT_THAT(n_good >= 42, "%u of 50", n_good);
}

/* The second run has one codeword on both layers, for which SIC is the turbo equaliser. */
TEST_EACH(sic_and_ml_decode_where_mmse_cannot, 2)
{
    unsigned n_good[3] = {0};
    scene s = plain_scene(LTEA_BANDWIDTH_3_MHZ, RUN == 0 ? 2 : 4, LTEA_PDSCH_CDD, 2, 9);
    s.grant.single_codeword = RUN == 1;
    s.grant.n_bits[0] = s.grant.n_bits[1] = RUN == 0 ? 3496 : 6712;
    send_payload(&s);
    for (unsigned trial = 0; trial < 10; trial++) {
        fade(&s, 2, 1, 9 + RUN);
        for (unsigned detection = 0; detection < 3; detection++) {
            n_good[detection] += receive(&s, detection, NULL) == s.layout.n_codewords;
            EXPECT(detection == LTEA_PDSCH_SIC || s.result.n_passes == 1);
        }
    }
    EXPECT_THAT(n_good[0] <= 2 && n_good[1] >= 6 && n_good[2] >= 8, "%u, %u and %u", n_good[0],
                n_good[1], n_good[2]);
}

/* Category 1 in mode 4 keeps 15648 bits, so this block's circular buffer is cut to 2/3. */
TEST_EACH(retransmissions_combine_in_a_limited_buffer, 3)
{
    scene s = plain_scene(LTEA_BANDWIDTH_3_MHZ, 2, LTEA_PDSCH_CODEBOOK, 2, 23);
    ltea_harq_buffer *harq[2] = {NULL, NULL};
    OK(ltea_pdsch_soft_buffer_bits(&s.cell, 1, 4, LTEA_MCS_TABLE_64QAM, false,
                                   &s.grant.soft_buffer_bits));
    OK(ltea_harq_buffer_create(s.grant.n_bits[0], &harq[0]));
    OK(ltea_harq_buffer_create(s.grant.n_bits[1], &harq[1]));
    for (unsigned rv = 0; rv < 3; rv++) {
        s.grant.rv[0] = s.grant.rv[1] = rv;
        send_payload(&s);
        fade(&s, 2, 1, 12);
        EXPECT(receive(&s, RUN, NULL) == 0);
        const unsigned n_good = receive(&s, RUN, harq);
        EXPECT(rv == 1 || n_good == rv);
    }
    ltea_harq_buffer_destroy(harq[0]);
    ltea_harq_buffer_destroy(harq[1]);
}

/* A neighbour 10 dB above the signal comes from one direction, which two antennas can null. */
TEST(a_whitened_observation_rejects_a_neighbour)
{
    const ltea_cf32 matrix[] = {{1, 0}, {0, 1}};
    const double complex direction[] = {1, -0.6 - 0.8 * I};
    scene s = plain_scene(LTEA_BANDWIDTH_5_MHZ, 1, LTEA_PDSCH_DIVERSITY, 1, 12);
    send_payload(&s);
    pass_through(&s, 2, matrix, 20);
    const size_t n = s.carrier.n_elements;
    const ltea_cf32 *const neighbour = random_samples(n, 10);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, 2 * n);
    for (size_t i = 0; i < 2 * n; i++) {
        grid[i] = narrow(widen(s.seen.grid[i]) + direction[i / n] * widen(neighbour[i % n]));
    }
    for (unsigned rejects = 0; rejects < 2; rejects++) {
        DEFAULTS(ltea_front_end_config, config);
        ltea_front_end *front_end = NULL;
        config.n_rx = 2;
        config.reject_interference = rejects;
        OK(ltea_front_end_create(&config, &front_end));
        OK(ltea_front_end_observe_grid(front_end, &s.cell, 1, grid, 2 * n, &s.seen, NULL));
        EXPECT(receive(&s, LTEA_PDSCH_MMSE, NULL) == rejects);
        ltea_front_end_destroy(front_end);
    }
}

TEST_EACH(silence_and_noise_are_no_block, 3)
{
    scene s = plain_scene(LTEA_BANDWIDTH_1_4_MHZ, 2, LTEA_PDSCH_CDD, 2, 20);
    send_payload(&s);
    fade(&s, 2, 12, 20);
    s.seen.grid = BUFFER(ltea_cf32, s.seen.n_grid);
    EXPECT(receive(&s, RUN, NULL) == 0);
    s.seen.channel = BUFFER(ltea_cf32, s.seen.n_channel);
    s.seen.noise_variance = 0;
    EXPECT(receive(&s, RUN, NULL) == 0);
    /* A block of zeros that was really sent is received. */
    memset(s.payload, 0, s.layout.n_bytes);
    send_payload(&s);
    fade(&s, 4, 12, 30);
    EXPECT(receive(&s, RUN, NULL) == 2);
}
