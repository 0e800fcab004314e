/*
 * Checksums of the standard's tables, which are too long to repeat here. Each expected value was
 * computed from a separate transcription of the table, not from the library. Only whole numbers
 * enter a checksum, so float rounding cannot change it.
 */
#include "support/test.h"

/* A polynomial hash modulo 2^32. Its factor is odd, so any one wrong entry changes it. */
static void add(uint32_t *checksum, long value)
{
    *checksum = (uint32_t)(*checksum * 1000003ULL + (uint32_t)value);
}

/* No entry of these tables comes within 0.05 of a rounding boundary at this scale. */
static void add_values(uint32_t *checksum, const ltea_cf32 *values, size_t n_values)
{
    for (size_t i = 0; i < n_values; i++) {
        add(checksum, lroundf(100 * values[i].re));
        add(checksum, lroundf(100 * values[i].im));
    }
}

/* TS 36.211, Tables 5.5.1.2-1 and 5.5.1.2-2. */
TEST(the_short_base_sequences_are_the_standards)
{
    uint32_t checksum = 0;
    for (size_t length = 12; length <= 24; length += 12) {
        for (unsigned group = 0; group < 30; group++) {
            ltea_cf32 sequence[24];
            OK(ltea_base_sequence(group, 0, 0, sequence, length));
            add_values(&checksum, sequence, length);
        }
    }
    ck_assert_uint_eq(checksum, 2629155260U);
}

/* TS 36.211, Tables 6.3.4.2.3-1 and -2 for the downlink, and 5.3.3A.2-1 to -5 for the uplink. */
TEST_EACH(the_codebooks_are_the_standards, 2)
{
    static const uint32_t expected[] = {1963998262U, 349315704U};
    const ltea_codebook codebook = RUN == 0 ? LTEA_CODEBOOK_REL8 : LTEA_CODEBOOK_REL10;
    uint32_t checksum = 0;
    for (unsigned n_ports = 2; n_ports <= 4; n_ports += 2) {
        for (unsigned rank = 1; rank <= n_ports; rank++) {
            ltea_cf32 entries[LTEA_MAX_CODEBOOK_VALUES];
            OK(ltea_codebook_entries(codebook, n_ports, rank, entries, COUNT(entries)));
            add_values(&checksum, entries,
                       ltea_codebook_size(codebook, n_ports, rank) * n_ports * rank);
        }
    }
    ck_assert_uint_eq(checksum, expected[RUN]);
}

/* TS 36.212, Tables 5.2.3.3-1 and 5.2.2.6.4-1, column by column. */
TEST_EACH(the_block_codes_have_the_standards_basis_sequences, 2)
{
    static const uint32_t expected[] = {1012924686U, 353739740U};
    const ltea_block_code code = RUN == 0 ? LTEA_BLOCK_CODE_20 : LTEA_BLOCK_CODE_32;
    const size_t n_bits = RUN == 0 ? 13 : 11;
    uint32_t checksum = 0;
    for (size_t n = 0; n < n_bits; n++) {
        uint8_t bits[13] = {0};
        uint8_t coded[32];
        bits[n] = 1;
        OK(ltea_block_encode(code, bits, n_bits, coded, code));
        for (size_t i = 0; i < code; i++) {
            add(&checksum, coded[i]);
        }
    }
    ck_assert_uint_eq(checksum, expected[RUN]);
}

/*
 * TS 36.212, Table 5.1.3-3. The input is a single 1 at position 1, 2 or 3. The second constituent
 * encoder's parity stays 0 until the QPP interleaver delivers that bit, which shows its place.
 */
TEST(the_turbo_interleavers_are_the_standards)
{
    uint8_t *const bits = BUFFER(uint8_t, 6144);
    uint8_t *const coded = BUFFER(uint8_t, 3 * 6148);
    uint32_t checksum = 0;
    for (size_t k = 40; k != 0; k = ltea_turbo_block_size(k + 1)) {
        for (size_t position = 1; position <= 3; position++) {
            bits[position] = 1;
            OK(ltea_turbo_encode(bits, k, coded, 3 * (k + 4)));
            bits[position] = 0;
            const uint8_t *const parity = coded + 2 * (k + 4);
            const uint8_t *const first = memchr(parity, 1, k);
            EXPECT(first != NULL);
            add(&checksum, first - parity);
        }
    }
    ck_assert_uint_eq(checksum, 3374349820U);
}

/* TS 36.213, Tables 8.6.1-1 and 8.6.1-3, with the rows of Table 7.1.7.2.1-1 that they select. */
TEST(the_modulations_and_block_sizes_are_the_standards)
{
    uint32_t checksum = 0;
    for (unsigned i = 0; i < 2 * 29; i++) {
        ltea_modulation modulation;
        unsigned row = 0;
        OK(ltea_mcs_lookup(i < 29 ? LTEA_MCS_TABLE_64QAM : LTEA_MCS_TABLE_256QAM, i % 29,
                           &modulation, &row));
        add(&checksum, modulation);
        for (unsigned n_prb = 1; n_prb <= 110; n_prb++) {
            size_t n_bits = 0;
            OK(ltea_tbs_lookup(row, n_prb, 1, &n_bits));
            add(&checksum, (long)n_bits);
        }
    }
    ck_assert_uint_eq(checksum, 447046604U);
}
