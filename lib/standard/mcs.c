/*
 * Finds a modulation and a transport block size (TBS) or code rate: from the modulation and coding
 * scheme (MCS) index of TS 36.213, 8.6.1; from the channel quality indicator (CQI) of 7.2.3; from
 * the name of a fixed reference channel (FRC) of TS 36.104, annex A; or from a target code rate.
 */
#include "base/check.h"
#include "base/names.h"
#include "base/scalar.h"
#include "standard/carrier.h"

#include <lteaphy/numerology.h>

enum {
    N_MCS = 29,
    N_CQI = 15
};

/* clang-format off */

/* TS 36.213, Tables 8.6.1-1 and 8.6.1-3: each MCS's modulation order and TBS index. */
static const struct {
    uint8_t bits_per_symbol;
    uint8_t tbs_index;
} mcs_tables[][N_MCS] = {
    {
        {2, 0}, {2, 1}, {2, 2}, {2, 3}, {2, 4}, {2, 5}, {2, 6}, {2, 7}, {2, 8}, {2, 9}, {2, 10},
        {4, 10}, {4, 11}, {4, 12}, {4, 13}, {4, 14}, {4, 15}, {4, 16}, {4, 17}, {4, 18}, {4, 19},
        {6, 19}, {6, 20}, {6, 21}, {6, 22}, {6, 23}, {6, 24}, {6, 25}, {6, 26},
    },
    {
        {2, 0}, {2, 2}, {2, 4}, {2, 6}, {2, 8}, {2, 10}, {4, 11}, {4, 12}, {4, 13}, {4, 14},
        {4, 16}, {4, 17}, {4, 18}, {4, 19}, {6, 20}, {6, 21}, {6, 22}, {6, 23}, {6, 24}, {6, 25},
        {6, 27}, {6, 28}, {6, 29}, {8, 30}, {8, 31}, {8, 32}, {8, LTEA_TBS_INDEX_32A}, {8, 33},
        {8, 34},
    },
};

/* TS 36.213, Tables 7.2.3-1 and 7.2.3-2: each CQI's modulation order and code rate. */
static const struct {
    uint8_t bits_per_symbol;
    uint16_t rate_x1024;
} cqi_tables[][N_CQI] = {
    {
        {2, 78}, {2, 120}, {2, 193}, {2, 308}, {2, 449}, {2, 602}, {4, 378}, {4, 490}, {4, 616},
        {6, 466}, {6, 567}, {6, 666}, {6, 772}, {6, 873}, {6, 948},
    },
    {
        {2, 78}, {2, 193}, {2, 449}, {4, 378}, {4, 490}, {4, 616}, {6, 466}, {6, 567}, {6, 666},
        {6, 772}, {6, 873}, {8, 711}, {8, 797}, {8, 885}, {8, 948},
    },
};

/* clang-format on */

/* TS 36.104, annexes A.1 to A.5, A.7, A.8, A.12, A.13 and A.17. The block sizes do not count the
 * CRC. */
