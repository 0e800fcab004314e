#include "pusch/link.h"

enum {
    ELEMENTS = 72 * 14
};

static test_link open_link(unsigned n_tx, unsigned n_rx, unsigned n_layers)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, n_rx, "A4-3");
    link.config.n_tx = n_tx;
    link.grant.n_layers = n_layers;
    link.fading.profile = LTEA_PROFILE_EPA;
    link_open(&link);
    return link;
}

static void expect_unit_power_and_no_loss(test_link *link)
{
    EXPECT(link_count_errors(link, 80, 3) == 0);
    EXPECT_NEAR(mean_power(link_grid(link), link->config.n_tx * ELEMENTS) * link->config.n_tx,
                link->grant.shortened ? 13.0 / 14 : 1, 0.07);
}

/* TS 36.211, 5.3.1 and 5.3.2A, step by step from the modules. */
TEST_EACH(codewords_are_scrambled_and_mapped_to_layers_as_specified, 4)
{
    static const unsigned first_layers[4][3] = {{0, 2, 2}, {0, 1, 2}, {0, 1, 3}, {0, 2, 4}};
    test_link link = open_link(4, 4, first_layers[RUN][2]);
    link.grant.single_codeword = RUN == 0;
    link.grant.waveform = LTEA_WAVEFORM_OFDM;
    link.grant.rnti = 77;
    OK(ltea_pusch_grant_set_mcs(&link.grant, 0, LTEA_MCS_TABLE_64QAM, 5));
    OK(ltea_pusch_grant_set_mcs(&link.grant, 1, LTEA_MCS_TABLE_64QAM, 21));
    link_new_payload(&link);
    const ltea_cf32 *const grid = link_grid(&link);
    DEFAULTS(ltea_transport_config, capacity);
    DEFAULTS(ltea_transport_format, format);
    ltea_transport_encoder *encoder = NULL;
    OK(ltea_transport_encoder_create(&capacity, &encoder));
    for (unsigned q = 0; q < ltea_pusch_codewords(&link.grant); q++) {
        format.n_layers = first_layers[RUN][q + 1] - first_layers[RUN][q];
        format.modulation = link.grant.modulation[q];
        OK(ltea_tbs_lookup(q == 0 ? 5 : 19, 6 * format.n_layers, 1, &format.n_bits));
        const size_t n_symbols = 12 * 72 * (size_t)format.n_layers;
        format.n_coded_bits = n_symbols * format.modulation;
        uint8_t *const bits = BUFFER(uint8_t, format.n_coded_bits);
        ltea_cf32 *const symbols = BUFFER(ltea_cf32, n_symbols);
        OK(ltea_transport_encode(encoder, &format, link.payload + q * link.grant.n_bits[0] / 8,
                                 format.n_bits / 8, bits, format.n_coded_bits));
        OK(ltea_scramble_bits(77 * 16384 + q * 8192, bits, format.n_coded_bits));
        OK(ltea_modulate(format.modulation, bits, format.n_coded_bits, symbols, n_symbols));
        for (size_t i = 0; i < n_symbols; i++) {
            const size_t place = i / format.n_layers;
            const size_t n_pilots = (size_t)(place >= 3 * 72) + (place >= 9 * 72);
            EXPECT_NEAR(widen(grid[(first_layers[RUN][q] + i % format.n_layers) * ELEMENTS + place +
                                   72 * n_pilots]) *
                            sqrt(link.grant.n_layers),
                        widen(symbols[i]), 1e-6);
        }
    }
    ltea_transport_encoder_destroy(encoder);
    expect_unit_power_and_no_loss(&link);
    link_close(&link);
}

TEST_EACH(every_rank_works_with_every_kind_of_precoding, 4 * 2 * 3)
{
    const unsigned rank = 1 + RUN % 4;
    const size_t n_groups = RUN / 8 == 2 ? 6 : 1;
    test_link link = open_link(4, 4, rank);
    ltea_cf32 precoders[LTEA_MAX_CODEBOOK_VALUES];
    OK(ltea_codebook_entries(LTEA_CODEBOOK_REL8, 4, rank, precoders, COUNT(precoders)));
    link.grant.waveform = RUN / 4 % 2;
    link.grant.precoders = RUN / 8 > 0 ? precoders : NULL;
    link.grant.n_precoders = n_groups * 4 * rank;
    link.grant.antenna_pilots = n_groups > 1;
    expect_unit_power_and_no_loss(&link);
    link_close(&link);
}

TEST_EACH(every_diversity_code_works_on_even_and_odd_subframes, 7 * 2 * 2)
{
    const ltea_diversity code = 1 + RUN % 7;
    test_link link = open_link(ltea_diversity_antennas(code), 1, 1);
    link.grant.diversity = code;
    link.grant.shortened = RUN / 7 % 2;
    link.grant.waveform = RUN / 14;
    expect_unit_power_and_no_loss(&link);
    link_close(&link);
}

