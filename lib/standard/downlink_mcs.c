/*
 * The PDSCH's modulation and coding schemes (MCS) and transport block sizes (TBS) of TS 36.213,
 * 7.1.7, and its fixed reference channels (FRC) of TS 36.101, A.3.3.
 */
#include "base/names.h"
#include "base/scalar.h"
#include "base/structs.h"
#include "standard/cell.h"

#include <lteaphy/downlink_mcs.h>

enum {
    KEPT = LTEA_TBS_INDEX_RESERVED,
    NO_DATA = 255,
    ALL_BUT_SUBFRAME_5 = 0x3FF & ~(1 << 5)
};

/* clang-format off */

/* Tables 7.1.7.1-1 and 7.1.7.1-1A: each MCS's modulation order and TBS index. */
static const struct {
    uint8_t bits_per_symbol;
    uint8_t tbs_index;
} mcs_tables[][LTEA_MAX_DOWNLINK_MCS + 1] = {
    {
        {2, 0}, {2, 1}, {2, 2}, {2, 3}, {2, 4}, {2, 5}, {2, 6}, {2, 7}, {2, 8}, {2, 9}, {4, 9},
        {4, 10}, {4, 11}, {4, 12}, {4, 13}, {4, 14}, {4, 15}, {6, 15}, {6, 16}, {6, 17}, {6, 18},
        {6, 19}, {6, 20}, {6, 21}, {6, 22}, {6, 23}, {6, 24}, {6, 25}, {6, 26}, {2, KEPT},
        {4, KEPT}, {6, KEPT},
    },
    {
        {2, 0}, {2, 2}, {2, 4}, {2, 6}, {2, 8}, {4, 10}, {4, 11}, {4, 12}, {4, 13}, {4, 14},
        {4, 15}, {6, 16}, {6, 17}, {6, 18}, {6, 19}, {6, 20}, {6, 21}, {6, 22}, {6, 23}, {6, 24},
        {8, 25}, {8, 27}, {8, 28}, {8, 29}, {8, 30}, {8, 31}, {8, 32}, {8, 33}, {2, KEPT},
        {4, KEPT}, {6, KEPT}, {8, KEPT},
    },
};

/* Table 7.1.7.2.3-1. */
static const uint16_t format1c_sizes[LTEA_MAX_DOWNLINK_MCS + 1] = {
    40, 56, 72, 120, 136, 144, 176, 208, 224, 256, 280, 296, 328, 336, 392, 488, 552, 600, 632, 696,
    776, 840, 904, 1000, 1064, 1128, 1224, 1288, 1384, 1480, 1608, 1736,
};

/* clang-format on */

/*
 * TS 36.101, A.3.3.1 and A.3.3.2. The MCS indices are those that give the annex's modulations and
 * payloads. It prints two control symbols for R.65, but that channel's bit count needs one.
 */
static const struct {
    const char *name;
    uint8_t cell_n_prb, n_ports, cfi, n_prb;
    ltea_mcs_table table;
    uint8_t mcs, mcs_subframe0;
} reference_channels[] = {
    {"R.0", 15, 1, 3, 1, LTEA_MCS_TABLE_64QAM, 14, 14},
    {"R.1", 50, 1, 2, 1, LTEA_MCS_TABLE_64QAM, 15, 15},
    {"R.2", 50, 1, 2, 50, LTEA_MCS_TABLE_64QAM, 5, 5},
    {"R.3", 50, 1, 2, 50, LTEA_MCS_TABLE_64QAM, 15, 14},
    {"R.3-1", 25, 1, 3, 25, LTEA_MCS_TABLE_64QAM, 14, 13},
    {"R.4", 6, 1, 3, 6, LTEA_MCS_TABLE_64QAM, 4, 0},
    {"R.5", 15, 1, 3, 15, LTEA_MCS_TABLE_64QAM, 25, 21},
    {"R.6", 25, 1, 3, 25, LTEA_MCS_TABLE_64QAM, 25, 23},
    {"R.6-1", 25, 1, 3, 18, LTEA_MCS_TABLE_64QAM, 25, 22},
    {"R.7", 50, 1, 2, 50, LTEA_MCS_TABLE_64QAM, 26, 25},
    {"R.7-1", 50, 1, 2, 17, LTEA_MCS_TABLE_64QAM, 26, 26},
    {"R.8", 75, 1, 2, 75, LTEA_MCS_TABLE_64QAM, 27, 26},
    {"R.8-1", 75, 1, 2, 17, LTEA_MCS_TABLE_64QAM, 26, 26},
    {"R.9", 100, 1, 2, 100, LTEA_MCS_TABLE_64QAM, 26, 26},
    {"R.9-1", 100, 1, 2, 17, LTEA_MCS_TABLE_64QAM, 26, 26},
    {"R.9-2", 100, 1, 2, 83, LTEA_MCS_TABLE_64QAM, 26, 26},
    {"R.10", 50, 2, 2, 50, LTEA_MCS_TABLE_64QAM, 5, 5},
    {"R.10-2", 25, 2, 3, 25, LTEA_MCS_TABLE_64QAM, 4, 4},
    {"R.11", 50, 2, 2, 50, LTEA_MCS_TABLE_64QAM, 14, 14},
    {"R.11-2", 25, 2, 3, 25, LTEA_MCS_TABLE_64QAM, 13, 12},
    {"R.12", 6, 4, 3, 6, LTEA_MCS_TABLE_64QAM, 4, 0},
    {"R.13", 50, 4, 2, 50, LTEA_MCS_TABLE_64QAM, 5, 4},
    {"R.14", 50, 4, 2, 50, LTEA_MCS_TABLE_64QAM, 14, 13},
    {"R.35", 50, 2, 2, 50, LTEA_MCS_TABLE_64QAM, 20, 19},
    {"R.35-4", 50, 2, 2, 50, LTEA_MCS_TABLE_64QAM, 19, 18},
    {"R.36", 50, 4, 2, 50, LTEA_MCS_TABLE_64QAM, 19, 19},
    {"R.41", 50, 1, 2, 50, LTEA_MCS_TABLE_64QAM, 0, 0},
    {"R.65", 50, 2, 1, 50, LTEA_MCS_TABLE_256QAM, 20, NO_DATA},
};

