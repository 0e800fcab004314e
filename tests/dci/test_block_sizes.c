/* The PDSCH's MCS tables, block sizes and reference channels. */
#include "support/test.h"

/* The checksum is of a separate transcription of Tables 7.1.7.1-1, 7.1.7.1-1A and 7.1.7.2.3-1. */
TEST(the_downlink_tables_are_the_standards)
{
    uint32_t checksum = 0;
    for (unsigned i = 0; i < 64; i++) {
        ltea_modulation modulation;
        unsigned row = 0;
        OK(ltea_pdsch_mcs_lookup((ltea_mcs_table)(i / 32), i % 32, &modulation, &row));
        checksum = (checksum * 1000003U + modulation) * 1000003U + row;
    }
    for (unsigned row = 0; row < 32; row++) {
        size_t n_bits = 0;
        OK(ltea_format1c_tbs_lookup(row, &n_bits));
        checksum = checksum * 1000003U + (uint32_t)n_bits;
    }
    ck_assert_uint_eq(checksum, 1339698470U);
}

TEST_EACH(three_and_four_layers_carry_that_many_times_as_much_without_filler, 2)
{
    const unsigned n_layers = 3 + RUN;
    DEFAULTS(ltea_segmentation, segments);
    size_t one = 0;
    size_t several = 0;
    for (unsigned row = 0; row <= 33; row++) {
        for (unsigned n_prb = 20; n_prb <= 110; n_prb++) {
            OK(ltea_tbs_lookup(row, n_prb, 1, &one));
            OK(ltea_tbs_lookup(row, n_prb, n_layers, &several));
            OK(ltea_segmentation_get(several, &segments));
            EXPECT(segments.n_filler == 0 && segments.n_small == 0);
            EXPECT_NEAR((double)several / (double)(n_layers * one), 1, 0.08);
        }
    }
    /* The largest block of UE category 8 (TS 36.306, Table 4.1-1), and three quarters of it. */
    OK(ltea_tbs_lookup(26, 100, n_layers, &several));
    ck_assert_uint_eq(several, n_layers == 4 ? 299856 : 226416);
}

TEST(dwpts_counts_a_share_of_its_resource_blocks)
{
    static const struct {
        ltea_cyclic_prefix prefix;
        unsigned special_config, subframe, n_prb, column;
    } rows[] = {{0, 7, 1, 50, 37}, {0, 7, 0, 50, 50}, {0, 9, 6, 50, 18}, {0, 10, 1, 50, 18},
                {1, 7, 1, 50, 18}, {1, 6, 1, 50, 37}, {0, 7, 1, 1, 1}};
    DEFAULTS(ltea_cell, cell);
    cell.bandwidth = LTEA_BANDWIDTH_10_MHZ;
    cell.duplex = LTEA_DUPLEX_TDD;
    size_t sizes[2];
    for (size_t i = 0; i < COUNT(rows); i++) {
        cell.cyclic_prefix = rows[i].prefix;
        cell.special_config = rows[i].special_config;
        OK(ltea_pdsch_tbs_lookup(&cell, rows[i].subframe, 13, rows[i].n_prb, 1, &sizes[0]));
        OK(ltea_tbs_lookup(13, rows[i].column, 1, &sizes[1]));
        ck_assert_uint_eq(sizes[0], sizes[1]);
    }
    REFUSED(ltea_pdsch_tbs_lookup(&cell, 2, 13, 50, 1, sizes), "uplink subframe");
    REFUSED(ltea_pdsch_tbs_lookup(&cell, 0, LTEA_TBS_INDEX_RESERVED, 50, 1, sizes), "retransm");
}

/* TS 36.101 prints the payloads, and not the MCS indices. */
TEST(reference_channels_have_the_annexs_payloads)
{
    static const struct {
        const char *name;
        size_t n_bits[2]; /* In subframes 1 and 0. */
    } rows[] = {{"R.4", {408, 152}},      {"r.3", {14112, 12960}},  {"R.9-2", {51024, 51024}},
                {"R.11-2", {5736, 4968}}, {"R.14", {12960, 11448}}, {"R.65", {31704, 0}}};
    DEFAULTS(ltea_pdsch_frc, frc);
    for (size_t i = 0; i < COUNT(rows); i++) {
        OK(ltea_pdsch_frc_lookup(rows[i].name, &frc));
        ck_assert_uint_eq(frc.subframes, rows[i].n_bits[1] > 0 ? 0x3DF : 0x3DE);
        for (size_t k = 0; k < 2 && rows[i].n_bits[k] > 0; k++) {
            ltea_modulation modulation;
            unsigned row = 0;
            size_t n_bits = 0;
            OK(ltea_pdsch_mcs_lookup(frc.table, k ? frc.mcs_subframe0 : frc.mcs, &modulation,
                                     &row));
            OK(ltea_tbs_lookup(row, frc.n_prb, 1, &n_bits));
            ck_assert_uint_eq(n_bits, rows[i].n_bits[k]);
        }
    }
    REFUSED(ltea_pdsch_frc_lookup("R.15", &frc), "R.65");
}
