#include "pusch/link.h"

static void draw_grant(test_link *link)
{
    ltea_pusch_grant *const g = &link->grant;
    do {
        g->n_prb = 1 + random_below(link->config.bandwidth);
    } while (!ltea_prb_count_is_valid(g->n_prb));
    g->prb_start = random_below(link->config.bandwidth - g->n_prb + 1);
    g->prb_start_slot1 = random_below(2) ? (int)random_below(link->config.bandwidth - g->n_prb + 1)
                                         : LTEA_NO_HOPPING;
    g->cell_id = random_below(504);
    g->rnti = random_below(65536);
    g->subframe = random_below(10);
    g->cyclic_shift = random_below(8);
    g->dci_cyclic_shift = random_below(8);
    g->delta_ss = random_below(30);
    g->group_hopping = random_below(2);
    g->sequence_hopping = random_below(2);
    g->cover_code = random_below(2);
    g->shortened = random_below(2);
    g->scrambling = random_below(2);
    g->waveform = random_below(2);
    OK(ltea_pusch_grant_set_rate(g, &link->config, 0, 2 + 2 * random_below(4),
                                 0.2 + 0.1 * random_below(7)));
}

TEST_EACH(any_grant_arrives_early_or_late_and_off_frequency, 12)
{
    static const ltea_bandwidth bandwidths[] = {6, 15, 25, 50, 75, 100};
    test_link link = link_plan(bandwidths[RUN / 2], 1 + RUN % 8, "A3-1");
    link.config.cyclic_prefix = RUN % 4 == 3;
    link.fading.timing_offset_ns = RUN % 2 ? 2000 : -2000;
    link.fading.frequency_offset_hz = RUN % 3 ? 300 : -800;
    link_open(&link);
    for (unsigned trial = 0; trial < 20; trial++) {
        draw_grant(&link);
        EXPECT_THAT(link_count_errors(&link, 55, 1) == 0, "trial %u", trial);
        EXPECT_NEAR(link.result.frequency_offset_hz, link.fading.frequency_offset_hz, 50);
        EXPECT_NEAR(link.result.timing_offset_ns, link.fading.timing_offset_ns, 180);
    }
    link_close(&link);
}

TEST(the_grid_holds_unit_power_in_the_allocation_and_nothing_else)
{
    test_link link = link_plan(LTEA_BANDWIDTH_3_MHZ, 1, "A3-2");
    link.grant.prb_start = 2;
    link.grant.prb_start_slot1 = 9;
    link.grant.shortened = true;
    link_open(&link);
    link_new_payload(&link);
    ltea_cf32 *const grid = random_samples(14 * 180, 1);
    OK(ltea_pusch_transmit_grid(link.transmitter, &link.grant, link.payload, link.n_bytes, grid,
                                14 * 180));
    for (size_t symbol = 0; symbol < 14; symbol++) {
        const ltea_cf32 *const row = grid + symbol * 180;
        EXPECT_NEAR(mean_power(row + (symbol < 7 ? 24 : 108), 72), symbol < 13, 1e-5);
        EXPECT_NEAR(mean_power(row, 180) * 180 / 72, symbol < 13, 1e-5);
    }
    link_close(&link);
}

/*
 * The manual's SNRs for 10% BLER hold within 0.3 dB. That far above, the BLER is 3% or less, and
 * that far below 30% or more: both are four standard deviations of 100 blocks from 10%.
 */
TEST_EACH(sensitivity_in_awgn, 3)
{
    SKIP_IF_QUICK();
    static const struct {
        const char *frc;
        ltea_bandwidth bandwidth;
        double snr_db;
    } rows[] = {{"A3-4", 25, -1.5}, {"A4-5", 25, 10.3}, {"A5-7", 100, 18.4}};
    test_link link = link_plan(rows[RUN].bandwidth, 1, rows[RUN].frc);
    link_open(&link);
    EXPECT(link_count_errors(&link, rows[RUN].snr_db + 0.3, 100) <= 10);
    EXPECT_NEAR(link.result.snr_db, rows[RUN].snr_db + 0.3, 0.8);
    EXPECT(link_count_errors(&link, rows[RUN].snr_db - 0.3, 100) > 10);
    link_close(&link);
}

TEST_EACH(every_receiver_option_works_in_fading, 6)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 2, "A4-3");
    link.config.estimation = RUN % 3;
    link.config.equalization = RUN / 2;
    link.config.demapper = RUN % 2;
    link.config.turbo_algorithm = (RUN + 1) % 3;
    link.fading.profile = LTEA_PROFILE_EVA;
    link.fading.doppler_hz = 70;
    link_open(&link);
    EXPECT(link_count_errors(&link, 30, 10) == 0);
    link_close(&link);
}

TEST(the_input_may_have_any_scale)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 2, "A5-2");
    link_open(&link);
    link_new_payload(&link);
    for (int exponent = -28; exponent <= 12; exponent += 4) {
        link_send(&link, 25);
        for (size_t i = 0; i < link.n_received; i++) {
            link.received[i] = narrow(widen(link.received[i]) * pow(10, exponent));
        }
        EXPECT(link_receive(&link, NULL));
        EXPECT_NEAR(10 * log10(link.result.noise_variance), 20 * exponent - 25, 1);
    }
    link_close(&link);
}

