#include "pusch/link.h"

static const ltea_bandwidth bandwidths[] = {6, 15, 25, 50, 75, 100};

/* TS 36.211, 5.3.4, read literally, for one virtual resource block in slot n_s. */
static int type2_prb(const ltea_hopping *h, const uint8_t *c, int n_s, int tx_nb, int n_vrb)
{
    const int n_sb = (int)h->n_subbands;
    const int n_ho = (int)h->offset;
    const int n_ul = (int)h->bandwidth;
    const bool intra = h->mode == LTEA_HOPPING_INTRA_SUBFRAME;
    const int i = intra ? n_s : n_s / 2;
    int f_hop = 0;
    for (int j = 0; j <= i && n_sb > 1; j++) {
        int sum = 0;
        for (int k = j * 10 + 1; k <= j * 10 + 9; k++) {
            sum += c[k] << (k - (j * 10 + 1));
        }
        f_hop = (f_hop + (n_sb == 2 ? sum : sum % (n_sb - 1) + 1)) % n_sb;
    }
    const int f_m = n_sb > 1 ? c[i * 10] : intra ? i % 2 : tx_nb % 2;
    const int size = n_sb == 1 ? n_ul : (n_ul - n_ho - n_ho % 2) / n_sb;
    const int edge = n_sb == 1 ? 0 : (int)ceil(n_ho / 2.0);
    const int v = n_vrb - edge;
    return (v + f_hop * size + ((size - 1) - 2 * (v % size)) * f_m) % (size * n_sb) + edge;
}

TEST(type_2_follows_the_formula_and_refuses_only_a_split_allocation)
{
    DEFAULTS(ltea_hopping, hopping);
    DEFAULTS(ltea_pusch_grant, grant);
    hopping.type = LTEA_HOPPING_PATTERN;
    unsigned n_split = 0;
    for (unsigned trial = 0; trial < 3000; trial++) {
        hopping.bandwidth = bandwidths[random_below(6)];
        hopping.duplex = (ltea_duplex)random_below(2);
        hopping.mode = (ltea_hopping_mode)random_below(2);
        hopping.n_subbands = 1 + random_below(4);
        hopping.offset = random_below(hopping.bandwidth / 3);
        const unsigned edge = (hopping.offset + 1) / 2;
        const unsigned size = (hopping.bandwidth - 2 * edge) / hopping.n_subbands;
        hopping.n_prb = 1 + random_below(size);
        hopping.prb_start = edge + random_below(size * hopping.n_subbands - hopping.n_prb + 1);
        grant.cell_id = random_below(504);
        grant.subframe = random_below(10);
        const unsigned frame = random_below(1024);
        const unsigned tx_nb = random_below(28);
        uint8_t c[200];
        OK(ltea_gold_sequence(512 * (frame % 4) * hopping.duplex + grant.cell_id, c, sizeof c));

        int lowest[2] = {100, 100};
        bool split = false;
        for (unsigned slot = 0; slot < 2; slot++) {
            int highest = 0;
            for (unsigned i = 0; i < hopping.n_prb; i++) {
                const int prb = type2_prb(&hopping, c, (int)(2 * grant.subframe + slot), (int)tx_nb,
                                          (int)(hopping.prb_start + i));
                lowest[slot] = prb < lowest[slot] ? prb : lowest[slot];
                highest = prb > highest ? prb : highest;
            }
            split = split || highest - lowest[slot] >= (int)hopping.n_prb;
        }
        if (split) {
            REFUSED(ltea_pusch_grant_set_hopping(&grant, &hopping, frame, tx_nb), "splits");
            n_split++;
            continue;
        }
        OK(ltea_pusch_grant_set_hopping(&grant, &hopping, frame, tx_nb));
        EXPECT((int)grant.prb_start == lowest[0] && grant.prb_start_slot1 == lowest[1]);
    }
    EXPECT(n_split > 100 && n_split < 1500);
}

