/* What a real radio adds to a subframe: frequency and DC offsets, echoes and other users. */
#include "pusch/ici.h"
#include "pusch/link.h"

static test_link narrow_link(unsigned n_rx, unsigned n_prb, unsigned mcs)
{
    test_link link = link_plan(LTEA_BANDWIDTH_5_MHZ, n_rx, "A3-1");
    link.grant.n_prb = n_prb;
    OK(ltea_pusch_grant_set_mcs(&link.grant, 0, LTEA_MCS_TABLE_64QAM, mcs));
    return link;
}

static void add_tone(test_link *link, double complex amplitude, double hz)
{
    const size_t n_samples = link->n_received / link->config.n_rx;
    for (size_t i = 0; i < link->n_received; i++) {
        const double seconds = 1e-3 * (double)(i % n_samples) / (double)n_samples;
        link->received[i] = narrow(widen(link->received[i]) + amplitude * turns(hz * seconds));
    }
}

/* Adds another user's subframe to every antenna, with no fading. */
static void add_user(test_link *link, const ltea_pusch_grant *grant, double gain_db, double hz)
{
    const uint8_t *const payload = random_bytes(link->n_bytes);
    OK(ltea_pusch_transmit(link->transmitter, grant, payload, link->n_bytes, link->sent,
                           link->n_sent));
    const double amplitude = pow(10, gain_db / 20);
    for (size_t i = 0; i < link->n_received; i++) {
        const size_t k = i % link->n_sent;
        const double complex value =
            widen(link->sent[k]) * turns(hz * 1e-3 * (double)k / (double)link->n_sent);
        link->received[i] = narrow(widen(link->received[i]) + amplitude * value);
    }
}

TEST_EACH(ici_is_cancelled_up_to_the_edges_of_the_allocation, 4)
{
    enum {
        FIRST = 36,
        SAMPLES = 7680,
        ELEMENTS = 14 * 300,
        SYMBOL = 5
    };
    const size_t width = RUN % 2 ? 12 : 216;
    const double offset_hz = RUN < 2 ? 5000 : -1300;
    const fft_window window = {RUN % 2 ? 0 : 20, 0};
    const ltea_numerology carrier = numerology(LTEA_BANDWIDTH_5_MHZ, LTEA_CP_NORMAL);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, ELEMENTS);
    ltea_cf32 *const samples = BUFFER(ltea_cf32, SAMPLES);
    ltea_cf32 *const row = grid + SYMBOL * 300 + FIRST;
    const ltea_cf32 *const sent = random_samples(width, 1);
    memcpy(row, sent, width * sizeof *row);
    DEFAULTS(ltea_ofdm_config, config);
    ltea_ofdm *ofdm = NULL;
    OK(ltea_ofdm_create(&config, &ofdm));
    OK(ltea_ofdm_modulate(ofdm, grid, ELEMENTS, samples, SAMPLES));
    for (size_t i = 0; i < SAMPLES; i++) {
        const double seconds =
            (double)i / carrier.sample_rate_hz - window_seconds(&carrier, window, SYMBOL);
        samples[i] = narrow(widen(samples[i]) * turns(offset_hz * seconds));
    }
    OK(ltea_ofdm_demodulate_offset(ofdm, window.advance, 0, samples, SAMPLES, grid, ELEMENTS));
    EXPECT(mean_squared_error(row, sent, width) > 0.01);

    ici_canceller canceller = {.width = 0};
    ltea_status status = LTEA_OK;
    ltea_ici_prepare(&canceller, 300, LTEA_FFT_ESTIMATE, &status);
    OK(status);
    ltea_ici_tune(&canceller, &carrier, window, offset_hz, width);
    ltea_ici_cancel(&canceller, row);
    /* The Cauchy matrix is that of an infinite transform, from which 512 points differ this much.
     */
    EXPECT(mean_squared_error(row, sent, width) < 3e-4);
    ltea_ici_release(&canceller);
    ltea_ofdm_destroy(ofdm);
}

/*
 * In sequence groups 0 and 29 an offset looks most like a delay. At these SNRs the deviation of the
 * reported offset is at most 15 Hz.
 */
