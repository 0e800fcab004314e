#include "support/test.h"

TEST_EACH(symbols_and_prefixes_fill_one_millisecond, 12)
{
    static const unsigned n_prb[] = {6, 15, 25, 50, 75, 100};
    static const double rates_mhz[] = {1.92, 3.84, 7.68, 15.36, 23.04, 30.72};
    const ltea_numerology c = numerology((ltea_bandwidth)n_prb[RUN / 2], RUN % 2);
    EXPECT_NEAR(c.sample_rate_hz, rates_mhz[RUN / 2] * 1e6, 1e-6);
    EXPECT(c.n_symbols == (RUN % 2 ? 12 : 14) && c.n_subcarriers == 12 * n_prb[RUN / 2]);
    EXPECT(c.n_symbols * c.fft_size + 2 * c.first_prefix_length +
               (c.n_symbols - 2) * c.prefix_length ==
           c.n_samples);
    EXPECT_NEAR((double)c.n_samples, c.sample_rate_hz / 1000, 1e-6);
}

TEST(there_are_34_allocation_widths)
{
    unsigned count = 0;
    for (unsigned n_prb = 0; n_prb < 200; n_prb++) {
        count += ltea_prb_count_is_valid(n_prb);
    }
    EXPECT(count == 34 && ltea_prb_count_is_valid(81) && !ltea_prb_count_is_valid(7));
}

/* TS 36.104 and TS 36.213 give these sizes separately. */
TEST(reference_channels_agree_with_the_mcs_tables)
{
    static const struct {
        const char *name;
        ltea_mcs_table table;
        unsigned mcs;
    } rows[] = {{"A3-1", 0, 7}, {"a3-5", 0, 6},  {"A4-6", 0, 20},  {"A5-7", 0, 28}, {"A7-3", 0, 20},
                {"A8-4", 0, 5}, {"A12-5", 0, 6}, {"A13-2", 0, 15}, {"A17-6", 1, 26}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        ltea_modulation modulations[2];
        ltea_cyclic_prefix prefix;
        size_t sizes[2];
        unsigned n_prb = 0;
        unsigned index = 0;
        OK(ltea_frc_lookup(rows[i].name, &n_prb, &modulations[0], &sizes[0], &prefix));
        OK(ltea_mcs_lookup(rows[i].table, rows[i].mcs, &modulations[1], &index));
        OK(ltea_tbs_lookup(index, n_prb, 1, &sizes[1]));
        EXPECT(modulations[0] == modulations[1] && sizes[0] == sizes[1] &&
               prefix == LTEA_CP_NORMAL);
    }
}

TEST(no_standard_block_needs_filler_and_two_layers_carry_twice_as_much)
{
    DEFAULTS(ltea_segmentation, segments);
    for (unsigned index = 0; index <= LTEA_TBS_INDEX_32A; index++) {
        for (unsigned n_prb = 1; n_prb <= 110; n_prb++) {
            size_t sizes[2];
            for (unsigned layers = 1; layers <= 2; layers++) {
                OK(ltea_tbs_lookup(index, n_prb, layers, &sizes[layers - 1]));
                OK(ltea_segmentation_get(sizes[layers - 1], &segments));
                EXPECT(segments.n_filler == 0 && segments.n_small == 0);
            }
            EXPECT(n_prb < 20 || fabs((double)sizes[1] / (double)sizes[0] - 2) < 0.25);
        }
    }
}

TEST(cqi_efficiency_rises_to_the_published_peak)
{
    for (ltea_mcs_table table = LTEA_MCS_TABLE_64QAM; table <= LTEA_MCS_TABLE_256QAM; table++) {
        double efficiency = 0;
        for (unsigned cqi = 1; cqi <= 15; cqi++) {
            ltea_modulation modulation;
            double rate = 0;
            OK(ltea_cqi_lookup(table, cqi, &modulation, &rate));
            EXPECT((double)modulation * rate > efficiency);
            efficiency = (double)modulation * rate;
        }
        EXPECT_NEAR(efficiency, table == LTEA_MCS_TABLE_64QAM ? 5.5547 : 7.4063, 1e-4);
    }
}