TEST(each_codeword_has_its_own_harq_buffer)
{
    test_link link = open_link(2, 2, 2);
    ltea_harq_buffer *harq[2] = {NULL};
    OK(ltea_pusch_grant_set_mcs(&link.grant, 0, LTEA_MCS_TABLE_64QAM, 0));
    OK(ltea_pusch_grant_set_mcs(&link.grant, 1, LTEA_MCS_TABLE_64QAM, 28));
    OK(ltea_harq_buffer_create(link.grant.n_bits[0], &harq[0]));
    OK(ltea_harq_buffer_create(link.grant.n_bits[1], &harq[1]));
    link_new_payload(&link);
    link_send(&link, 12);
    EXPECT(!link_receive(&link, harq) && link.result.crc_ok[0]);
    bool done = false;
    for (unsigned round = 1; !done && round < 8; round++) {
        link.payload[0]++;
        OK(ltea_harq_buffer_reset(harq[0]));
        link.grant.rv[1] = round % 4;
        link_send(&link, 12);
        done = link_receive(&link, harq);
    }
    EXPECT(done);
    ltea_harq_buffer_destroy(harq[0]);
    ltea_harq_buffer_destroy(harq[1]);
    link_close(&link);
}

/* Adds a user who is 400 Hz off, on a channel of their own. */
static test_link add_user(test_link *to, unsigned cell_id, double gain_db)
{
    test_link other = link_plan(LTEA_BANDWIDTH_1_4_MHZ, to->config.n_rx, "A3-2");
    other.grant.dci_cyclic_shift = 3;
    other.grant.cell_id = cell_id;
    other.fading.profile = LTEA_PROFILE_EPA;
    other.fading.frequency_offset_hz = 400;
    other.fading.tx_gains_db = &gain_db;
    other.fading.n_tx_gains = 1;
    other.n_drops = 1000;
    link_open(&other);
    link_new_payload(&other);
    link_send(&other, 100);
    for (size_t i = 0; i < to->n_received; i++) {
        to->received[i] = narrow(widen(to->received[i]) + widen(other.received[i]));
    }
    link_close(&other);
    return other;
}

TEST(two_users_on_the_same_resources_are_both_received)
{
    test_link link = open_link(1, 2, 1);
    link_new_payload(&link);
    link_send(&link, 30);
    test_link other = add_user(&link, 0, 0);
    link.grant.partner = &other.grant;
    memcpy(link.payload + link.n_bytes, other.payload, other.n_bytes);
    link.n_bytes += other.n_bytes;
    EXPECT(link_receive(&link, NULL));
    other.grant.dci_cyclic_shift = 0;
    REFUSED(ltea_pusch_receive(link.receiver, &link.grant, link.received, link.n_received, NULL, 0,
                               link.decoded, link.n_bytes, &link.result),
            "cyclic shifts");
    link_close(&link);
}

TEST_EACH(an_interferer_is_survived_only_with_rejection, 2)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 4, "A4-3");
    link.config.reject_interference = RUN;
    link.fading.profile = LTEA_PROFILE_EPA;
    link_open(&link);
    link_new_payload(&link);
    link_send(&link, 30);
    add_user(&link, 100, 3);
    EXPECT(link_receive(&link, NULL) == RUN);
    link_close(&link);
}

TEST(sounding_measures_every_antenna_pair)
{
    test_link link = open_link(4, 2, 1);
    ltea_cf32 *const sent = BUFFER(ltea_cf32, 4 * ELEMENTS);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, 2 * ELEMENTS);
    ltea_cf32 *const truth = BUFFER(ltea_cf32, 8 * ELEMENTS);
    ltea_cf32 *const measured = BUFFER(ltea_cf32, 8 * 72);
    OK(ltea_pusch_transmit_pilots(link.transmitter, &link.grant, sent, 4 * ELEMENTS));
    OK(ltea_channel_apply_grid(link.channel, 0.01F, sent, 4 * ELEMENTS, grid, 2 * ELEMENTS));
    OK(ltea_channel_response(link.channel, 0, truth, 8 * ELEMENTS));
    OK(ltea_pusch_receive_pilots(link.receiver, &link.grant, grid, 2 * ELEMENTS, measured, 8 * 72,
                                 &link.result));
    EXPECT_NEAR(link.result.noise_variance, 0.01, 0.003);
    for (size_t pair = 0; pair < 8; pair++) {
        EXPECT_NEAR(mean_squared_error(measured + pair * 72, truth + pair * ELEMENTS, 72), 0,
                    0.005);
    }
    link_close(&link);
}

TEST(more_layers_than_receive_antennas_fail_cleanly)
{
    test_link link = open_link(4, 1, 4);
    EXPECT(link_count_errors(&link, 80, 2) == 2 && isfinite(link.result.snr_db));
    link_close(&link);
}

TEST(grants_that_do_not_fit_the_antennas_are_refused)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 2, "A4-3");
    size_t n_bytes = 0;
    link.config.n_tx = 2;
    link.grant.n_layers = 3;
    REFUSED(ltea_pusch_payload_size(&link.config, &link.grant, &n_bytes), "n_layers is 3");
    link.grant.n_layers = 1;
    link.grant.diversity = LTEA_DIVERSITY_EA_STC;
    REFUSED(ltea_pusch_payload_size(&link.config, &link.grant, &n_bytes), "diversity needs 4");
    link.grant.diversity = LTEA_DIVERSITY_NONE;
    link.grant.precoders = random_samples(10, 1);
    link.grant.n_precoders = 10;
    REFUSED(ltea_pusch_payload_size(&link.config, &link.grant, &n_bytes), "n_precoders gives 5");
}