TEST_EACH(offsets_up_to_5_khz_are_corrected_and_reported, 7 * 4)
{
    static const double offsets_hz[] = {300, 1060, -1340, 2000, -3100, 4200, -5000};
    static const unsigned widths[] = {1, 4, 12};
    test_link link = narrow_link(1 + RUN % 2, widths[RUN % 3], 18);
    const bool from_grid = RUN / 14;
    link.grant.prb_start_slot1 = RUN / 7 % 2 ? 13 : LTEA_NO_HOPPING;
    link.config.cyclic_prefix = RUN % 5 == 4;
    link.fading.frequency_offset_hz = offsets_hz[RUN % 7];
    link_open(&link);
    for (unsigned trial = 0; trial < 6; trial++) {
        link.grant.cell_id = trial < 2 ? 29 * trial : random_below(504);
        link_new_payload(&link);
        link_send(&link, 22);
        EXPECT_THAT(from_grid ? link_receive_grid(&link) : link_receive(&link, NULL), "trial %u",
                    trial);
        EXPECT_NEAR(link.result.frequency_offset_hz, link.fading.frequency_offset_hz, 60);
    }
    link_close(&link);
}

TEST(an_alias_is_resolved_at_the_lowest_mcs)
{
    test_link link = narrow_link(1, 25, 0);
    link.fading.frequency_offset_hz = 2200;
    link_open(&link);
    /* 1 in 200 is lost; without the cyclic prefixes it would be 1 in 14. */
    EXPECT(link_count_errors(&link, -3, 150) <= 4);
    link_close(&link);
}

TEST(a_weak_signal_on_frequency_is_rarely_given_an_alias)
{
    enum {
        TRIALS = 1500
    };
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 1, "A3-1");
    link_open(&link);
    unsigned n_aliased = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        link_count_errors(&link, 1, 1);
        n_aliased += fabs(link.result.frequency_offset_hz) > 1000;
    }
    /* The rate is under 0.1%, at which more than 6 happen once in 1000 runs. */
    EXPECT_THAT(n_aliased <= 6, "%u aliases", n_aliased);
    link_close(&link);
}

/* Counts the subframes with a wrong alias, beside a user whose SNR is `other_db` higher. */
static unsigned count_aliases(test_link *link, double snr_db, const ltea_pusch_grant *other,
                              double other_db, double other_hz, unsigned n_trials)
{
    unsigned n_aliased = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        link_send(link, snr_db);
        add_user(link, other, other_db, other_hz);
        link_receive(link, NULL);
        n_aliased +=
            fabs(link->result.frequency_offset_hz - link->fading.frequency_offset_hz) > 1000;
    }
    return n_aliased;
}

/*
 * The ICI shows the offset within 750 Hz, and would alone be wrong in 10 to 20% of the subframes.
 * With the prefixes it is 470 Hz and under 4%, though another user has most of the band's power.
 */
TEST_EACH(a_high_speed_cell_resolves_the_alias_of_a_weak_signal, 3)
{
    static const double offsets_hz[] = {1944, -1150, 0};
    test_link link = narrow_link(1, 6, 4);
    link.config.offset_range_hz = 2000;
    link.grant.prb_start = RUN == 0 ? 18 : 1;
    link.fading.frequency_offset_hz = offsets_hz[RUN];
    link_open(&link);
    link_new_payload(&link);
    ltea_pusch_grant other = link.grant;
    other.prb_start = 19 - link.grant.prb_start;
    const unsigned n_aliased = count_aliases(&link, -3, &other, 6, 500, 200);
    EXPECT_THAT(n_aliased <= 15, "%u aliases", n_aliased);
    link_close(&link);
}

/* The neighbour leaks into the prefixes' bins. The rate stays near 0.1%. */
TEST_EACH(a_neighbour_does_not_lend_a_weak_signal_its_alias, 2)
{
    test_link link = narrow_link(1, 1 + RUN, 0);
    link.grant.prb_start = 8;
    link_open(&link);
    link_new_payload(&link);
    ltea_pusch_grant other = link.grant;
    other.prb_start += other.n_prb;
    const unsigned n_aliased = count_aliases(&link, -1, &other, 12, 2000, 200);
    EXPECT_THAT(n_aliased <= 2, "%u aliases", n_aliased);
    link_close(&link);
}

TEST_EACH(a_strong_neighbour_stays_out_whoever_is_off_frequency, 5)
{
    static const double offsets_hz[][2] = {
        {600, 0}, {-2500, 0}, {3000, 3000}, {0, 1500}, {700, -300}};
    test_link link = narrow_link(1, 5, 20);
    link.grant.prb_start = 8;
    link.fading.frequency_offset_hz = offsets_hz[RUN][0];
    link_open(&link);
    ltea_pusch_grant neighbour = link.grant;
    neighbour.prb_start = RUN % 2 ? 3 : 13;
    for (unsigned trial = 0; trial < 8; trial++) {
        link_new_payload(&link);
        link_send(&link, 20);
        add_user(&link, &neighbour, 30, offsets_hz[RUN][1]);
        EXPECT(link_receive(&link, NULL));
        EXPECT_NEAR(link.result.frequency_offset_hz, offsets_hz[RUN][0], 40);
        EXPECT_NEAR(link.result.snr_db, 20, 2);
    }
    link_close(&link);
}