static const struct {
    const char *name;
    unsigned n_prb;
    ltea_modulation modulation;
    unsigned n_bits;
    ltea_cyclic_prefix cyclic_prefix;
} reference_channels[] = {
    {"A1-1", 6, LTEA_QPSK, 600, LTEA_CP_NORMAL},
    {"A1-2", 15, LTEA_QPSK, 1544, LTEA_CP_NORMAL},
    {"A1-3", 25, LTEA_QPSK, 2216, LTEA_CP_NORMAL},
    {"A1-4", 3, LTEA_QPSK, 256, LTEA_CP_NORMAL},
    {"A1-5", 9, LTEA_QPSK, 936, LTEA_CP_NORMAL},
    {"A1-6", 12, LTEA_QPSK, 1224, LTEA_CP_NORMAL},
    {"A1-7", 24, LTEA_QPSK, 2088, LTEA_CP_NORMAL},
    {"A2-1", 6, LTEA_16QAM, 2344, LTEA_CP_NORMAL},
    {"A2-2", 15, LTEA_16QAM, 5992, LTEA_CP_NORMAL},
    {"A2-3", 25, LTEA_16QAM, 9912, LTEA_CP_NORMAL},
    {"A3-1", 1, LTEA_QPSK, 104, LTEA_CP_NORMAL},
    {"A3-2", 6, LTEA_QPSK, 600, LTEA_CP_NORMAL},
    {"A3-3", 15, LTEA_QPSK, 1544, LTEA_CP_NORMAL},
    {"A3-4", 25, LTEA_QPSK, 2216, LTEA_CP_NORMAL},
    {"A3-5", 50, LTEA_QPSK, 5160, LTEA_CP_NORMAL},
    {"A3-6", 75, LTEA_QPSK, 6712, LTEA_CP_NORMAL},
    {"A3-7", 100, LTEA_QPSK, 10296, LTEA_CP_NORMAL},
    {"A4-1", 1, LTEA_16QAM, 408, LTEA_CP_NORMAL},
    {"A4-2", 1, LTEA_16QAM, 376, LTEA_CP_EXTENDED},
    {"A4-3", 6, LTEA_16QAM, 2600, LTEA_CP_NORMAL},
    {"A4-4", 15, LTEA_16QAM, 6456, LTEA_CP_NORMAL},
    {"A4-5", 25, LTEA_16QAM, 10680, LTEA_CP_NORMAL},
    {"A4-6", 50, LTEA_16QAM, 21384, LTEA_CP_NORMAL},
    {"A4-7", 75, LTEA_16QAM, 32856, LTEA_CP_NORMAL},
    {"A4-8", 100, LTEA_16QAM, 43816, LTEA_CP_NORMAL},
    {"A5-1", 1, LTEA_64QAM, 712, LTEA_CP_NORMAL},
    {"A5-2", 6, LTEA_64QAM, 4392, LTEA_CP_NORMAL},
    {"A5-3", 15, LTEA_64QAM, 11064, LTEA_CP_NORMAL},
    {"A5-4", 25, LTEA_64QAM, 18336, LTEA_CP_NORMAL},
    {"A5-5", 50, LTEA_64QAM, 36696, LTEA_CP_NORMAL},
    {"A5-6", 75, LTEA_64QAM, 55056, LTEA_CP_NORMAL},
    {"A5-7", 100, LTEA_64QAM, 75376, LTEA_CP_NORMAL},
    {"A7-1", 3, LTEA_16QAM, 1288, LTEA_CP_NORMAL},
    {"A7-2", 6, LTEA_16QAM, 2600, LTEA_CP_NORMAL},
    {"A7-3", 12, LTEA_16QAM, 5160, LTEA_CP_NORMAL},
    {"A7-4", 25, LTEA_16QAM, 10680, LTEA_CP_NORMAL},
    {"A7-5", 25, LTEA_16QAM, 10680, LTEA_CP_NORMAL},
    {"A7-6", 25, LTEA_16QAM, 10680, LTEA_CP_NORMAL},
    {"A8-1", 3, LTEA_QPSK, 256, LTEA_CP_NORMAL},
    {"A8-2", 6, LTEA_QPSK, 600, LTEA_CP_NORMAL},
    {"A8-3", 12, LTEA_QPSK, 1224, LTEA_CP_NORMAL},
    {"A8-4", 25, LTEA_QPSK, 2216, LTEA_CP_NORMAL},
    {"A8-5", 25, LTEA_QPSK, 2216, LTEA_CP_NORMAL},
    {"A8-6", 25, LTEA_QPSK, 2216, LTEA_CP_NORMAL},
    {"A12-1", 6, LTEA_QPSK, 600, LTEA_CP_NORMAL},
    {"A12-2", 15, LTEA_QPSK, 1544, LTEA_CP_NORMAL},
    {"A12-3", 25, LTEA_QPSK, 2600, LTEA_CP_NORMAL},
    {"A12-4", 50, LTEA_QPSK, 5160, LTEA_CP_NORMAL},
    {"A12-5", 75, LTEA_QPSK, 7736, LTEA_CP_NORMAL},
    {"A12-6", 100, LTEA_QPSK, 10296, LTEA_CP_NORMAL},
    {"A13-1", 6, LTEA_16QAM, 1736, LTEA_CP_NORMAL},
    {"A13-2", 15, LTEA_16QAM, 4264, LTEA_CP_NORMAL},
    {"A13-3", 25, LTEA_16QAM, 7224, LTEA_CP_NORMAL},
    {"A13-4", 50, LTEA_16QAM, 14112, LTEA_CP_NORMAL},
    {"A13-5", 75, LTEA_16QAM, 21384, LTEA_CP_NORMAL},
    {"A13-6", 100, LTEA_16QAM, 28336, LTEA_CP_NORMAL},
    {"A17-1", 6, LTEA_256QAM, 5544, LTEA_CP_NORMAL},
    {"A17-2", 15, LTEA_256QAM, 14112, LTEA_CP_NORMAL},
    {"A17-3", 25, LTEA_256QAM, 22920, LTEA_CP_NORMAL},
    {"A17-4", 50, LTEA_256QAM, 46888, LTEA_CP_NORMAL},
    {"A17-5", 75, LTEA_256QAM, 68808, LTEA_CP_NORMAL},
    {"A17-6", 100, LTEA_256QAM, 93800, LTEA_CP_NORMAL},
};