/* TS 36.213, 8.6.1: Q_m = min(4, Q'_m), and the block size stays. */
TEST(a_ue_without_64qam_sends_the_same_blocks_in_at_most_16qam)
{
    ltea_modulation modulation;
    unsigned rows[2];
    for (unsigned mcs = 0; mcs <= 28; mcs++) {
        OK(ltea_mcs_lookup(LTEA_MCS_TABLE_64QAM, mcs, &modulation, &rows[0]));
        OK(ltea_mcs_lookup(LTEA_MCS_TABLE_16QAM, mcs, &modulation, &rows[1]));
        EXPECT(modulation == (mcs <= 10 ? LTEA_QPSK : LTEA_16QAM) && rows[0] == rows[1]);
    }
    double rate = 0;
    OK(ltea_cqi_lookup(LTEA_MCS_TABLE_16QAM, 15, &modulation, &rate));
    EXPECT(modulation == LTEA_64QAM && rate == 948 / 1024.0);
    REFUSED(ltea_mcs_lookup((ltea_mcs_table)3, 0, &modulation, &rows[0]), "table is 3");
}

TEST(unknown_rows_are_refused)
{
    DEFAULTS(ltea_numerology, carrier);
    ltea_modulation modulation;
    ltea_cyclic_prefix prefix;
    unsigned number = 0;
    size_t n_bits = 0;
    REFUSED(ltea_numerology_get((ltea_bandwidth)20, LTEA_CP_NORMAL, &carrier), "bandwidth is 20");
    REFUSED(ltea_mcs_lookup(LTEA_MCS_TABLE_64QAM, 29, &modulation, &number), "mcs is 29");
    REFUSED(ltea_frc_lookup("A9-9", &number, &modulation, &n_bits, &prefix), "A9-9");
}

TEST(peak_spectral_efficiencies_are_the_published_ones)
{
    static const double rows[][3] = {
        {0.8, 0, 16.128}, {0.8, 1.0 / 7, 13.824}, {0.8, 1.0 / 21, 15.36}, {0.875, 1.0 / 7, 15.12}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        double efficiency = 0;
        OK(ltea_peak_spectral_efficiency(LTEA_BANDWIDTH_20_MHZ, 4, LTEA_64QAM, rows[i][0],
                                         rows[i][1], &efficiency));
        EXPECT_NEAR(efficiency, rows[i][2], 1e-6);
    }
}

TEST_EACH(every_transform_size_fills_a_millisecond_with_the_standard_prefixes, 6 * 2)
{
    static const ltea_bandwidth bandwidths[] = {6, 15, 25, 50, 75, 100};
    const ltea_bandwidth bandwidth = bandwidths[RUN / 2];
    const ltea_cyclic_prefix prefix = RUN % 2;
    DEFAULTS(ltea_numerology, c);
    for (size_t fft_size = 64; fft_size <= 8192 + 128; fft_size += 64) {
        if (fft_size % 128 != 0 || fft_size <= 12 * bandwidth || fft_size > 8192) {
            REFUSED(ltea_numerology_get_for_fft(bandwidth, prefix, fft_size, &c), "fft_size is");
            continue;
        }
        OK(ltea_numerology_get_for_fft(bandwidth, prefix, fft_size, &c));
        EXPECT(c.fft_size == fft_size && c.sample_rate_hz == 1000.0 * (double)c.n_samples);
        EXPECT(c.n_samples == c.n_symbols * c.fft_size + 2 * c.first_prefix_length +
                                  (c.n_symbols - 2) * c.prefix_length);
        EXPECT_NEAR(c.prefix_length / c.sample_rate_hz, (prefix ? 512 : 144) / 30.72e6, 1e-15);
        EXPECT(c.n_elements == numerology(bandwidth, prefix).n_elements);
    }
    OK(ltea_numerology_get_for_fft(bandwidth, prefix, 0, &c));
    EXPECT(c.fft_size == numerology(bandwidth, prefix).fft_size);
}
