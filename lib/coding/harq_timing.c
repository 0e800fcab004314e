/*
 * When grants, transmissions and acknowledgements happen, in normal HARQ operation (TS 36.213, 8.0,
 * 9.1.2 and 10.1.3.1). In the tables, a row is a TDD configuration and a column is a subframe.
 */
#include "coding/harq_timing.h"

#include "base/structs.h"
#include "standard/frame.h"

#include <lteaphy/harq.h>

enum {
    N_CONFIGS = LTEA_MAX_TDD_CONFIG + 1,
    FDD_DELAY = 4, /* With FDD, every answer comes this many subframes later. */
    LATE_DELAY = 7 /* Configuration 0: the delay that the UL index's lower bit selects. */
};

/* Table 8-2: a grant or a PHICH in subframe n calls for PUSCH in n + k. 0 stands for none. */
static const uint8_t pusch_delays[N_CONFIGS][LTEA_FRAME_SUBFRAMES] = {
    {4, 6, 0, 0, 0, 4, 6, 0, 0, 0}, {0, 6, 0, 0, 4, 0, 6, 0, 0, 4}, {0, 0, 0, 4, 0, 0, 0, 0, 4, 0},
    {4, 0, 0, 0, 0, 0, 0, 0, 4, 4}, {0, 0, 0, 0, 0, 0, 0, 0, 4, 4}, {0, 0, 0, 0, 0, 0, 0, 0, 4, 0},
    {7, 7, 0, 0, 0, 7, 7, 0, 0, 5},
};

/* Table 9.1.2-1: PUSCH in subframe n is answered on PHICH in n + k. */
static const uint8_t phich_delays[N_CONFIGS][LTEA_FRAME_SUBFRAMES] = {
    {0, 0, 4, 7, 6, 0, 0, 4, 7, 6}, {0, 0, 4, 6, 0, 0, 0, 4, 6, 0}, {0, 0, 6, 0, 0, 0, 0, 6, 0, 0},
    {0, 0, 6, 6, 6, 0, 0, 0, 0, 0}, {0, 0, 6, 6, 0, 0, 0, 0, 0, 0}, {0, 0, 6, 0, 0, 0, 0, 0, 0, 0},
    {0, 0, 4, 6, 6, 0, 0, 4, 7, 0},
};

/* Table 10.1.3.1-1: subframe n acknowledges the downlink subframes n - k. A 0 ends a set. */
static const uint8_t associations[N_CONFIGS][LTEA_FRAME_SUBFRAMES][LTEA_MAX_ASSOCIATION + 1] = {
    {[2] = {6}, [4] = {4}, [7] = {6}, [9] = {4}},
    {[2] = {7, 6}, [3] = {4}, [7] = {7, 6}, [8] = {4}},
    {[2] = {8, 7, 4, 6}, [7] = {8, 7, 4, 6}},
    {[2] = {7, 6, 11}, [3] = {6, 5}, [4] = {5, 4}},
    {[2] = {12, 8, 7, 11}, [3] = {6, 5, 4, 7}},
    {[2] = {13, 12, 9, 8, 7, 5, 4, 11, 6}},
    {[2] = {7}, [3] = {7}, [4] = {5}, [7] = {7}, [8] = {7}},
};

unsigned ltea_count_uplink_processes(ltea_duplex duplex, unsigned tdd_config)
{
    static const uint8_t n_processes[N_CONFIGS] = {7, 4, 2, 3, 2, 1, 6};
    return duplex == LTEA_DUPLEX_TDD ? n_processes[tdd_config] : 2 * FDD_DELAY;
}

uint64_t ltea_count_uplink_subframes(ltea_duplex duplex, unsigned tdd_config, uint64_t subframe)
{
    uint64_t count = 0;
    for (unsigned n = 0; n < LTEA_FRAME_SUBFRAMES; n++) {
        if (ltea_frame_is_uplink(duplex, tdd_config, n)) {
            count += subframe / LTEA_FRAME_SUBFRAMES + (n < subframe % LTEA_FRAME_SUBFRAMES);
        }
    }
    return count;
}

/* Fills in the delays of a TDD subframe. */
static void look_up_tdd(unsigned tdd_config, unsigned subframe, ltea_harq_timing *timing)
{
    timing->phich_delay = phich_delays[tdd_config][subframe];
    const unsigned phich_subframe = (subframe + timing->phich_delay) % LTEA_FRAME_SUBFRAMES;
    timing->round_trip = timing->phich_delay + pusch_delays[tdd_config][phich_subframe];
    for (unsigned n = 0; n < LTEA_FRAME_SUBFRAMES; n++) {
        const unsigned k = pusch_delays[tdd_config][n];
        if (k > 0 && (n + k) % LTEA_FRAME_SUBFRAMES == subframe) {
            timing->grant_delay = k;
        }
    }
    if (tdd_config != 0) {
        return;
    }
    /*
     * Configuration 0 has three uplink subframes for two downlink ones in each half-frame. The
     * third shares its PHICH subframe with the second, and only it has a grant 4 subframes before.
     * Only the second's PHICH calls for a retransmission by Table 8-2.
     */
    const unsigned place = subframe % (LTEA_FRAME_SUBFRAMES / 2) - 2;
    timing->phich_index = place == 2;
    timing->ul_index = place == 2 ? LTEA_UL_INDEX_MSB : LTEA_UL_INDEX_LSB;
    if (place != 2) {
        timing->grant_delay = LATE_DELAY;
    }
    if (place != 1) {
        timing->round_trip = timing->phich_delay + LATE_DELAY;
    }
}

