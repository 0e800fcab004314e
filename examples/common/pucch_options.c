#include "common/pucch_options.h"

#include <math.h>
#include <string.h>

enum {
    MAX_RESOURCE = 10000
};

const option pucch_grant_options[] = {
    HEADING("Format and resources"),
    {"--format", "1|1a|1b|2|2a|2b|3", "default 2"},
    {"--bits", "N",
     "of the report in formats 2 to 2b (1 to 13), in format 3 (1 to 22) or with --selection (2 to "
     "4); default 4. In TDD, also the responses that format 1a or 1b bundles"},
    {"--resource", "N", "the index n_PUCCH; default 0"},
    {"--resource-port1", "N", "that of a second transmit antenna; default two cyclic shifts on"},
    {"--selection", "none|fdd|tdd|tdd-r10",
     "format 1b with channel selection, by these tables; default none"},
    {"--resources", "LIST",
     "with --selection: n_PUCCH for each response, or -1 if it has no assignment; default from "
     "--resource up"},
    {"--resources-port1", "LIST",
     "those of a second transmit antenna; default the next higher ones"},
    {"--sr-resource", "N",
     "formats 1a, 1b and 3: n_PUCCH of an SR, which adds the payload's last bit"},
    {"--sr-resource-port1", "N", "that of a second transmit antenna; default the next one"},
    {"--secondary-first", NULL,
     "with --selection fdd, --bits 3 and an SR: the secondary cell has the two blocks"},
    {"--delta-shift", "N", "format 1: cyclic shifts between users, 1 to 3; default 2"},
    {"--n-cs-1", "N", "shifts of format 1 in the mixed resource block, 0 to 7; default 0"},
    {"--n-rb-2", "N", "resource blocks of format 2 alone; default 1 for that format, else 0"},
    {"--shortened", NULL, "formats 1 and 3: leave the last symbol empty"},
    HEADING("Antennas and sequences"),
    {"--precoding", "none|cfc", "format 2: complex-field coding; default none"},
    {"--scrambling", "on|off", "formats 2 and 3; default on"},
    {"--cell-id", "N", "0 to 503; default 0"},
    {"--rnti", "N", "0 to 65535; default 0"},
    {"--group-hopping", NULL, "hop between sequence groups"},
    NEEDS("--resource-port1",
          "a second transmit antenna (--tx 2, or a second file), and no --selection"),
    NEEDS("--resources-port1",
          "--selection, and a second transmit antenna (--tx 2, or a second file)"),
    NEEDS("--sr-resource-port1",
          "--sr-resource, and a second transmit antenna (--tx 2, or a second file)"),
    NEEDS("--secondary-first", "--selection fdd, --bits 3 and --sr-resource"),
    NEEDS("--shortened", "--format 1, 1a, 1b or 3"),
    NEEDS("--scrambling", "--format 2, 2a, 2b or 3"),
    {NULL, NULL, NULL},
};

bool is_format_2(ltea_pucch_format format)
{
    return format >= LTEA_PUCCH_2 && format <= LTEA_PUCCH_2B;
}

static bool is_format_1a_or_1b(ltea_pucch_format format)
{
    return format == LTEA_PUCCH_1A || format == LTEA_PUCCH_1B;
}

bool has_responses(const pucch_link *link)
{
    const ltea_pucch_grant *const grant = &link->grant;
    return grant->selection != LTEA_PUCCH_SELECTION_NONE || grant->sr_occasion ||
           (link->frame.duplex == LTEA_DUPLEX_TDD && is_format_1a_or_1b(grant->format));
}

pucch_link plain_link(const pucch_link *link, const unsigned resource[2])
{
    pucch_link plain = *link;
    plain.grant.selection = LTEA_PUCCH_SELECTION_NONE;
    plain.grant.sr_occasion = false;
    memcpy(plain.grant.resource, resource, sizeof plain.grant.resource);
    if (link->grant.format < LTEA_PUCCH_2) {
        plain.n_bits = link->grant.format;
    }
    plain.n_ack_bits = plain.n_bits - plain.n_report_bits;
    return plain;
}

static bool is_unscheduled(const pucch_link *link, size_t i)
{
    return link->grant.selection != LTEA_PUCCH_SELECTION_NONE && i < link->n_ack_bits &&
           link->grant.selection_resource[i][0] == LTEA_PUCCH_NO_RESOURCE;
}