ltea_status ltea_pdsch_mcs_lookup(ltea_mcs_table table, unsigned mcs, ltea_modulation *modulation,
                                  unsigned *tbs_index)
{
    LTEA_REQUIRE_RANGE(table, LTEA_MCS_TABLE_64QAM, LTEA_MCS_TABLE_256QAM);
    LTEA_REQUIRE_RANGE(mcs, 0, LTEA_MAX_DOWNLINK_MCS);
    LTEA_REQUIRE_POINTER(modulation);
    LTEA_REQUIRE_POINTER(tbs_index);
    *modulation = (ltea_modulation)mcs_tables[table][mcs].bits_per_symbol;
    *tbs_index = mcs_tables[table][mcs].tbs_index;
    return LTEA_OK;
}

/* Returns the share of the resource blocks that counts for the block size, in eighths. */
static unsigned counted_eighths(const cell_subframe *at)
{
    if (at->kind != LTEA_SUBFRAME_SPECIAL) {
        return 8;
    }
    const unsigned first_short = at->cell.cyclic_prefix == LTEA_CP_NORMAL ? 9 : 7;
    return at->cell.special_config >= first_short ? 3 : 6;
}

ltea_status ltea_pdsch_tbs_lookup(const ltea_cell *cell, unsigned subframe, unsigned tbs_index,
                                  unsigned n_prb, unsigned n_layers, size_t *n_bits)
{
    cell_subframe at;
    LTEA_TRY(ltea_read_cell_subframe(cell, subframe, &at));
    LTEA_REQUIRE(tbs_index != LTEA_TBS_INDEX_RESERVED,
                 "tbs_index is that of a retransmission's MCS, which gives no block size");
    LTEA_REQUIRE_RANGE(n_prb, 1, at.carrier.n_prb);
    const unsigned column = LTEA_MAX(n_prb * counted_eighths(&at) / 8, 1U);
    return ltea_tbs_lookup(tbs_index, column, n_layers, n_bits);
}

ltea_status ltea_format1c_tbs_lookup(unsigned tbs_index, size_t *n_bits)
{
    LTEA_REQUIRE_RANGE(tbs_index, 0, LTEA_MAX_DOWNLINK_MCS);
    LTEA_REQUIRE_POINTER(n_bits);
    *n_bits = format1c_sizes[tbs_index];
    return LTEA_OK;
}

ltea_status ltea_pdsch_frc_init(ltea_pdsch_frc *frc, size_t size)
{
    static const ltea_pdsch_frc empty = {0};
    return LTEA_STRUCT_INIT(frc, size, empty);
}

ltea_status ltea_pdsch_frc_lookup(const char *name, ltea_pdsch_frc *frc)
{
    LTEA_REQUIRE_POINTER(name);
    LTEA_REQUIRE_POINTER(frc);
    LTEA_REQUIRE_RESULT(frc);
    size_t row = 0;
    while (row < LTEA_COUNT(reference_channels) &&
           !names_match(name, reference_channels[row].name)) {
        row++;
    }
    LTEA_REQUIRE(row < LTEA_COUNT(reference_channels),
                 "name is \"%.20s\"; it must be one of R.0 to R.14, R.3-1, R.6-1 to R.9-1, R.9-2, "
                 "R.10-2, R.11-2, R.35, R.35-4, R.36, R.41 or R.65",
                 name);
    const bool uses_first = reference_channels[row].mcs_subframe0 != NO_DATA;
    const ltea_pdsch_frc found = {
        .bandwidth = (ltea_bandwidth)reference_channels[row].cell_n_prb,
        .n_ports = reference_channels[row].n_ports,
        .cfi = reference_channels[row].cfi,
        .n_prb = reference_channels[row].n_prb,
        .table = reference_channels[row].table,
        .mcs = reference_channels[row].mcs,
        .mcs_subframe0 = uses_first ? reference_channels[row].mcs_subframe0 : 0,
        .subframes = uses_first ? ALL_BUT_SUBFRAME_5 : ALL_BUT_SUBFRAME_5 - 1};
    LTEA_STRUCT_WRITE(frc, found);
    return LTEA_OK;
}