ltea_status ltea_harq_timing_init(ltea_harq_timing *timing, size_t size)
{
    static const ltea_harq_timing empty;
    return LTEA_STRUCT_INIT(timing, size, empty);
}

ltea_status ltea_harq_timing_get(ltea_duplex duplex, unsigned tdd_config, uint64_t subframe,
                                 ltea_harq_timing *timing)
{
    const unsigned in_frame = (unsigned)(subframe % LTEA_FRAME_SUBFRAMES);
    LTEA_TRY(ltea_check_uplink_subframe(duplex, tdd_config, in_frame));
    LTEA_TRY(ltea_struct_check("timing", timing));
    const unsigned n_processes = ltea_count_uplink_processes(duplex, tdd_config);
    ltea_harq_timing found = {
        .size = sizeof found,
        .n_processes = n_processes,
        .process =
            (unsigned)(ltea_count_uplink_subframes(duplex, tdd_config, subframe) % n_processes),
        .grant_delay = FDD_DELAY,
        .phich_delay = FDD_DELAY,
        .round_trip = 2 * FDD_DELAY,
    };
    if (duplex == LTEA_DUPLEX_TDD) {
        look_up_tdd(tdd_config, in_frame, &found);
    }
    LTEA_STRUCT_WRITE(timing, found);
    return LTEA_OK;
}

ltea_status ltea_harq_grant_delay(ltea_duplex duplex, unsigned tdd_config, unsigned subframe,
                                  unsigned ul_index, unsigned *delay)
{
    LTEA_TRY(ltea_check_frame(duplex, tdd_config));
    LTEA_REQUIRE_RANGE(subframe, 0, LTEA_FRAME_SUBFRAMES - 1);
    if (duplex == LTEA_DUPLEX_TDD && tdd_config == 0) {
        LTEA_REQUIRE(ul_index == LTEA_UL_INDEX_MSB || ul_index == LTEA_UL_INDEX_LSB,
                     "ul_index is %u; it must be 1 or 2. For a grant with both bits, ask for each",
                     ul_index);
    } else {
        LTEA_REQUIRE(ul_index == 0, "ul_index is %u; it must be 0, except in TDD configuration 0",
                     ul_index);
    }
    LTEA_REQUIRE_POINTER(delay);
    const unsigned k = duplex == LTEA_DUPLEX_TDD ? pusch_delays[tdd_config][subframe] : FDD_DELAY;
    LTEA_REQUIRE(k > 0, "subframe is %u, which carries no uplink grant in TDD configuration %u",
                 subframe, tdd_config);
    *delay = ul_index == LTEA_UL_INDEX_LSB ? LATE_DELAY : k;
    return LTEA_OK;
}

/* Returns the downlink association set of a subframe, which ends in 0. */
static const uint8_t *association_of(ltea_duplex duplex, unsigned tdd_config, unsigned subframe)
{
    static const uint8_t fdd_set[] = {FDD_DELAY, 0};
    return duplex == LTEA_DUPLEX_TDD ? associations[tdd_config][subframe] : fdd_set;
}

ltea_status ltea_harq_downlink_association(ltea_duplex duplex, unsigned tdd_config,
                                           unsigned subframe, unsigned *delays, size_t n_delays,
                                           size_t *n_found)
{
    LTEA_TRY(ltea_check_uplink_subframe(duplex, tdd_config, subframe));
    const uint8_t *const set = association_of(duplex, tdd_config, subframe);
    size_t count = 0;
    while (set[count] > 0) {
        count++;
    }
    LTEA_REQUIRE_OUTPUT(delays, n_delays, count);
    LTEA_REQUIRE_POINTER(n_found);
    for (size_t i = 0; i < count; i++) {
        delays[i] = set[i];
    }
    *n_found = count;
    return LTEA_OK;
}

ltea_status ltea_harq_downlink_ack_delay(ltea_duplex duplex, unsigned tdd_config, unsigned subframe,
                                         unsigned *delay)
{
    ltea_subframe_kind kind = LTEA_SUBFRAME_PAIRED;
    LTEA_TRY(ltea_frame_subframe_kind(duplex, tdd_config, subframe, &kind));
    LTEA_REQUIRE(kind != LTEA_SUBFRAME_UPLINK,
                 "subframe is %u, an uplink subframe of TDD configuration %u; it has no PDSCH",
                 subframe, tdd_config);
    LTEA_REQUIRE_POINTER(delay);
    /* Every other subframe is in exactly one set. */
    for (unsigned n = 0; n < LTEA_FRAME_SUBFRAMES; n++) {
        for (const uint8_t *k = association_of(duplex, tdd_config, n); *k > 0; k++) {
            if ((subframe + *k) % LTEA_FRAME_SUBFRAMES == n) {
                *delay = *k;
            }
        }
    }
    return LTEA_OK;
}