void read_pucch_payload(command_line *line, const pucch_link *link, uint8_t *bits)
{
    const char *const text = option_text(line, "--payload", NULL);
    const size_t n_responses = has_responses(link) ? link->n_ack_bits : 0;
    if (strlen(text) != link->n_bits || strspn(text, "01dD") != link->n_bits ||
        strpbrk(text + n_responses, "dD") != NULL) {
        fail("--payload is \"%s\"; it must be %zu digits, each 0 or 1%s%s", text, link->n_bits,
             n_responses > 0 ? ", or D for a response that is DTX" : "",
             link->grant.sr_occasion ? ", of which the last is the SR" : "");
    }
    for (size_t i = 0; i < link->n_bits; i++) {
        bits[i] = text[i] == '1'   ? LTEA_PUCCH_ACK
                  : text[i] == '0' ? LTEA_PUCCH_NACK
                                   : LTEA_PUCCH_DTX;
        if (is_unscheduled(link, i) && bits[i] != LTEA_PUCCH_DTX) {
            fail("--payload is \"%s\"; a response that has -1 in --resources must be D", text);
        }
    }
}

void draw_pucch_payload(const pucch_link *link, ltea_random *random, uint8_t *bits)
{
    check(ltea_random_bits(random, bits, link->n_bits));
    for (size_t i = 0; i < link->n_bits; i++) {
        bits[i] = is_unscheduled(link, i) ? LTEA_PUCCH_DTX : bits[i];
    }
}

/* Reads --bits, which counts neither the SR nor the HARQ-ACK of formats 2a and 2b. */
static void read_length(command_line *line, size_t n_given, pucch_link *link)
{
    const ltea_pucch_format format = link->grant.format;
    const size_t n_sr = link->grant.sr_occasion;
    const size_t n_added = is_format_2(format) ? format - LTEA_PUCCH_2 : n_sr;
    size_t least = 1;
    size_t most = is_format_2(format) ? 13 : LTEA_PUCCH_MAX_BITS - n_sr;
    size_t fallback = 4;
    if (link->grant.selection != LTEA_PUCCH_SELECTION_NONE) {
        least = 2;
        most = LTEA_PUCCH_MAX_SELECTION;
    } else if (format < LTEA_PUCCH_2) {
        least = fallback = format;
        most = link->frame.duplex == LTEA_DUPLEX_TDD ? LTEA_PUCCH_MAX_BUNDLED * least : least;
    }
    if (n_given >= least + n_added && n_given <= most + n_added) {
        fallback = n_given - n_added;
    }
    const size_t n_counted = option_count(line, "--bits", least, most, fallback);
    if (format == LTEA_PUCCH_1B && link->grant.selection == LTEA_PUCCH_SELECTION_NONE &&
        n_counted % 2 != 0) {
        fail("--bits is %zu; format 1b has two for each bundled subframe, unless --selection is "
             "given",
             n_counted);
    }
    link->n_bits = n_counted + n_added;
    link->n_report_bits = is_format_2(format) ? n_counted : 0;
    link->n_ack_bits = link->n_bits - link->n_report_bits - n_sr;
}

/* Reads one antenna's resources for channel selection. By default they count up from `first`. */
static void read_selection_list(command_line *line, unsigned port, unsigned first, pucch_link *link)
{
    const char *const name = port == 0 ? "--resources" : "--resources-port1";
    double values[LTEA_PUCCH_MAX_SELECTION];
    const size_t n_given = option_list(line, name, -1, MAX_RESOURCE, values, COUNT(values));
    if (n_given > 0 && n_given != link->n_ack_bits) {
        fail("%s has %zu values; it needs one for each of the %zu responses (--bits)", name,
             n_given, link->n_ack_bits);
    }
    for (unsigned j = 0; j < link->n_ack_bits; j++) {
        const double value = n_given > 0 ? values[j] : first + j;
        if (value != floor(value)) {
            fail("%s has %g; it must have whole numbers", name, value);
        }
        link->grant.selection_resource[j][port] =
            value < 0 ? LTEA_PUCCH_NO_RESOURCE : (unsigned)value;
    }
}

static void read_selection_resources(command_line *line, pucch_link *link)
{
    options_exclude(line, "--resource", "--resources");
    read_selection_list(line, 0, option_unsigned(line, "--resource", 0, MAX_RESOURCE, 0), link);
    unsigned next = 0;
    for (size_t j = 0; j < link->n_ack_bits; j++) {
        const unsigned resource = link->grant.selection_resource[j][0];
        next = !is_unscheduled(link, j) && resource >= next ? resource + 1 : next;
    }
    if (link->config.n_tx == 2) {
        read_selection_list(line, 1, next, link);
    }
}

