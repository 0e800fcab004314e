/* Noise that differs between symbols or antennas, and what the result says of the signal. */
#include "pusch/link.h"

enum {
    SAMPLES = 1920,
    SYMBOL = 137 /* With its prefix, at 1.4 MHz. */
};

static test_link small_link(unsigned n_rx, unsigned n_prb, unsigned mcs)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, n_rx, "A3-1");
    link.grant.n_prb = n_prb;
    OK(ltea_pusch_grant_set_mcs(&link.grant, 0, LTEA_MCS_TABLE_64QAM, mcs));
    return link;
}

static ltea_cf32 *symbol_of(const test_link *link, size_t rx, size_t symbol)
{
    return link->received + rx * SAMPLES + symbol * SYMBOL + symbol / 7 + 1;
}

TEST_EACH(a_burst_costs_only_its_symbol_wherever_it_falls, 14)
{
    test_link link = small_link(1 + RUN % 2, RUN % 3 ? 6 : 3, 14);
    link.config.detection = RUN % 4 == 2 ? LTEA_DETECTION_SIC : LTEA_DETECTION_LINEAR;
    link.config.reestimate = RUN % 4 == 2;
    link_open(&link);
    for (unsigned trial = 0; trial < 10; trial++) {
        link_new_payload(&link);
        link_send(&link, 20);
        for (size_t rx = 0; rx < link.config.n_rx; rx++) {
            OK(ltea_random_add_noise(test_random, from_db(trial % 2 ? 5 : 35),
                                     symbol_of(&link, rx, RUN), SYMBOL));
        }
        EXPECT_THAT(trial < 8 ? link_receive(&link, NULL) : link_receive_grid(&link), "trial %u",
                    trial);
    }
    link_close(&link);
}

/* MCS 28 has too little parity to lose three symbols. */
TEST(a_burst_on_one_antenna_leaves_its_symbols_to_the_other)
{
    test_link link = small_link(2, 6, 28);
    link_open(&link);
    for (unsigned symbol = 0; symbol < 12; symbol++) {
        link_new_payload(&link);
        link_send(&link, 25);
        OK(ltea_random_add_noise(test_random, 100, symbol_of(&link, symbol % 2, symbol),
                                 3 * SYMBOL));
        EXPECT_THAT(link_receive(&link, NULL), "symbol %u", symbol);
    }
    link_close(&link);
}

/*
 * Neither a burst 6 dB below the signal nor a gap shows as excess energy. The second transmission
 * could not outvote LLRs with the first one's SNR.
 */
TEST_EACH(a_spoilt_symbol_does_not_poison_the_harq_buffer, 3)
{
    test_link link = small_link(1, 6, 28);
    link_open(&link);
    ltea_harq_buffer *harq = NULL;
    OK(ltea_harq_buffer_create(link.grant.n_bits[0], &harq));
    for (unsigned trial = 0; trial < 10; trial++) {
        OK(ltea_harq_buffer_reset(harq));
        link_new_payload(&link);
        link_send(&link, 40);
        for (size_t symbol = 5; symbol < 8; symbol++) {
            if (RUN == 2) {
                memset(symbol_of(&link, 0, symbol), 0, SYMBOL * sizeof(ltea_cf32));
            } else {
                OK(ltea_random_add_noise(test_random, from_db(RUN ? -6 : 20),
                                         symbol_of(&link, 0, symbol), SYMBOL));
            }
        }
        EXPECT(!link_receive(&link, &harq));
        link_send(&link, 20);
        EXPECT_THAT(link_receive(&link, &harq), "trial %u", trial);
    }
    ltea_harq_buffer_destroy(harq);
    link_close(&link);
}

/*
 * Maximum-ratio combining adds the antennas' SNRs. The mean EVM of 20 subframes has a deviation of
 * 0.04 dB, and estimating the channel costs up to 0.2 dB.
 */
TEST_EACH(antennas_combine_by_their_own_snrs, 5)
{
    static const struct {
        unsigned n_rx;
        double more_noise, gain; /* Of all but the first antenna. */
    } cases[] = {{2, 3, 1}, {2, 30, 1}, {4, 1e4, 1}, {2, 0, 30}, {4, 0, 0}};
    enum {
        TRIALS = 20
    };
    const double snr = from_db(14);
    test_link link = small_link(cases[RUN].n_rx, 6, 15);
    link_open(&link);
    double evm = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        link_new_payload(&link);
        link_send(&link, 14);
        OK(ltea_random_add_noise(test_random, (float)(cases[RUN].more_noise / snr),
                                 link.received + SAMPLES, link.n_received - SAMPLES));
        for (size_t i = SAMPLES; i < link.n_received; i++) {
            link.received[i] = narrow(cases[RUN].gain * widen(link.received[i]));
        }
        EXPECT(link_receive(&link, NULL));
        evm += link.result.evm[0] / TRIALS;
    }
    const double others =
        cases[RUN].gain > 0 ? (cases[RUN].n_rx - 1) / (1 + cases[RUN].more_noise) : 0;
    EXPECT_NEAR(-20 * log10(evm), 10 * log10(snr * (1 + others)) - 0.1, 0.25);
    link_close(&link);
}