/* The EVM of 16 subframes has a deviation of 0.1 dB on one resource block. The SNR is 22 dB. */
TEST_EACH(a_dc_offset_or_carrier_leakage_costs_almost_nothing, 6)
{
    static const struct {
        unsigned n_prb, prb_start;
        double dc_dbc, leakage_dbc, offset_hz;
        bool from_grid;
        double loss_db;
    } cases[] = {
        {25, 0, -10, -99, 0, false, 0},      {25, 0, -10, -99, 0, true, 0.15},
        {1, 12, -10, -99, 0, false, 0.75},   {2, 8, 25, -99, 0, false, 0.3},
        {25, 0, -99, -10, 700, false, 0.25}, {25, 0, -10, -10, 3000, false, 0.45},
    };
    enum {
        TRIALS = 16
    };
    test_link link = narrow_link(1, cases[RUN].n_prb, 24);
    link.grant.prb_start = cases[RUN].prb_start;
    link.fading.frequency_offset_hz = cases[RUN].offset_hz;
    link_open(&link);
    const double power = 12.0 * link.grant.n_prb / 512;
    double evm = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        link_new_payload(&link);
        link_send(&link, 22);
        add_tone(&link, sqrt(power * from_db(cases[RUN].dc_dbc)) * turns(0.37 * trial), 0);
        add_tone(&link, sqrt(power * from_db(cases[RUN].leakage_dbc)), cases[RUN].offset_hz);
        EXPECT(cases[RUN].from_grid ? link_receive_grid(&link) : link_receive(&link, NULL));
        evm += link.result.evm[0] / TRIALS;
    }
    EXPECT_NEAR(-20 * log10(evm), 22 - cases[RUN].loss_db, 0.3);
    link_close(&link);
}

/* An echo outside the prefix keeps its ISI, which leaves these SNRs. Taken for noise, it gives 3
 * dB. */
TEST_EACH(late_and_early_echoes_are_signal, 3)
{
    static const double delays_ns[] = {8000, 12000, -5000};
    static const double least_snr_db[] = {12, 8, 12};
    test_link link = narrow_link(1, RUN == 1 ? 6 : 25, 10);
    link_open(&link);
    const ptrdiff_t delay = lround(delays_ns[RUN] * 7.68e-3);
    for (unsigned trial = 0; trial < 8; trial++) {
        link.grant.cell_id = random_below(504);
        link_new_payload(&link);
        link_send(&link, 30);
        for (size_t i = 0; i < link.n_sent; i++) {
            const size_t from = (size_t)((ptrdiff_t)i - delay);
            if (from < link.n_sent) {
                link.received[i] = narrow(widen(link.received[i]) +
                                          M_SQRT1_2 * turns(0.3 * trial) * widen(link.sent[from]));
            }
        }
        EXPECT(link_receive(&link, NULL));
        EXPECT_THAT(link.result.snr_db > least_snr_db[RUN], "%g dB", link.result.snr_db);
    }
    link_close(&link);
}

/* Field 5 of the DCI is a cyclic shift of 8 twelfths, and field 7 of 9: delays of 22 and 17 us. */
TEST_EACH(another_users_cyclic_shift_is_not_an_echo, 2)
{
    test_link link = narrow_link(1, 12, 4);
    link_open(&link);
    ltea_pusch_grant other = link.grant;
    other.dci_cyclic_shift = RUN ? 7 : 5;
    other.rnti = 77;
    for (unsigned trial = 0; trial < 8; trial++) {
        link_new_payload(&link);
        link_send(&link, 30);
        add_user(&link, &other, -3, 0);
        EXPECT(link_receive(&link, NULL));
        EXPECT_NEAR(link.result.snr_db, 3, 1);
    }
    link_close(&link);
}

TEST_EACH(a_carrier_is_received_at_other_sample_rates, 4)
{
    static const ltea_bandwidth bandwidths[] = {50, 100, 100, 6};
    static const size_t sizes[] = {2048, 1536, 1280, 640};
    test_link link = link_plan(bandwidths[RUN], 1, "A5-2");
    link.config.fft_size = sizes[RUN];
    link.grant.prb_start = bandwidths[RUN] - link.grant.n_prb;
    link.fading.timing_offset_ns = 1500;
    link.fading.frequency_offset_hz = -1700;
    link_open(&link);
    EXPECT(link.n_sent == 15 * sizes[RUN]);
    EXPECT(link_count_errors(&link, 25, 3) == 0);
    EXPECT_NEAR(link.result.timing_offset_ns, 1500, 150);
    EXPECT_NEAR(link.result.frequency_offset_hz, -1700, 20);
    link_close(&link);
}
