/* The checks on a cell's and a user's SRS settings, and the bandwidths that follow from them. */
#include "base/scalar.h"
#include "base/structs.h"
#include "srs/plan.h"
#include "standard/carrier.h"
#include "standard/frame.h"

enum {
    N_BANDWIDTH_CONFIGS = 8,
    PRACH_PRB = 6,      /* The width of one random access resource. */
    MAX_UPPTS_PRACH = 6 /* The most of them in one UpPTS (Table 5.7.1-4). */
};

/* clang-format off */

/*
 * TS 36.211, Tables 5.5.3.2-1 to -4: m_SRS,b by C_SRS, for cells of up to 40, 60, 80 and 110
 * resource blocks. The tables' N_b is m_SRS,b-1 / m_SRS,b throughout.
 */
static const uint8_t bandwidth_tables[4][N_BANDWIDTH_CONFIGS][SRS_LEVELS] = {
    {{36, 12,  4, 4}, {32, 16,  8, 4}, {24,  4,  4, 4}, {20,  4,  4, 4},
     {16,  4,  4, 4}, {12,  4,  4, 4}, { 8,  4,  4, 4}, { 4,  4,  4, 4}},
    {{48, 24, 12, 4}, {48, 16,  8, 4}, {40, 20,  4, 4}, {36, 12,  4, 4},
     {32, 16,  8, 4}, {24,  4,  4, 4}, {20,  4,  4, 4}, {16,  4,  4, 4}},
    {{72, 24, 12, 4}, {64, 32, 16, 4}, {60, 20,  4, 4}, {48, 24, 12, 4},
     {48, 16,  8, 4}, {40, 20,  4, 4}, {36, 12,  4, 4}, {32, 16,  8, 4}},
    {{96, 48, 24, 4}, {96, 32, 16, 4}, {80, 40, 20, 4}, {72, 24, 12, 4},
     {64, 32, 16, 4}, {60, 20,  4, 4}, {48, 24, 12, 4}, {48, 16,  8, 4}},
};

/* clang-format on */

static const ltea_srs_config default_config = {
    .bandwidth = LTEA_BANDWIDTH_5_MHZ,
    .c_srs = 7,
    .n_rx = 1,
    .max_users = 16,
    .false_alarm = 1e-3,
    .timing_margin_ns = 2600,
};

static const ltea_srs_user default_user = {.b_hop = 3, .n_combs = 2, .n_ports = 1};