/* The lower SNRs are near where each MCS stops decoding, and a tenth to a third of the decisions
 * are wrong. */
TEST_EACH(the_evm_is_that_of_the_noise_even_with_wrong_decisions, 6)
{
    static const unsigned mcs[] = {4, 14, 24};
    static const double snrs_db[] = {2, 9, 16, 30, 30, 30};
    enum {
        TRIALS = 20
    };
    test_link link = small_link(1, 6, mcs[RUN % 3]);
    link_open(&link);
    double evm = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        link_count_errors(&link, snrs_db[RUN], 1);
        evm += link.result.evm[0] / TRIALS;
        EXPECT(link.result.evm[1] == -1);
    }
    EXPECT_NEAR(-20 * log10(evm), snrs_db[RUN] - 0.05, 0.25);
    link_close(&link);
}

TEST(pilots_are_found_without_the_rnti_but_not_in_noise_or_another_cell)
{
    enum {
        TRIALS = 300
    };
    test_link link = small_link(1, 6, 10);
    link.config.max_iterations = 1;
    link_open(&link);
    unsigned n_false = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        link.grant.rnti = link.grant.cell_id = 0;
        link_new_payload(&link);
        link_send(&link, trial % 2 ? -3 : -100);
        link.grant.rnti = 1;
        EXPECT(!link_receive(&link, NULL));
        EXPECT(trial % 2 == 0 || link.result.pilots_found);
        link.grant.cell_id = 7;
        link_receive(&link, NULL);
        n_false += link.result.pilots_found;
    }
    /* At 0.1%, more than 3 happen once in 4000 runs. */
    EXPECT(n_false <= 3);
    link_close(&link);
}

/* The interferer's direction changes with every subcarrier and slot, so no coarser covariance
 * helps. */
TEST_EACH(an_interferer_is_nulled_with_a_covariance_for_each_subcarrier, 2)
{
    enum {
        WIDTH = 72,
        ELEMENTS = 14 * WIDTH
    };
    const size_t n_matrices = (RUN + 1) * WIDTH;
    const float noise = 1e-4F;
    test_link link = small_link(2, 6, 20);
    link_open(&link);
    link_new_payload(&link);
    const ltea_cf32 *const sent = link_grid(&link);
    const ltea_cf32 *const interference = random_samples(ELEMENTS, 10);
    ltea_cf32 *const response = BUFFER(ltea_cf32, 2 * ELEMENTS);
    ltea_cf32 *const grid = random_samples(2 * ELEMENTS, noise);
    ltea_cf32 *const covariances = BUFFER(ltea_cf32, 4 * n_matrices);
    for (size_t i = 0; i < ELEMENTS; i++) {
        const size_t matrix = i % WIDTH + (i >= ELEMENTS / 2 ? RUN * WIDTH : 0);
        const double complex direction = turns(0.15 + 0.7 * fmod(0.618 * (double)matrix, 1));
        response[i] = response[ELEMENTS + i] = (ltea_cf32){1, 0};
        grid[i] = narrow(widen(grid[i]) + widen(sent[i]) + widen(interference[i]));
        grid[ELEMENTS + i] =
            narrow(widen(grid[ELEMENTS + i]) + widen(sent[i]) + direction * widen(interference[i]));
        covariances[4 * matrix] = covariances[4 * matrix + 3] = (ltea_cf32){10 + noise, 0};
        covariances[4 * matrix + 1] = narrow(10 * conj(direction));
        covariances[4 * matrix + 2] = narrow(10 * direction);
    }
    ltea_pusch_knowledge known = *known_channel(response, 2 * ELEMENTS, noise);
    known.covariances = covariances;
    known.n_covariances = 4 * n_matrices;
    OK(ltea_pusch_receive_grid(link.receiver, &link.grant, grid, 2 * ELEMENTS, &known, NULL, 0,
                               link.decoded, link.n_bytes, &link.result));
    EXPECT(link.result.crc_ok[0] && link.result.evm[0] < 0.03);
    known.n_covariances = 4 * 48;
    REFUSED(ltea_pusch_receive_grid(link.receiver, &link.grant, grid, 2 * ELEMENTS, &known, NULL, 0,
                                    link.decoded, link.n_bytes, &link.result),
            "48 groups");
    link_close(&link);
}
