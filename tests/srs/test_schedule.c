/* When and where users sound, against the tables and formulas as the standard prints them. */
#include "support/test.h"

static ltea_srs_placement place(const ltea_srs_config *config, const ltea_srs_user *user,
                                unsigned time)
{
    DEFAULTS(ltea_srs_placement, placement);
    OK(ltea_srs_placement_get(config, user, time / 10, time % 10, &placement));
    return placement;
}

static ltea_srs_config tdd_cell(unsigned tdd_config, unsigned special_config)
{
    DEFAULTS(ltea_srs_config, config);
    config.bandwidth = LTEA_BANDWIDTH_10_MHZ;
    config.c_srs = 3; /* 36, 12 and 4 resource blocks. */
    config.duplex = LTEA_DUPLEX_TDD;
    config.tdd_config = tdd_config;
    config.special_config = special_config;
    config.subframe_config = 7;
    return config;
}

/* TS 36.211, Tables 5.5.3.3-1 and -2, written out over a frame. */
TEST_EACH(the_cell_sounds_in_the_subframes_of_the_tables, 2)
{
    static const char *const subframes[2][15] = {
        {"0123456789", "02468", "13579", "05", "16", "27", "38", "0156", "2378", "0", "1", "2", "3",
         "0123468", "01234568"},
        {"16", "1267", "1368", "1469", "123678", "124679", "134689", "12346789", "126", "136",
         "167", "1268", "1369", "1467"},
    };
    DEFAULTS(ltea_srs_config, config);
    config.duplex = (ltea_duplex)RUN;
    for (; config.subframe_config < 15 - RUN; config.subframe_config++) {
        for (unsigned subframe = 0; subframe < 10; subframe++) {
            unsigned prb_start = 0;
            unsigned n_prb = 0;
            OK(ltea_srs_cell_band(&config, 9, subframe, &prb_start, &n_prb));
            const char *const listed = subframes[RUN][config.subframe_config];
            EXPECT(n_prb == (strchr(listed, (int)('0' + subframe)) != NULL ? 4 : 0));
        }
    }
    unsigned unused = 0;
    REFUSED(ltea_srs_cell_band(&config, 0, 0, &unused, &unused), "subframe_config");
}

/* TS 36.213, Tables 8.2-1 and -2. In TDD, positions 0 and 5 are the first symbol of UpPTS. */
TEST_EACH(a_user_sounds_once_in_each_period, 2)
{
    static const unsigned firsts[2][8] = {{2, 7, 17, 37, 77, 157, 317, 637},
                                          {10, 15, 25, 45, 85, 165, 325, 645}};
    DEFAULTS(ltea_srs_config, config);
    DEFAULTS(ltea_srs_user, user);
    config = RUN == 1 ? tdd_cell(0, 7) : config;
    for (unsigned row = 0; row < 7; row++) {
        const unsigned period = 5U << row;
        for (unsigned trial = 0; trial < 6; trial++) {
            const unsigned offset = trial == 0 ? period - 1 : trial == 1 ? 0 : random_below(period);
            const unsigned is_early = RUN == 1 && offset % 5 == 0;
            user.i_srs = firsts[RUN][row] + offset;
            for (unsigned time = 640; time < 640 + period; time++) {
                const ltea_srs_placement found = place(&config, &user, time);
                EXPECT(found.period == period);
                EXPECT(found.n_symbols == (time == 640 + offset + is_early));
                EXPECT(found.n_symbols == 0 || found.symbol[0] == 13 - is_early);
            }
        }
    }
    DEFAULTS(ltea_srs_placement, placement);
    user.i_srs = firsts[RUN][7];
    REFUSED(ltea_srs_placement_get(&config, &user, 0, 0, &placement), "i_srs");
}

/* With the 2 ms period of TDD, n_SRS counts the soundings, so they hop as FDD's do in turn. */
TEST_EACH(two_soundings_in_each_half_frame_hop_in_order, 10)
{
    static const char *const offsets[10] = {"01", "02", "12", "03", "13",
                                            "04", "14", "23", "24", "34"};
    for (unsigned tdd_config = 0; tdd_config <= 3; tdd_config += 3) {
        const ltea_srs_config config = tdd_cell(tdd_config, 7);
        ltea_srs_config fdd = config;
        fdd.duplex = LTEA_DUPLEX_FDD;
        fdd.subframe_config = 0;
        DEFAULTS(ltea_srs_user, user);
        user.b_srs = 2;
        user.b_hop = 0;
        const ltea_srs_user in_fdd = user;
        user.i_srs = RUN;
        unsigned count = 0;
        for (unsigned time = 0; time < 60; time++) {
            const ltea_srs_placement found = place(&config, &user, time);
            unsigned prb_start = 0;
            unsigned n_prb = 0;
            OK(ltea_srs_cell_band(&config, time / 10, time % 10, &prb_start, &n_prb));
            for (unsigned i = 0; i < found.n_symbols; i++, count++) {
                const unsigned k_srs = time % 5 - (13 - found.symbol[i]);
                EXPECT(offsets[RUN][count % 2] == (char)('0' + k_srs));
                EXPECT(found.prb_start[i] - prb_start ==
                       place(&fdd, &in_fdd, 2 * count).prb_start[0] - 7);
            }
        }
        EXPECT(count == (tdd_config == 0 ? 24 : 12));
    }
}