ltea_status ltea_srs_config_init(ltea_srs_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

ltea_status ltea_srs_user_init(ltea_srs_user *user, size_t size)
{
    return LTEA_STRUCT_INIT(user, size, default_user);
}

static const uint8_t *widths_of(unsigned cell_prb, unsigned c_srs)
{
    return bandwidth_tables[(cell_prb > 40) + (cell_prb > 60) + (cell_prb > 80)][c_srs];
}

/* The lowest C_SRS whose band is at most `room` resource blocks, or 8 if there is none. */
static unsigned widest_config(unsigned cell_prb, unsigned room)
{
    unsigned c_srs = 0;
    while (c_srs < N_BANDWIDTH_CONFIGS && widths_of(cell_prb, c_srs)[0] > room) {
        c_srs++;
    }
    return c_srs;
}

static ltea_status read_bandwidths(srs_cell *cell)
{
    const ltea_srs_config *const config = &cell->config;
    const unsigned cell_prb = cell->carrier.n_prb;
    LTEA_REQUIRE_RANGE(config->c_srs, 0, N_BANDWIDTH_CONFIGS - 1);
    cell->widths = widths_of(cell_prb, config->c_srs);
    LTEA_REQUIRE(cell->widths[0] <= cell_prb,
                 "c_srs is %u, a sounding bandwidth of %u resource blocks, which is wider than the "
                 "cell's %u; it must be at least %u",
                 config->c_srs, cell->widths[0], cell_prb, widest_config(cell_prb, cell_prb));
    for (unsigned i = 0; i < 4; i++) {
        const unsigned uppts_prach = config->uppts_prach[i / 2][i % 2];
        LTEA_REQUIRE_RANGE(uppts_prach, 0, MAX_UPPTS_PRACH);
        const unsigned room = cell_prb - LTEA_MIN(PRACH_PRB * uppts_prach, cell_prb);
        const unsigned c_srs = config->max_uppts ? widest_config(cell_prb, room) : config->c_srs;
        LTEA_REQUIRE(c_srs < N_BANDWIDTH_CONFIGS,
                     "uppts_prach is %u, which leaves max_uppts only %u resource blocks; no "
                     "sounding bandwidth is that narrow",
                     uppts_prach, room);
        cell->uppts_widths[i / 2][i % 2] = widths_of(cell_prb, c_srs)[0];
    }
    return LTEA_OK;
}

static ltea_status read_frame_structure(srs_cell *cell)
{
    const ltea_srs_config *const config = &cell->config;
    const bool is_tdd = config->duplex == LTEA_DUPLEX_TDD;
    LTEA_TRY(ltea_check_frame(config->duplex, config->tdd_config));
    LTEA_REQUIRE_RANGE(config->subframe_config, 0, is_tdd ? 13 : 14);
    ltea_special_subframe special = {.size = sizeof special};
    LTEA_TRY(ltea_special_subframe_get(config->special_config, config->cyclic_prefix,
                                       config->cyclic_prefix, &special));
    cell->uppts_symbols = LTEA_MIN(special.uppts_symbols, (unsigned)LTEA_SRS_MAX_SYMBOLS);
    return LTEA_OK;
}

ltea_status ltea_srs_cell_read(const ltea_srs_config *config, srs_cell *cell)
{
    LTEA_STRUCT_READ(ltea_srs_config, given, config, default_config);
    cell->config = given;
    LTEA_TRY(ltea_carrier(given.bandwidth, given.cyclic_prefix, given.fft_size, &cell->carrier));
    LTEA_REQUIRE_RANGE(given.cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE_RANGE(given.delta_ss, 0, 29);
    LTEA_REQUIRE_RANGE(given.fft_planning, LTEA_FFT_ESTIMATE, LTEA_FFT_MEASURE);
    LTEA_REQUIRE_RANGE(given.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(given.max_users, 1, LTEA_SRS_MAX_USERS);
    LTEA_REQUIRE_RANGE(given.false_alarm, 1e-30, 1);
    LTEA_REQUIRE_RANGE(given.timing_margin_ns, 0, 8000);
    LTEA_TRY(read_frame_structure(cell));
    return read_bandwidths(cell);
}

ltea_status ltea_srs_user_read(const srs_cell *cell, const ltea_srs_user *user,
                               ltea_srs_user *checked)
{
    LTEA_STRUCT_READ(ltea_srs_user, given, user, default_user);
    LTEA_REQUIRE_RANGE(given.i_srs, 0, cell->config.duplex == LTEA_DUPLEX_TDD ? 644 : 636);
    LTEA_REQUIRE_RANGE(given.b_srs, 0, SRS_LEVELS - 1);
    LTEA_REQUIRE_RANGE(given.b_hop, 0, SRS_LEVELS - 1);
    LTEA_REQUIRE_RANGE(given.n_rrc, 0, 23);
    LTEA_REQUIRE(given.n_combs == 2 || given.n_combs == 4, "n_combs is %u; it must be 2 or 4",
                 given.n_combs);
    LTEA_REQUIRE_RANGE(given.comb, 0, given.n_combs - 1);
    LTEA_REQUIRE_RANGE(given.cyclic_shift, 0, count_shifts(given.n_combs) - 1);
    LTEA_REQUIRE(given.n_ports == 1 || given.n_ports == 2 || given.n_ports == 4,
                 "n_ports is %u; it must be 1, 2 or 4", given.n_ports);
    LTEA_REQUIRE(!splits_ports(&given) || given.comb < 2,
                 "comb is %u; with 4 ports and a cyclic_shift of 4 to 7, two ports take comb 1 - "
                 "comb, so it must be 0 or 1",
                 given.comb);
    *checked = given;
    return LTEA_OK;
}

ltea_status ltea_srs_cell_ofdm(const srs_cell *cell, ltea_ofdm **ofdm)
{
    ltea_ofdm_config config;
    LTEA_TRY(ltea_ofdm_config_init(&config, sizeof config));
    config.bandwidth = cell->config.bandwidth;
    config.cyclic_prefix = cell->config.cyclic_prefix;
    config.fft_planning = cell->config.fft_planning;
    config.fft_size = cell->config.fft_size;
    return ltea_ofdm_create(&config, ofdm);
}
