/* The TDD frame, and the resource allocations of a grant. */
#include "support/test.h"

/* Table 4.2-2, told by its half-frames: D, S, some uplink subframes, and then downlink ones. */
TEST_EACH(tdd_configurations_follow_the_standard, 7)
{
    static const unsigned n_uplink[7][2] = {{3, 3}, {2, 2}, {1, 1}, {3, 0}, {2, 0}, {1, 0}, {3, 2}};
    for (unsigned n = 0; n < 10; n++) {
        const unsigned count = n_uplink[RUN][n / 5];
        const bool uplink = n % 5 >= 2 && n % 5 < 2 + count;
        const bool special = n % 5 == 1 && count > 0;
        ltea_subframe_kind kind = LTEA_SUBFRAME_PAIRED;
        OK(ltea_frame_subframe_kind(LTEA_DUPLEX_TDD, RUN, n, &kind));
        EXPECT(kind == (uplink    ? LTEA_SUBFRAME_UPLINK
                        : special ? LTEA_SUBFRAME_SPECIAL
                                  : LTEA_SUBFRAME_DOWNLINK));
        EXPECT(ltea_frame_is_uplink(LTEA_DUPLEX_TDD, RUN, n) == uplink);
        OK(ltea_frame_subframe_kind(LTEA_DUPLEX_FDD, RUN, n, &kind));
        EXPECT(kind == LTEA_SUBFRAME_PAIRED && ltea_frame_is_uplink(LTEA_DUPLEX_FDD, RUN, n));
    }
}

/* The library counts symbols; Table 4.2-1 is in Ts. */
TEST_EACH(special_subframes_have_the_standard_lengths, 4)
{
    static const unsigned dwpts[2][11] = {
        {6592, 19760, 21952, 24144, 26336, 6592, 19760, 21952, 24144, 13168, 13168},
        {7680, 20480, 23040, 25600, 7680, 20480, 23040, 12800}};
    static const unsigned uppts[2][3] = {{2192, 4384, 13152}, {2560, 5120, 12800}};
    const ltea_cyclic_prefix down = (ltea_cyclic_prefix)(RUN / 2);
    const ltea_cyclic_prefix up = (ltea_cyclic_prefix)(RUN % 2);
    DEFAULTS(ltea_special_subframe, special);
    for (unsigned config = 0; config <= 10; config++) {
        if (dwpts[down][config] == 0) {
            REFUSED(ltea_special_subframe_get(config, down, up, &special), "extended");
            continue;
        }
        OK(ltea_special_subframe_get(config, down, up, &special));
        EXPECT(special.dwpts_ts == dwpts[down][config]);
        EXPECT(special.uppts_ts == uppts[up][config / (down == LTEA_CP_NORMAL ? 5 : 4)]);
        EXPECT(special.dwpts_ts + special.guard_ts + special.uppts_ts == 30720);
        EXPECT(down != up ||
               special.dwpts_symbols + special.guard_symbols + special.uppts_symbols ==
                   (up == LTEA_CP_NORMAL ? 14 : 12));
    }
}

TEST(rivs_number_the_runs_of_every_band_without_gaps)
{
    unsigned start = 0;
    unsigned width = 0;
    unsigned again = 0;
    for (unsigned n_band = 1; n_band <= 110; n_band++) {
        const unsigned n_runs = n_band * (n_band + 1) / 2;
        for (unsigned riv = 0; riv < n_runs; riv++) {
            OK(ltea_riv_decode(n_band, riv, &start, &width));
            OK(ltea_riv_encode(n_band, start, width, &again));
            EXPECT(again == riv);
        }
        REFUSED(ltea_riv_decode(n_band, n_runs, &start, &width), "riv is");
        EXPECT(ltea_riv_bits(n_band) == (unsigned)ceil(log2(n_runs)));
    }
    /* The band, the start, the width and the RIV, on both sides of the formula's two cases. */
    static const unsigned known[][4] = {{50, 10, 10, 460}, {50, 24, 26, 1274}, {50, 0, 27, 1249},
                                        {25, 12, 13, 312}, {25, 0, 14, 324},   {100, 0, 100, 199}};
    for (size_t i = 0; i < COUNT(known); i++) {
        OK(ltea_riv_encode(known[i][0], known[i][1], known[i][2], &again));
        EXPECT(again == known[i][3]);
    }
    REFUSED(ltea_riv_encode(25, 20, 6, &again), "prb_start is 20");
}

/* Steps to the next choice of four out of n_groups + 1 boundaries, in lexicographic order. */
static bool next_edges(unsigned edges[4], unsigned n_groups)
{
    unsigned i = 4;
    while (i > 0 && edges[i - 1] == n_groups - (4 - i)) {
        i--;
    }
    if (i == 0) {
        return false;
    }
    for (edges[i - 1]++; i < 4; i++) {
        edges[i] = edges[i - 1] + 1;
    }
    return true;
}

/* The combinatorial index counts down through that order, which needs no binomial coefficient. */
TEST_EACH(cluster_indices_count_down_through_the_allocations, 6)
{
    static const unsigned bands[] = {6, 15, 25, 50, 75, 100};
    static const unsigned groups[] = {1, 2, 2, 3, 4, 4};
    static const unsigned counts[] = {35, 126, 1001, 3060, 4845, 14950};
    const unsigned n_band = bands[RUN];
    const unsigned p = groups[RUN];
    EXPECT(ltea_rbg_size(n_band) == p);
    unsigned edges[4] = {0, 1, 2, 3};
    unsigned expected = counts[RUN];
    unsigned starts[2];
    unsigned widths[2];
    REFUSED(ltea_clusters_decode(n_band, expected, starts, 2, widths, 2), "index is");
    do {
        unsigned index = 0;
        OK(ltea_clusters_decode(n_band, --expected, starts, 2, widths, 2));
        EXPECT(starts[0] == p * edges[0] && starts[0] + widths[0] == p * edges[1]);
        EXPECT(starts[1] == p * edges[2] && starts[1] + widths[1] == fmin(p * edges[3], n_band));
        OK(ltea_clusters_encode(n_band, starts, 2, widths, 2, &index));
        EXPECT(index == expected);
    } while (next_edges(edges, (n_band + p - 1) / p));
    EXPECT(expected == 0);
}

TEST(clusters_that_no_index_stands_for_are_refused)
{
    const unsigned widths[] = {6, 6};
    unsigned index = 0;
    REFUSED(ltea_clusters_encode(50, (const unsigned[]){1, 12}, 2, widths, 2, &index),
            "groups of 3");
    REFUSED(ltea_clusters_encode(50, (const unsigned[]){0, 6}, 2, widths, 2, &index), "gap");
    REFUSED(ltea_clusters_encode(50, (const unsigned[]){0, 45}, 2, widths, 2, &index), "within");
}
