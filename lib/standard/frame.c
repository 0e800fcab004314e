/* The uplink-downlink configurations and the special subframes of TDD (TS 36.211, 4.2). */
#include "standard/frame.h"

#include "base/structs.h"
#include "standard/carrier.h"

/* Table 4.2-2. */
static const char patterns[LTEA_MAX_TDD_CONFIG + 1][LTEA_FRAME_SUBFRAMES + 1] = {
    "DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD",
    "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD",
};

/*
 * Table 4.2-1, counted in symbols, for each prefix of the downlink. The length of UpPTS is given
 * for each prefix of the uplink.
 */
typedef struct special_symbols {
    unsigned dwpts;
    unsigned uppts[2];
} special_symbols;

static const special_symbols normal_rows[LTEA_MAX_SPECIAL_CONFIG + 1] = {
    {3, {1, 1}}, {9, {1, 1}},  {10, {1, 1}}, {11, {1, 1}}, {12, {1, 1}}, {3, {2, 2}},
    {9, {2, 2}}, {10, {2, 2}}, {11, {2, 2}}, {6, {2, 2}},  {6, {6, 5}},
};
static const special_symbols extended_rows[] = {
    {3, {1, 1}}, {8, {1, 1}}, {9, {1, 1}}, {10, {1, 1}},
    {3, {2, 2}}, {8, {2, 2}}, {9, {2, 2}}, {5, {2, 2}},
};

ltea_status ltea_check_frame(ltea_duplex duplex, unsigned tdd_config)
{
    LTEA_REQUIRE_RANGE(duplex, LTEA_DUPLEX_FDD, LTEA_DUPLEX_TDD);
    LTEA_REQUIRE_RANGE(tdd_config, 0, LTEA_MAX_TDD_CONFIG);
    return LTEA_OK;
}

ltea_status ltea_frame_subframe_kind(ltea_duplex duplex, unsigned tdd_config, unsigned subframe,
                                     ltea_subframe_kind *kind)
{
    LTEA_TRY(ltea_check_frame(duplex, tdd_config));
    LTEA_REQUIRE_RANGE(subframe, 0, LTEA_FRAME_SUBFRAMES - 1);
    LTEA_REQUIRE_POINTER(kind);
    const char letter = patterns[tdd_config][subframe];
    *kind = duplex == LTEA_DUPLEX_FDD ? LTEA_SUBFRAME_PAIRED
            : letter == 'D'           ? LTEA_SUBFRAME_DOWNLINK
            : letter == 'S'           ? LTEA_SUBFRAME_SPECIAL
                                      : LTEA_SUBFRAME_UPLINK;
    return LTEA_OK;
}

bool ltea_frame_is_uplink(ltea_duplex duplex, unsigned tdd_config, unsigned subframe)
{
    return tdd_config <= LTEA_MAX_TDD_CONFIG && subframe < LTEA_FRAME_SUBFRAMES &&
           (duplex == LTEA_DUPLEX_FDD ||
            (duplex == LTEA_DUPLEX_TDD && patterns[tdd_config][subframe] == 'U'));
}

ltea_status ltea_check_uplink_subframe(ltea_duplex duplex, unsigned tdd_config, unsigned subframe)
{
    ltea_subframe_kind kind = LTEA_SUBFRAME_PAIRED;
    LTEA_TRY(ltea_frame_subframe_kind(duplex, tdd_config, subframe, &kind));
    static const char *const uplink_subframes[LTEA_MAX_TDD_CONFIG + 1] = {
        "2, 3, 4, 7, 8 or 9", "2, 3, 7 or 8", "2 or 7", "2, 3 or 4", "2 or 3", "2",
        "2, 3, 4, 7 or 8",
    };
    LTEA_REQUIRE(kind == LTEA_SUBFRAME_PAIRED || kind == LTEA_SUBFRAME_UPLINK,
                 "subframe is %u, a %s subframe of TDD configuration %u; the uplink must use %s",
                 subframe, kind == LTEA_SUBFRAME_SPECIAL ? "special" : "downlink", tdd_config,
                 uplink_subframes[tdd_config]);
    return LTEA_OK;
}

ltea_status ltea_special_subframe_init(ltea_special_subframe *special, size_t size)
{
    static const ltea_special_subframe empty;
    return LTEA_STRUCT_INIT(special, size, empty);
}

ltea_status ltea_special_subframe_get(unsigned special_config, ltea_cyclic_prefix downlink_prefix,
                                      ltea_cyclic_prefix uplink_prefix,
                                      ltea_special_subframe *special)
{
    LTEA_REQUIRE_RANGE(special_config, 0, LTEA_MAX_SPECIAL_CONFIG);
    LTEA_REQUIRE_RANGE(downlink_prefix, LTEA_CP_NORMAL, LTEA_CP_EXTENDED);
    LTEA_REQUIRE_RANGE(uplink_prefix, LTEA_CP_NORMAL, LTEA_CP_EXTENDED);
    const bool normal = downlink_prefix == LTEA_CP_NORMAL;
    LTEA_REQUIRE(normal || special_config < LTEA_COUNT(extended_rows),
                 "special_config is %u; with the extended cyclic prefix it must be from 0 to %zu",
                 special_config, LTEA_COUNT(extended_rows) - 1);
    LTEA_TRY(ltea_struct_check("special", special));

    /* At 20 MHz a sample lasts Ts. */
    ltea_numerology downlink;
    ltea_numerology uplink;
    LTEA_TRY(ltea_carrier(LTEA_BANDWIDTH_20_MHZ, downlink_prefix, 0, &downlink));
    LTEA_TRY(ltea_carrier(LTEA_BANDWIDTH_20_MHZ, uplink_prefix, 0, &uplink));
    const special_symbols *row = &(normal ? normal_rows : extended_rows)[special_config];
    ltea_special_subframe lengths = {
        .size = sizeof lengths,
        .dwpts_ts = (unsigned)symbol_start(&downlink, row->dwpts - 1) + downlink.fft_size,
        .uppts_ts = row->uppts[uplink_prefix] * (uplink.fft_size + uplink.prefix_length),
        .dwpts_symbols = row->dwpts,
        .uppts_symbols = row->uppts[uplink_prefix],
    };
    lengths.guard_ts = LTEA_SUBFRAME_TS - lengths.dwpts_ts - lengths.uppts_ts;
    lengths.guard_symbols = lengths.guard_ts / (downlink.fft_size + downlink.prefix_length);
    LTEA_STRUCT_WRITE(special, lengths);
    return LTEA_OK;
}
