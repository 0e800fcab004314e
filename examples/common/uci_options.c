#include "common/uci_options.h"

const option uci_options[] = {
    HEADING("Control information"),
    {"--ack-bits", "N", "control information: HARQ-ACK bits, 0 to 22; default 0"},
    {"--ack-offset", "INDEX", "their betaOffset-ACK-Index, 0 to 15; default 9"},
    {"--ack-bundled", "N", "with TDD bundling: the subframes that 1 or 2 bits answer, 1 to 9"},
    {"--ack-false-alarm", "P", "the receiver's rate of taking DTX for ACK; default 0.01"},
    {"--ri-bits", "N", "rank indicator bits, 0 to 22; default 0"},
    {"--ri-offset", "INDEX", "their betaOffset-RI-Index, 0 to 12; default 6"},
    {"--cqi-bits", "LIST", "the CQI report's bits, or its bits for each value of the RI"},
    {"--cqi-offset", "INDEX", "its betaOffset-CQI-Index, 2 to 15; default 6"},
    {"--without-data", NULL, "with --prb and --cqi-bits: there is no transport block"},
    {"--initial-prb", "N", "the resource blocks of the block's first transmission; default these"},
    NEEDS("--ack-offset --ack-bundled --ack-false-alarm", "--ack-bits"),
    NEEDS("--ri-offset", "--ri-bits"),
    NEEDS("--cqi-offset", "--cqi-bits"),
    NEEDS("--initial-prb", "--ack-bits, --ri-bits or --cqi-bits, and no --without-data"),
    {NULL, NULL, NULL},
};

static void read_report(command_line *line, uci_settings *settings)
{
    ltea_uci_format *const uci = &settings->format;
    double lengths[COUNT(settings->cqi_lengths)];
    const size_t count =
        option_list(line, "--cqi-bits", 0, LTEA_MAX_CQI_BITS, lengths, COUNT(lengths));
    for (size_t i = 0; i < count; i++) {
        settings->cqi_lengths[i] = (unsigned)lengths[i];
        if (settings->cqi_lengths[i] != lengths[i] || (count > 1 && lengths[i] == 0)) {
            fail("--cqi-bits has %g; a report is a whole number of bits, from 1", lengths[i]);
        }
    }
    if (count > 1U << uci->n_ri_bits) {
        fail("--cqi-bits has %zu lengths, which --ri-bits %u cannot tell apart", count,
             uci->n_ri_bits);
    }
    if (count > 1) {
        uci->cqi_lengths = settings->cqi_lengths;
        uci->n_cqi_lengths = count;
    } else if (count == 1) {
        uci->n_cqi_bits = settings->cqi_lengths[0];
    }
    if (uci->n_cqi_bits > 0 || count > 1) {
        uci->cqi_offset = option_unsigned(line, "--cqi-offset", 2, 15, uci->cqi_offset);
    } else if (uci->without_data) {
        fail("--without-data needs --cqi-bits");
    }
}

const ltea_uci_format *read_uci(command_line *line, const ltea_pusch_config *config,
                                const ltea_pusch_grant *grant, uci_settings *settings)
{
    ltea_uci_format *const uci = &settings->format;
    check(ltea_uci_format_init(uci, sizeof *uci));
    uci->without_data = option_switch(line, "--without-data");
    uci->n_ack_bits = option_unsigned(line, "--ack-bits", 0, LTEA_MAX_ACK_BITS, 0);
    if (uci->n_ack_bits > 0) {
        uci->ack_offset = option_unsigned(line, "--ack-offset", 0, 15, uci->ack_offset);
        uci->n_bundled = option_unsigned(line, "--ack-bundled", 1, 9, 0);
        uci->ack_false_alarm =
            option_number(line, "--ack-false-alarm", 1e-30, 1, uci->ack_false_alarm);
    }
    uci->n_ri_bits = option_unsigned(line, "--ri-bits", 0, LTEA_MAX_RI_BITS, 0);
    if (uci->n_ri_bits > 0) {
        uci->ri_offset = option_unsigned(line, "--ri-offset", 0, 12, uci->ri_offset);
    }
    read_report(line, settings);
    if (uci->n_ack_bits + uci->n_ri_bits + uci->n_cqi_bits + uci->n_cqi_lengths == 0) {
        return NULL;
    }
    if (!uci->without_data) {
        uci->initial_n_prb[0] = uci->initial_n_prb[1] =
            option_unsigned(line, "--initial-prb", 1, config->bandwidth, 0);
    }
    ltea_pusch_grant with_uci = *grant;
    size_t n_bytes = 0;
    with_uci.uci = uci;
    check_for("the control information", ltea_pusch_payload_size(config, &with_uci, &n_bytes));
    return uci;
}

ltea_uci_layout uci_layout_of(const ltea_pusch_config *config, const ltea_pusch_grant *grant)
{
    ltea_uci_layout where;
    check(ltea_uci_layout_init(&where, sizeof where));
    check(ltea_uci_layout_get(config, grant, 0, &where));
    return where;
}

unsigned report_length(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                       const uint8_t *ri_bits)
{
    unsigned ri = 0;
    for (size_t i = 0; i < grant->uci->n_ri_bits; i++) {
        ri = 2 * ri + ri_bits[i];
    }
    ltea_uci_layout where = uci_layout_of(config, grant);
    check(ltea_uci_layout_get(config, grant, ri, &where));
    return where.n_cqi_bits;
}