/* An offset of 5 leaves 3 blocks at each edge of 75, and a region of 68: blocks 3 to 70. */
TEST_EACH(type_1_moves_by_a_part_of_the_region, 3)
{
    static const int second[3][2] = {{44, 26}, {27, 9}, {61, 43}};
    DEFAULTS(ltea_hopping, hopping);
    DEFAULTS(ltea_pusch_grant, grant);
    hopping.bandwidth = LTEA_BANDWIDTH_15_MHZ;
    hopping.type = (ltea_hopping_type)(LTEA_HOPPING_HALF + RUN);
    hopping.offset = 5;
    for (unsigned i = 0; i < 8; i++) {
        const int first = i % 2 ? 60 : 10;
        const unsigned transmission = i / 2;
        hopping.prb_start = (unsigned)first;
        hopping.mode = LTEA_HOPPING_INTRA_SUBFRAME;
        OK(ltea_pusch_grant_set_hopping(&grant, &hopping, 0, transmission));
        EXPECT((int)grant.prb_start == first && grant.prb_start_slot1 == second[RUN][i % 2]);
        hopping.mode = LTEA_HOPPING_INTER_SUBFRAME;
        OK(ltea_pusch_grant_set_hopping(&grant, &hopping, 0, transmission));
        EXPECT(grant.prb_start_slot1 == (transmission % 2 ? second[RUN][i % 2] : first));
        EXPECT((int)grant.prb_start == grant.prb_start_slot1);
    }
}

TEST_EACH(the_dci_field_holds_the_hopping_bits_above_the_riv, 6)
{
    static const unsigned widest[] = {2, 4, 10, 10, 13, 20};
    static const unsigned riv_bits[] = {4, 6, 8, 9, 10, 11};
    static const ltea_hopping_type types[] = {LTEA_HOPPING_QUARTER_UP, LTEA_HOPPING_QUARTER_DOWN,
                                              LTEA_HOPPING_HALF, LTEA_HOPPING_PATTERN};
    DEFAULTS(ltea_hopping, hopping);
    const unsigned n_band = hopping.bandwidth = bandwidths[RUN];
    const unsigned n_types = n_band < 50 ? 2 : 4;
    unsigned field = 0;
    for (unsigned bits = 0; bits < n_types; bits++) {
        const unsigned sent = bits << riv_bits[RUN] | (n_band * (widest[RUN] - 1) + 3);
        OK(ltea_hopping_set_field(&hopping, true, sent));
        EXPECT(hopping.type == types[4 - n_types + bits]);
        EXPECT(hopping.prb_start == 3 && hopping.n_prb == widest[RUN]);
        OK(ltea_hopping_get_field(&hopping, &field));
        EXPECT(field == sent);
        hopping.n_prb++;
        REFUSED(ltea_hopping_get_field(&hopping, &field), "at most");
    }
    OK(ltea_hopping_set_field(&hopping, false, 2 * n_band - 1));
    EXPECT(hopping.type == LTEA_HOPPING_OFF && hopping.n_prb == n_band);
    OK(ltea_hopping_get_field(&hopping, &field));
    EXPECT(field == 2 * n_band - 1);
}

TEST(hopping_that_cannot_work_is_refused_by_name)
{
    DEFAULTS(ltea_hopping, hopping);
    DEFAULTS(ltea_pusch_grant, grant);
    hopping.type = LTEA_HOPPING_QUARTER_UP;
    REFUSED(ltea_pusch_grant_set_hopping(&grant, &hopping, 0, 0), "needs 50 resource blocks");
    hopping.type = LTEA_HOPPING_HALF;
    hopping.prb_start = hopping.n_prb = 8;
    REFUSED(ltea_pusch_grant_set_hopping(&grant, &hopping, 0, 0), "hops to 20");
    hopping.offset = 23;
    REFUSED(ltea_pusch_grant_set_hopping(&grant, &hopping, 0, 0), "offset is 23");
    hopping.offset = 0;
    hopping.n_subbands = 4;
    REFUSED(ltea_hopping_set_field(&hopping, true, 256 + 25 * 7), "at most 6");
    EXPECT(grant.n_prb == 1 && hopping.type == LTEA_HOPPING_HALF);
}

TEST(a_hopping_user_is_received_in_every_subframe)
{
    test_link link = link_plan(LTEA_BANDWIDTH_5_MHZ, 2, "A1-1");
    DEFAULTS(ltea_hopping, hopping);
    hopping.type = LTEA_HOPPING_PATTERN;
    hopping.n_subbands = 3;
    hopping.offset = 4;
    hopping.prb_start = 2;
    hopping.n_prb = link.grant.n_prb;
    link_open(&link);
    for (unsigned subframe = 0; subframe < 10; subframe++) {
        link.grant.subframe = subframe;
        OK(ltea_pusch_grant_set_hopping(&link.grant, &hopping, 0, 0));
        EXPECT((int)link.grant.prb_start != link.grant.prb_start_slot1);
        EXPECT(link_count_errors(&link, 20, 1) == 0);
    }
    link_close(&link);
}
