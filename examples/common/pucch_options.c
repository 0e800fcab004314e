#include "common/pucch_options.h"

const option pucch_grant_options[] = {
    {"--format", "1|1a|1b|2|2a|2b|3", "default 2"},
    {"--bits", "N",
     "of the report in formats 2 to 2b (1 to 13), or in format 3 (1 to 22); default 4"},
    {"--resource", "N", "the index n_PUCCH; default 0"},
    {"--resource-port1", "N", "that of a second transmit antenna; default two cyclic shifts on"},
    {"--delta-shift", "N", "format 1: cyclic shifts between users, 1 to 3; default 2"},
    {"--n-cs-1", "N", "shifts of format 1 in the mixed resource block, 0 to 7; default 0"},
    {"--n-rb-2", "N", "resource blocks of format 2 alone; default 1 for that format, else 0"},
    {"--shortened", NULL, "formats 1 and 3: leave the last symbol empty"},
    {"--precoding", "none|cfc", "format 2: complex-field coding; default none"},
    {"--scrambling", "on|off", "formats 2 and 3; default on"},
    {"--cell-id", "N", "0 to 503; default 0"},
    {"--rnti", "N", "0 to 65535; default 0"},
    {"--group-hopping", NULL, "hop between sequence groups"},
    {NULL, NULL, NULL},
};

bool is_format_2(ltea_pucch_format format)
{
    return format >= LTEA_PUCCH_2 && format <= LTEA_PUCCH_2B;
}

static void read_length(command_line *line, size_t n_given, pucch_link *link)
{
    const ltea_pucch_format format = link->grant.format;
    if (format < LTEA_PUCCH_2) {
        link->n_bits = option_count(line, "--bits", format, format, format);
        return;
    }
    const size_t n_ack = is_format_2(format) ? format - LTEA_PUCCH_2 : 0;
    const size_t most = is_format_2(format) ? 13 : LTEA_PUCCH_MAX_BITS;
    const size_t fallback = n_given > n_ack && n_given - n_ack <= most ? n_given - n_ack : 4;
    link->n_bits = option_count(line, "--bits", 1, most, fallback) + n_ack;
    link->n_report_bits = is_format_2(format) ? link->n_bits - n_ack : 0;
}

static void read_resources(command_line *line, unsigned n_tx, ltea_pucch_grant *grant)
{
    const bool format_2 = is_format_2(grant->format);
    grant->delta_shift = option_unsigned(line, "--delta-shift", 1, 3, 2);
    grant->n_cs_1 = option_unsigned(line, "--n-cs-1", 0, 7, 0);
    grant->n_rb_2 = option_unsigned(line, "--n-rb-2", 0, 98, format_2);
    grant->resource[0] = option_unsigned(line, "--resource", 0, 10000, 0);
    if (n_tx == 2) {
        grant->resource[1] =
            option_unsigned(line, "--resource-port1", 0, 10000, grant->resource[0] + 1 + format_2);
        const unsigned *const n = grant->resource;
        if (grant->format == LTEA_PUCCH_3 && grant->shortened && n[0] != n[1] &&
            n[0] / 5 == n[1] / 5 && n[0] % 4 == n[1] % 4) {
            warn("in shortened format 3, resources %u and %u share one cover code, so the two "
                 "antennas cannot be told apart; choose another --resource-port1",
                 n[0], n[1]);
        }
    }
    if (grant->format < LTEA_PUCCH_2 && grant->n_cs_1 % grant->delta_shift != 0) {
        fail("--n-cs-1 is %u; it must be a multiple of --delta-shift, %u", grant->n_cs_1,
             grant->delta_shift);
    }
}

pucch_link read_pucch_link(command_line *line, unsigned n_tx, size_t n_given)
{
    pucch_link link = {.n_bits = 0};
    ltea_pucch_grant *const grant = &link.grant;
    check(ltea_pucch_config_init(&link.config, sizeof link.config));
    check(ltea_pucch_grant_init(grant, sizeof *grant));
    link.config.bandwidth = read_bandwidth(line, 1);
    link.config.cyclic_prefix = read_cyclic_prefix(line, LTEA_CP_NORMAL);
    link.config.n_tx = n_tx;
    grant->format = (ltea_pucch_format)option_choice(line, "--format", LTEA_PUCCH_2);
    grant->cell_id = option_unsigned(line, "--cell-id", 0, 503, 0);
    grant->rnti = option_unsigned(line, "--rnti", 0, UINT16_MAX, 0);
    grant->group_hopping = option_switch(line, "--group-hopping");
    grant->shortened = !is_format_2(grant->format) && option_switch(line, "--shortened");
    grant->scrambling = grant->format < LTEA_PUCCH_2 || option_choice(line, "--scrambling", 0) == 0;
    grant->complex_field_coding = option_choice(line, "--precoding", 0) == 1;
    if (grant->complex_field_coding && !is_format_2(grant->format)) {
        fail("--precoding cfc needs --format 2, 2a or 2b");
    }
    if (is_format_2(grant->format) && grant->format != LTEA_PUCCH_2 &&
        link.config.cyclic_prefix == LTEA_CP_EXTENDED) {
        fail("--format 2a and 2b need --cp normal");
    }
    read_length(line, n_given, &link);
    read_resources(line, n_tx, grant);
    check_for("--resource", ltea_pucch_check(&link.config, grant, link.n_bits));
    return link;
}