static void read_sr(command_line *line, pucch_link *link)
{
    ltea_pucch_grant *const grant = &link->grant;
    if (!is_format_1a_or_1b(grant->format) && grant->format != LTEA_PUCCH_3) {
        fail("--sr-resource needs --format 1a, 1b or 3; an SR alone is --format 1 with --resource");
    }
    grant->sr_resource[0] = option_unsigned(line, "--sr-resource", 0, MAX_RESOURCE, 0);
    if (link->config.n_tx == 2) {
        grant->sr_resource[1] = option_unsigned(line, "--sr-resource-port1", 0, MAX_RESOURCE,
                                                grant->sr_resource[0] + 1);
    }
    grant->secondary_first = grant->selection == LTEA_PUCCH_SELECTION_FDD &&
                             link->n_ack_bits == 3 && option_switch(line, "--secondary-first");
}

/* Channel selection implies its format, and its table the duplex mode. */
static void read_format(command_line *line, pucch_link *link)
{
    ltea_pucch_grant *const grant = &link->grant;
    grant->selection = (ltea_pucch_selection)option_choice(line, "--selection", 0);
    const bool selects = grant->selection != LTEA_PUCCH_SELECTION_NONE;
    grant->format =
        (ltea_pucch_format)option_choice(line, "--format", selects ? LTEA_PUCCH_1B : LTEA_PUCCH_2);
    if (selects && grant->format != LTEA_PUCCH_1B) {
        fail("--selection needs --format 1b");
    }
    if (grant->selection >= LTEA_PUCCH_SELECTION_TDD) {
        options_assume(line, "--duplex", "tdd", "--tdd-config");
    }
    link->frame = read_frame(line, link->config.cyclic_prefix);
    link->config.duplex = link->frame.duplex;
    link->config.tdd_config = link->frame.tdd_config;
    grant->subframe = (unsigned)next_uplink_subframe(&link->frame, 0);
    grant->sr_occasion = option_given(line, "--sr-resource");
}

static void read_one_resource(command_line *line, unsigned n_tx, ltea_pucch_grant *grant)
{
    const bool format_2 = is_format_2(grant->format);
    grant->resource[0] = option_unsigned(line, "--resource", 0, MAX_RESOURCE, 0);
    if (n_tx == 2) {
        grant->resource[1] = option_unsigned(line, "--resource-port1", 0, MAX_RESOURCE,
                                             grant->resource[0] + 1 + format_2);
        const unsigned *const n = grant->resource;
        if (grant->format == LTEA_PUCCH_3 && grant->shortened && n[0] != n[1] &&
            n[0] / 5 == n[1] / 5 && n[0] % 4 == n[1] % 4) {
            warn("in shortened format 3, resources %u and %u share one cover code, so the two "
                 "antennas cannot be told apart; choose another --resource-port1",
                 n[0], n[1]);
        }
    }
}

static void read_resources(command_line *line, pucch_link *link)
{
    ltea_pucch_grant *const grant = &link->grant;
    const bool format_2 = is_format_2(grant->format);
    grant->delta_shift = option_unsigned(line, "--delta-shift", 1, 3, 2);
    grant->n_cs_1 = option_unsigned(line, "--n-cs-1", 0, 7, 0);
    grant->n_rb_2 = option_unsigned(line, "--n-rb-2", 0, 98, format_2);
    if (grant->selection != LTEA_PUCCH_SELECTION_NONE) {
        read_selection_resources(line, link);
    } else {
        read_one_resource(line, link->config.n_tx, grant);
    }
    if (grant->sr_occasion) {
        read_sr(line, link);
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
    read_format(line, &link);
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
    read_resources(line, &link);
    /* The SR is checked last, so that an error names the option that causes it. */
    ltea_pucch_grant without_sr = *grant;
    without_sr.sr_occasion = false;
    check_for(grant->selection != LTEA_PUCCH_SELECTION_NONE ? "--selection" : "--resource",
              ltea_pucch_check(&link.config, &without_sr, link.n_bits - grant->sr_occasion));
    check_for("--sr-resource", ltea_pucch_check(&link.config, grant, link.n_bits));
    return link;
}