TEST(uppts_sounds_at_each_edge_in_turn)
{
    DEFAULTS(ltea_srs_user, user);
    user.i_srs = 11;
    ltea_srs_config config = tdd_cell(1, 0);
    EXPECT(place(&config, &user, 1).prb_start[0] == 14 && place(&config, &user, 6).k0[0][0] == 0);
    EXPECT(place(&config, &user, 11).prb_start[0] == 14);
    config.tdd_config = 3; /* With one switch point, the edges alternate by frame. */
    EXPECT(place(&config, &user, 1).prb_start[0] == 14 && place(&config, &user, 6).n_symbols == 0);
    EXPECT(place(&config, &user, 11).prb_start[0] == 0);

    config.max_uppts = true;
    config.uppts_prach[1][0] = 1;
    EXPECT(place(&config, &user, 1).n_prb == 48 && place(&config, &user, 1).prb_start[0] == 2);
    EXPECT(place(&config, &user, 11).n_prb == 40 && place(&config, &user, 11).length == 240);
    user.i_srs = 12;
    EXPECT(place(&config, &user, 2).n_prb == 36 && place(&config, &user, 2).prb_start[0] == 7);
    user.i_srs = 10; /* This UpPTS has no first symbol. */
    EXPECT(place(&config, &user, 1).n_symbols == 0);
}

TEST(hops_cover_the_band_once_in_every_configuration)
{
    static const ltea_bandwidth cells[] = {25, 50, 75, 100};
    static const unsigned widths[4][8] = {{0, 0, 24, 20, 16, 12, 8, 4},
                                          {48, 48, 40, 36, 32, 24, 20, 16},
                                          {72, 64, 60, 48, 48, 40, 36, 32},
                                          {96, 96, 80, 72, 64, 60, 48, 48}};
    DEFAULTS(ltea_srs_config, config);
    DEFAULTS(ltea_srs_user, user);
    user.b_hop = 0;
    for (unsigned i = 2 * 4; i < 4 * 8 * 4; i++) {
        const unsigned band = widths[i / 32][i / 4 % 8];
        config.bandwidth = cells[i / 32];
        config.c_srs = i / 4 % 8;
        user.b_srs = i % 4;
        user.n_rrc = random_below(24);
        unsigned visits[LTEA_MAX_PRB] = {0};
        const unsigned n_prb = place(&config, &user, 0).n_prb;
        for (unsigned hop = 0; hop < band / n_prb; hop++) {
            for (unsigned prb = 0; prb < n_prb; prb++) {
                visits[place(&config, &user, 2 * hop).prb_start[0] + prb]++;
            }
        }
        for (unsigned prb = 0; prb < LTEA_MAX_PRB; prb++) {
            EXPECT(visits[prb] == (prb - (config.bandwidth - band) / 2 < band));
        }
    }
}

/* 5.5.1.1 for 36 values in group 0: the length is 31, and the root 1. */
TEST(the_values_are_a_shifted_zadoff_chu_sequence_and_nothing_else_is_touched)
{
    enum {
        N_GRID = 14 * 300
    };
    DEFAULTS(ltea_srs_config, config);
    DEFAULTS(ltea_srs_user, user);
    config.c_srs = 5;
    user.n_combs = user.n_ports = 4;
    user.cyclic_shift = 7;
    ltea_cf32 *const before = random_samples(4 * N_GRID, 1);
    ltea_cf32 *const grid =
        memcpy(BUFFER(ltea_cf32, 4 * N_GRID), before, 4 * N_GRID * sizeof *grid);
    OK(ltea_srs_map(&config, &user, 0, 0, grid, 4 * N_GRID));
    for (unsigned port = 0; port < 4; port++) {
        for (unsigned n = 0; n < 36; n++) {
            const size_t at = port * N_GRID + 13 * 300 + 72 + port % 2 + 4 * n;
            const double m = n % 31;
            EXPECT_NEAR(widen(grid[at]), turns((7 + 3 * port) * n / 12.0 - m * (m + 1) / 62) / 2,
                        1e-5);
            grid[at] = before[at];
        }
    }
    EXPECT(mean_squared_error(grid, before, 4 * N_GRID) == 0);
}

TEST(bad_settings_are_refused_by_name)
{
    DEFAULTS(ltea_srs_config, config);
    DEFAULTS(ltea_srs_user, user);
    DEFAULTS(ltea_srs_placement, placement);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, 14 * 600);
    ltea_srs_receiver *receiver = NULL;
    config.c_srs = 1;
    REFUSED(ltea_srs_receiver_create(&config, &receiver),
            "c_srs is 1, a sounding bandwidth of 32 resource blocks, which is wider than the "
            "cell's 25; it must be at least 2");
    config.c_srs = 2;
    REFUSED(ltea_srs_map(&config, &user, 3, 1, grid, 14 * 600), "i_srs 0 does not sound");
    config.subframe_config = 2;
    REFUSED(ltea_srs_map(&config, &user, 3, 0, grid, 14 * 600), "subframe_config 2");
    config = tdd_cell(1, 7);
    REFUSED(ltea_srs_map(&config, &user, 3, 4, grid, 14 * 600), "a downlink subframe");
    config.max_uppts = true;
    config.uppts_prach[0][0] = 6;
    REFUSED(ltea_srs_placement_get(&config, &user, 0, 1, &placement), "uppts_prach is 6");
    config.uppts_prach[0][0] = 4;
    user.b_srs = 1;
    user.n_rrc = 6;
    REFUSED(ltea_srs_placement_get(&config, &user, 0, 1, &placement), "beyond the edge");
    user.n_combs = user.n_ports = user.cyclic_shift = 4;
    user.comb = 2;
    REFUSED(ltea_srs_placement_get(&config, &user, 0, 2, &placement), "comb is 2");
}