TEST(harq_delivers_what_one_transmission_cannot)
{
    test_link link = link_plan(LTEA_BANDWIDTH_5_MHZ, 1, "A4-5");
    ltea_harq_buffer *harq = NULL;
    OK(ltea_harq_buffer_create(link.grant.n_bits[0], &harq));
    link_open(&link);
    link_new_payload(&link);
    link_send(&link, 6);
    EXPECT(!link_receive(&link, &harq));
    link.grant.rv[0] = 2;
    link_send(&link, 6);
    EXPECT(!link_receive(&link, NULL) && link_receive(&link, &harq));
    link_close(&link);
    ltea_harq_buffer_destroy(harq);
}

TEST_EACH(silence_noise_and_nan_are_never_reported_good, 8)
{
    enum {
        GRID = 14 * 72
    };
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 1, "A3-1");
    link.grant.scrambling = RUN % 2;
    OK(ltea_pusch_grant_set_rate(&link.grant, &link.config, 0, 2 + RUN / 2 * 2, 0.15));
    link_open(&link);
    link_new_payload(&link);
    ltea_cf32 *const response = BUFFER(ltea_cf32, GRID);
    OK(ltea_channel_response(link.channel, 0, response, GRID));
    for (unsigned trial = 0; trial < 500; trial++) {
        const float variance = trial == 0 ? 0 : from_db(-(double)(trial % 40));
        OK(ltea_random_gaussian(test_random, variance, link.received, link.n_received));
        EXPECT(!link_receive(&link, NULL) && isfinite(link.result.snr_db));
        OK(ltea_pusch_receive_grid(link.receiver, &link.grant, link.received, GRID,
                                   known_channel(response, GRID, variance), NULL, 0, link.decoded,
                                   link.n_bytes, &link.result));
        EXPECT(!link.result.crc_ok[0]);
    }
    memset(link.payload, 0, link.n_bytes);
    link_send(&link, 30);
    EXPECT(link_receive(&link, NULL));
    link.received[77].re = NAN;
    REFUSED(ltea_pusch_receive(link.receiver, &link.grant, link.received, link.n_received, NULL, 0,
                               link.decoded, link.n_bytes, &link.result),
            "samples[77]");
    link_close(&link);
}

TEST(a_grid_decodes_with_an_estimated_or_a_known_channel)
{
    enum {
        GRID = 14 * 300
    };
    test_link link = link_plan(LTEA_BANDWIDTH_5_MHZ, 2, "A4-4");
    link.grant.prb_start_slot1 = 10;
    link.fading.profile = LTEA_PROFILE_ETU;
    link_open(&link);
    link_new_payload(&link);
    ltea_cf32 *const response = BUFFER(ltea_cf32, 2 * GRID);
    OK(ltea_pusch_transmit_grid(link.transmitter, &link.grant, link.payload, link.n_bytes,
                                link.sent, GRID));
    OK(ltea_channel_apply_grid(link.channel, 0.01F, link.sent, GRID, link.received, 2 * GRID));
    OK(ltea_channel_response(link.channel, 0, response, 2 * GRID));
    OK(ltea_pusch_receive_grid(link.receiver, &link.grant, link.received, 2 * GRID, NULL, NULL, 0,
                               link.decoded, link.n_bytes, &link.result));
    EXPECT(link.result.crc_ok[0]);
    const double estimated_snr_db = link.result.snr_db;
    OK(ltea_pusch_receive_grid(link.receiver, &link.grant, link.received, 2 * GRID,
                               known_channel(response, 2 * GRID, 0.01F), NULL, 0, link.decoded,
                               link.n_bytes, &link.result));
    EXPECT(link.result.crc_ok[0] && memcmp(link.payload, link.decoded, link.n_bytes) == 0);
    EXPECT_NEAR(link.result.snr_db, estimated_snr_db, 0.6);
    link_close(&link);
}

TEST(impossible_grants_are_refused_by_name)
{
    test_link link = link_plan(LTEA_BANDWIDTH_5_MHZ, 1, "A3-2");
    link_open(&link);
    link_new_payload(&link);
    ltea_pusch_grant grants[6] = {link.grant, link.grant, link.grant,
                                  link.grant, link.grant, link.grant};
    grants[0].n_prb = 7;
    grants[1].prb_start = 20;
    grants[2].prb_start_slot1 = -2;
    grants[3].n_bits[0] = 0;
    grants[4].n_prb = 27;
    grants[5].cell_id = 504;
    const char *const words[] = {"n_prb is 7",     "prb_start is 20", "prb_start_slot1 is -2",
                                 "n_bits[0] is 0", "n_prb is 27",     "cell_id is 504"};
    for (size_t i = 0; i < COUNT(grants); i++) {
        REFUSED(ltea_pusch_transmit(link.transmitter, &grants[i], link.payload, link.n_bytes,
                                    link.sent, link.n_sent),
                words[i]);
    }
    REFUSED(ltea_pusch_transmit(link.transmitter, &link.grant, link.payload, link.n_bytes,
                                link.sent, 7679),
            "n_samples is 7679; it must be at least 7680");
    REFUSED(ltea_pusch_receive(link.receiver, &link.grant, link.received, 7680, NULL, 0,
                               link.decoded, 74, &link.result),
            "n_bytes is 74");
    EXPECT(mean_power(link.sent, link.n_sent) == 0);
    link_close(&link);
}
