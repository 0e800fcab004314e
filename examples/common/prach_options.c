#include "common/prach_options.h"

const option prach_options[] = {
    HEADING("Preambles"),
    {"--bandwidth", "MHZ", "1.4, 3, 5, 10, 15 or 20; default the smallest that fits"},
    {"--format", "0|1|2|3|4", "the preamble format; default 0"},
    {"--set", "unrestricted|restricted_a|restricted_b", "of cyclic shifts; default unrestricted"},
    {"--logical-root", "N",
     "rootSequenceIndex, 0 to 837; default that of the test preamble of TS 36.104, A.6"},
    {"--zone-config", "N", "zeroCorrelationZoneConfig, 0 to 15; default the test preamble's"},
    {"--prb-start", "N", "the lowest of the six resource blocks; default 0"},
    {NULL, NULL, NULL},
};

/* TS 36.104, Tables A.6-1, A.6-2 and A.6-4, by set and format. The tables give N_CS for the zone.
 */
static const struct {
    unsigned zone_config, logical_root, preamble;
} test_preambles[3][5] = {
    {{1, 22, 32}, {13, 22, 2}, {13, 22, 0}, {0, 22, 0}, {4, 0, 0}},
    {{0, 384, 0}, {13, 384, 0}, {13, 384, 0}, {14, 384, 0}},
    {{0, 30, 30}, {10, 168, 20}, {11, 204, 10}, {12, 264, 0}},
};

static void check_config(const char *culprit, const ltea_prach_config *config)
{
    ltea_prach_layout layout;
    check(ltea_prach_layout_init(&layout, sizeof layout));
    check_for(culprit, ltea_prach_layout_get(config, &layout));
}

prach_link read_prach_link(command_line *line)
{
    prach_link link = {
        .prb_start = option_unsigned(line, "--prb-start", 0, LTEA_MAX_PRB - LTEA_PRACH_PRB, 0)};
    ltea_prach_config *const config = &link.config;
    check(ltea_prach_config_init(config, sizeof *config));
    config->bandwidth = read_bandwidth(line, link.prb_start + LTEA_PRACH_PRB);
    if (link.prb_start + LTEA_PRACH_PRB > config->bandwidth) {
        fail("--prb-start is %u; with this --bandwidth it must be from 0 to %u", link.prb_start,
             (unsigned)config->bandwidth - LTEA_PRACH_PRB);
    }
    config->format = option_choice(line, "--format", 0);
    config->set = (ltea_prach_set)option_choice(line, "--set", LTEA_PRACH_UNRESTRICTED);
    check_config("--set", config);
    config->zone_config = option_unsigned(line, "--zone-config", 0, 15,
                                          test_preambles[config->set][config->format].zone_config);
    check_config("--zone-config", config);
    config->logical_root = option_unsigned(
        line, "--logical-root", 0, 837, test_preambles[config->set][config->format].logical_root);
    check_config("--logical-root", config);
    link.test_preamble = test_preambles[config->set][config->format].preamble;
    return link;
}

unsigned read_preamble(command_line *line, const prach_link *link)
{
    return option_unsigned(line, "--preamble", 0, LTEA_PRACH_PREAMBLES - 1, link->test_preamble);
}

void read_prach_false_alarm(command_line *line, prach_link *link)
{
    link->config.false_alarm =
        option_number(line, "--false-alarm", 1e-12, 0.1, link->config.false_alarm);
}

ltea_prach_layout prach_layout_of(const ltea_prach_config *config)
{
    ltea_prach_layout layout;
    check(ltea_prach_layout_init(&layout, sizeof layout));
    check(ltea_prach_layout_get(config, &layout));
    return layout;
}
