/* The receivers of the PCFICH and the PHICH, against closed forms. */
#include "control/scene.h"

/* The code words differ in 21, 21 and 22 bits. The union bound is tight to a few per cent here. */
TEST(the_pcfich_has_the_error_rate_of_its_distances)
{
    const ltea_cell cell = some_cell(LTEA_BANDWIDTH_1_4_MHZ, 2);
    scene s = new_scene(&cell);
    unsigned n_errors = 0;
    double n_expected = 0;
    for (unsigned trial = 0; trial < 3000; trial++) {
        unsigned cfi = 0;
        float llr = 0;
        OK(ltea_pcfich_map(&cell, 0, 1 + trial % 3, 0, s.grid, s.n_grid));
        pass_scene(&s, -7);
        OK(ltea_pcfich_receive(&cell, &s.seen, &cfi, &llr));
        n_errors += cfi != 1 + trial % 3;
        n_expected += 1 / (1 + expf(llr));
    }
    EXPECT_RATE(n_errors, 3000, 2 * q_function(sqrt(64.0 / 3 * from_db(-7))));
    EXPECT_RATE(n_errors, 3000, n_expected / 3000);
}

TEST(the_pcfich_gives_only_what_the_subframe_may_have)
{
    ltea_cell cell = some_cell(LTEA_BANDWIDTH_3_MHZ, 1);
    scene s = new_scene(&cell);
    unsigned cfi = 0;
    s.seen.subframe = 6;
    OK(ltea_pcfich_map(&cell, 6, 3, 0, s.grid, s.n_grid));
    pass_scene(&s, 20);
    cell.duplex = LTEA_DUPLEX_TDD;
    OK(ltea_pcfich_receive(&cell, &s.seen, &cfi, NULL));
    EXPECT(cfi < 3);
    cell.phich_duration = LTEA_PHICH_EXTENDED;
    OK(ltea_pcfich_receive(&cell, &s.seen, &cfi, NULL));
    EXPECT(cfi == 2);
}

/* Sends all PHICHs of two groups, ours at 0 dB and the others at 10 dB, and receives ours. */
static ltea_phich_result pass_groups(scene *s, bool ack, double snr_db)
{
    const unsigned n_sequences = s->cell.cyclic_prefix == LTEA_CP_NORMAL ? 8 : 4;
    const unsigned ours = random_below(2 * n_sequences);
    DEFAULTS(ltea_phich_result, result);
    for (unsigned i = 0; i < 2 * n_sequences; i++) {
        const ltea_phich phich = {sizeof phich, i % 2, i / 2};
        OK(ltea_phich_map(&s->cell, 0, &phich, i == ours ? ack : random_below(2) == 1,
                          i == ours ? 0.0F : 10.0F, s->grid, s->n_grid));
    }
    pass_scene(s, snr_db);
    const ltea_phich phich = {sizeof phich, ours % 2, ours / 2};
    OK(ltea_phich_receive(&s->cell, &phich, &s->seen, &result));
    return result;
}

TEST_EACH(a_phich_among_strong_neighbours_is_plain_bpsk, 6)
{
    ltea_cell cell = some_cell(LTEA_BANDWIDTH_1_4_MHZ, 1U << RUN % 3);
    cell.cyclic_prefix = (ltea_cyclic_prefix)(RUN / 3);
    cell.phich_resource = LTEA_PHICH_TWO;
    cell.phich_duration = (ltea_phich_duration)(RUN % 2);
    scene s = new_scene(&cell);
    const double variance = 10.0 / (RUN < 3 ? 24 : 12);
    unsigned n_errors = 0;
    for (unsigned trial = 0; trial < 600; trial++) {
        const ltea_phich_result result = pass_groups(&s, trial % 2, -10);
        n_errors += result.ack != trial % 2;
        EXPECT_NEAR(result.variance, variance, 1e-3);
    }
    EXPECT_RATE(n_errors, 600, q_function(1 / sqrt(variance)));
}

TEST(a_phich_survives_a_channel_that_differs_in_every_element)
{
    ltea_cell cell = some_cell(LTEA_BANDWIDTH_3_MHZ, 1);
    scene s = new_scene(&cell);
    for (unsigned trial = 0; trial < 50; trial++) {
        OK(ltea_random_gaussian(test_random, 1, s.channel, s.n_grid));
        EXPECT_NEAR(pass_groups(&s, trial % 2, 40).amplitude, trial % 2 ? -1.0 : 1.0, 0.03);
    }
}

TEST(a_pusch_selects_its_phich)
{
    /* 10 MHz with Ng = 1 has 7 groups, or 14 with the extended prefix. */
    static const struct {
        ltea_cyclic_prefix prefix;
        ltea_duplex duplex;
        unsigned tdd_config, subframe, prb, shift, group, sequence;
    } cases[] = {{LTEA_CP_NORMAL, LTEA_DUPLEX_FDD, 0, 4, 45, 5, 1, 3},
                 {LTEA_CP_EXTENDED, LTEA_DUPLEX_FDD, 0, 9, 45, 6, 9, 1},
                 {LTEA_CP_NORMAL, LTEA_DUPLEX_TDD, 0, 3, 45, 5, 1, 3},
                 {LTEA_CP_NORMAL, LTEA_DUPLEX_TDD, 0, 4, 45, 5, 8, 3},
                 {LTEA_CP_NORMAL, LTEA_DUPLEX_TDD, 0, 9, 0, 0, 7, 0},
                 {LTEA_CP_NORMAL, LTEA_DUPLEX_TDD, 6, 4, 45, 5, 1, 3}};
    ltea_cell cell = some_cell(LTEA_BANDWIDTH_10_MHZ, 1);
    DEFAULTS(ltea_phich, phich);
    for (size_t i = 0; i < COUNT(cases); i++) {
        cell.cyclic_prefix = cases[i].prefix;
        cell.duplex = cases[i].duplex;
        cell.tdd_config = cases[i].tdd_config;
        OK(ltea_phich_locate(&cell, cases[i].subframe, cases[i].prb, cases[i].shift, &phich));
        EXPECT(phich.group == cases[i].group && phich.sequence == cases[i].sequence);
    }
    REFUSED(ltea_phich_locate(&cell, 5, 0, 0, &phich), "uplink");
    cell.tdd_config = 1;
    const scene s = new_scene(&cell);
    REFUSED(ltea_phich_map(&cell, 0, &phich, true, 0, s.grid, s.n_grid), "no PHICH");
}
