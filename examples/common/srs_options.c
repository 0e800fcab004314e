#include "common/srs_options.h"

#include <stdlib.h>

enum {
    LONGEST_PERIOD = 320, /* In subframes. Every pattern of the cell divides it. */
    NARROWEST_C_SRS = 7
};

const option srs_options[] = {
    HEADING("Cell"),
    {"--cell-id", "N", "0 to 503; default 0"},
    {"--c-srs", "N", "the cell's bandwidth configuration, 0 to 7; default the widest that fits"},
    {"--subframe-config", "N", "the cell's sounding subframes, 0 to 14; default 0"},
    {"--max-uppts", NULL, "TDD: sound the widest band that fits in UpPTS"},
    {"--uppts-prach", "N", "with --max-uppts: format 4 PRACH resources in each UpPTS; default 0"},
    {"--group-hopping", NULL, "hop between sequence groups"},
    {"--sequence-hopping", NULL, "hop within the group"},
    {"--delta-ss", "N", "the group assignment, 0 to 29, which moves those hops; default 0"},
    HEADING("Users"),
    {"--i-srs", "N", "the user's period and offset, 0 to 644; default 0, every 2 ms"},
    {"--b-srs", "N", "the user's bandwidth, 0 to 3; default 0, the cell's whole band"},
    {"--b-hop", "N", "the bandwidth to hop over, if it is below --b-srs; default 3"},
    {"--n-rrc", "N", "the position in frequency, 0 to 23; default 0"},
    {"--combs", "2|4", "default 2"},
    {"--comb", "N", "the user's comb; default 0"},
    {"--cyclic-shift", "LIST", "one for each user: 0 to 7, or to 11 with 4 combs; default 0"},
    NEEDS("--max-uppts", "--duplex tdd"),
    {NULL, NULL, NULL},
};

static bool is_valid_cell(const ltea_srs_config *config)
{
    unsigned prb_start = 0;
    unsigned n_prb = 0;
    return ltea_srs_cell_band(config, 0, 0, &prb_start, &n_prb) == LTEA_OK;
}

void widen_sounding(ltea_srs_config *config)
{
    config->c_srs = 0;
    while (config->c_srs < NARROWEST_C_SRS && !is_valid_cell(config)) {
        config->c_srs++;
    }
}

static void read_band(command_line *line, ltea_srs_config *config)
{
    config->bandwidth = read_bandwidth(line, 1);
    widen_sounding(config);
    config->c_srs = option_unsigned(line, "--c-srs", 0, NARROWEST_C_SRS, config->c_srs);
    for (size_t i = 1; i < N_BANDWIDTHS && !option_given(line, "--bandwidth"); i++) {
        config->bandwidth = is_valid_cell(config) ? config->bandwidth : all_bandwidths[i];
    }
    if (!is_valid_cell(config)) {
        fail("--c-srs: %s", ltea_last_error());
    }
}

static void read_cell(command_line *line, ltea_srs_config *config)
{
    check(ltea_srs_config_init(config, sizeof *config));
    read_band(line, config);
    config->cyclic_prefix = read_cyclic_prefix(line, LTEA_CP_NORMAL);
    const frame_structure structure = read_frame(line, config->cyclic_prefix);
    const bool is_tdd = structure.duplex == LTEA_DUPLEX_TDD;
    config->duplex = structure.duplex;
    config->tdd_config = structure.tdd_config;
    config->special_config = structure.special_config;
    config->cell_id = option_unsigned(line, "--cell-id", 0, 503, 0);
    config->subframe_config = option_unsigned(line, "--subframe-config", 0, is_tdd ? 13 : 14, 0);
    config->max_uppts = is_tdd && option_switch(line, "--max-uppts");
    for (size_t i = 0; i < 4 && config->max_uppts; i++) {
        config->uppts_prach[i / 2][i % 2] = option_unsigned(line, "--uppts-prach", 0, 6, 0);
    }
    config->group_hopping = option_switch(line, "--group-hopping");
    config->sequence_hopping = option_switch(line, "--sequence-hopping");
    config->delta_ss = option_unsigned(line, "--delta-ss", 0, 29, 0);
}

static void read_users(command_line *line, unsigned n_ports, srs_link *link)
{
    ltea_srs_user user;
    check(ltea_srs_user_init(&user, sizeof user));
    user.n_ports = n_ports;
    user.i_srs =
        option_unsigned(line, "--i-srs", 0, link->config.duplex == LTEA_DUPLEX_TDD ? 644 : 636, 0);
    user.b_srs = option_unsigned(line, "--b-srs", 0, 3, user.b_srs);
    user.b_hop = option_unsigned(line, "--b-hop", 0, 3, user.b_hop);
    user.n_rrc = option_unsigned(line, "--n-rrc", 0, 23, 0);
    user.n_combs = option_choice(line, "--combs", 0) == 0 ? 2 : 4;
    user.comb = option_unsigned(line, "--comb", 0, user.n_combs - 1, 0);
    double shifts[MAX_SRS_USERS] = {0};
    const size_t n_given =
        option_list(line, "--cyclic-shift", 0, user.n_combs == 2 ? 7 : 11, shifts, COUNT(shifts));
    link->n_users = n_given > 0 ? n_given : 1;
    for (size_t i = 0; i < link->n_users; i++) {
        user.cyclic_shift = (unsigned)shifts[i];
        if (user.cyclic_shift != shifts[i]) {
            fail("--cyclic-shift has %g; it takes whole numbers", shifts[i]);
        }
        link->users[i] = user;
    }
}

/* The receiver refuses users who collide. It is asked now, before any file is touched. */
static void check_users(const srs_link *link)
{
    const uint64_t time = next_sounding(link, 0);
    const size_t n_grid =
        numerology_of(link->config.bandwidth, link->config.cyclic_prefix).n_elements;
    ltea_cf32 *const silence = allocate(n_grid, sizeof *silence);
    const ltea_srs_user *list[MAX_SRS_USERS];
    list_users(link, list);
    ltea_srs_receiver *receiver = NULL;
    check(ltea_srs_receiver_create(&link->config, &receiver));
    check_for("--cyclic-shift", ltea_srs_receive_grid(receiver, list, link->n_users, frame_at(time),
                                                      subframe_at(time), silence, n_grid, NULL));
    ltea_srs_receiver_destroy(receiver);
    free(silence);
}

srs_link read_srs_link(command_line *line, unsigned n_ports)
{
    srs_link link = {.n_users = 0};
    read_cell(line, &link.config);
    read_users(line, n_ports, &link);
    check_users(&link);
    return link;
}

ltea_srs_placement placement_at(const ltea_srs_config *config, const ltea_srs_user *user,
                                uint64_t time)
{
    ltea_srs_placement placement;
    check(ltea_srs_placement_init(&placement, sizeof placement));
    check(ltea_srs_placement_get(config, user, frame_at(time), subframe_at(time), &placement));
    return placement;
}

uint64_t next_sounding(const srs_link *link, uint64_t time)
{
    for (uint64_t next = time; next < time + LONGEST_PERIOD; next++) {
        if (placement_at(&link->config, link->users, next).n_symbols > 0) {
            return next;
        }
    }
    fail("--i-srs %u never falls on an uplink symbol that --subframe-config %u keeps for sounding",
         link->users->i_srs, link->config.subframe_config);
}

void list_users(const srs_link *link, const ltea_srs_user *list[MAX_SRS_USERS])
{
    for (size_t i = 0; i < MAX_SRS_USERS; i++) {
        list[i] = &link->users[i];
    }
}