/*
 * Returns the index into mcs_tables and cqi_tables. A UE without 64QAM reads the tables of one with
 * it.
 */
static size_t table_index(ltea_mcs_table table)
{
    return table == LTEA_MCS_TABLE_256QAM;
}

ltea_status ltea_mcs_lookup(ltea_mcs_table table, unsigned mcs, ltea_modulation *modulation,
                            unsigned *tbs_index)
{
    LTEA_REQUIRE_RANGE(table, LTEA_MCS_TABLE_64QAM, LTEA_MCS_TABLE_16QAM);
    LTEA_REQUIRE_RANGE(mcs, 0, N_MCS - 1);
    LTEA_REQUIRE_POINTER(modulation);
    LTEA_REQUIRE_POINTER(tbs_index);
    const ltea_modulation listed =
        (ltea_modulation)mcs_tables[table_index(table)][mcs].bits_per_symbol;
    *modulation = table == LTEA_MCS_TABLE_16QAM && listed > LTEA_16QAM ? LTEA_16QAM : listed;
    *tbs_index = mcs_tables[table_index(table)][mcs].tbs_index;
    return LTEA_OK;
}

ltea_status ltea_cqi_lookup(ltea_mcs_table table, unsigned cqi, ltea_modulation *modulation,
                            double *code_rate)
{
    LTEA_REQUIRE_RANGE(table, LTEA_MCS_TABLE_64QAM, LTEA_MCS_TABLE_16QAM);
    LTEA_REQUIRE_RANGE(cqi, 1, N_CQI);
    LTEA_REQUIRE_POINTER(modulation);
    LTEA_REQUIRE_POINTER(code_rate);
    *modulation = (ltea_modulation)cqi_tables[table_index(table)][cqi - 1].bits_per_symbol;
    *code_rate = cqi_tables[table_index(table)][cqi - 1].rate_x1024 / 1024.0;
    return LTEA_OK;
}

ltea_status ltea_frc_lookup(const char *name, unsigned *n_prb, ltea_modulation *modulation,
                            size_t *n_bits, ltea_cyclic_prefix *cyclic_prefix)
{
    LTEA_REQUIRE_POINTER(name);
    LTEA_REQUIRE_POINTER(n_prb);
    LTEA_REQUIRE_POINTER(modulation);
    LTEA_REQUIRE_POINTER(n_bits);
    LTEA_REQUIRE_POINTER(cyclic_prefix);
    size_t row = 0;
    while (row < LTEA_COUNT(reference_channels) &&
           !names_match(name, reference_channels[row].name)) {
        row++;
    }
    LTEA_REQUIRE(row < LTEA_COUNT(reference_channels),
                 "name is \"%.20s\"; it must be one of A1-1 to A1-7, A2-1 to A2-3, A3-1 to A3-7, "
                 "A4-1 to A4-8, A5-1 to A5-7, or 1 to 6 of A7, A8, A12, A13 or A17",
                 name);
    *n_prb = reference_channels[row].n_prb;
    *modulation = reference_channels[row].modulation;
    *n_bits = reference_channels[row].n_bits;
    *cyclic_prefix = reference_channels[row].cyclic_prefix;
    return LTEA_OK;
}

ltea_status ltea_transport_size_for_rate(size_t n_coded_bits, double code_rate, size_t *n_bits)
{
    LTEA_REQUIRE_RANGE(n_coded_bits, 1, LTEA_MAX_CODED_BITS);
    LTEA_REQUIRE_RANGE(code_rate, 0, 1);
    LTEA_REQUIRE_POINTER(n_bits);
    /* The small term keeps a rate such as 1/3 from losing a byte to rounding. */
    const size_t budget = (size_t)((double)n_coded_bits * code_rate + 1e-6);
    const size_t n_block_crcs =
        budget > LTEA_TURBO_MAX_BITS ? divide_up(budget, LTEA_TURBO_MAX_BITS) : 0;
    const size_t overhead = CRC24_BITS * (1 + n_block_crcs);
    LTEA_REQUIRE(budget >= overhead + 8,
                 "code_rate is %g; with %zu coded bits that leaves no room beside the CRC",
                 code_rate, n_coded_bits);
    *n_bits = LTEA_MIN((budget - overhead) / 8 * 8, (size_t)LTEA_MAX_TRANSPORT_BITS);
    return LTEA_OK;
}
