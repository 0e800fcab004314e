/* The control channel's codes, and whole PUCCH subframes in both directions. */
#include "conformance/cases.h"

#include <string.h>

static void check_block_code(test_case *c, ltea_block_code code)
{
    const size_t n_bits = case_number(c, "n_bits");
    uint8_t coded[LTEA_BLOCK_CODE_32];
    uint8_t decoded[LTEA_BLOCK_CODE_32];
    case_ok(c, ltea_block_encode(code, case_bits(c, "in_bits", n_bits), n_bits, coded, code));
    expect_bits(c, "out_bits", coded, code);
    case_ok(c, ltea_block_decode_hard(code, case_bits(c, "out_bits", code), code, decoded, n_bits));
    expect_bits(c, "in_bits", decoded, n_bits);
}

void check_rm20(test_case *c)
{
    check_block_code(c, LTEA_BLOCK_CODE_20);
}

void check_rm32(test_case *c)
{
    check_block_code(c, LTEA_BLOCK_CODE_32);
}

static ltea_pucch_grant read_grant(test_case *c, bool format_3)
{
    static const char *const formats[] = {"1", "1a", "1b", "2", "2a", "2b", "3"};
    ltea_pucch_grant grant;
    case_ok(c, ltea_pucch_grant_init(&grant, sizeof grant));
    grant.format = format_3 ? LTEA_PUCCH_3 : LTEA_PUCCH_1;
    while (!format_3 && grant.format <= LTEA_PUCCH_3 &&
           !case_is(c, "format", formats[grant.format])) {
        grant.format++;
    }
    grant.cell_id = case_number(c, "cell_id");
    grant.rnti = case_number(c, "rnti");
    grant.subframe = case_number(c, "subframe");
    grant.resource[0] = case_number(c, "n_pucch");
    if (!format_3) {
        grant.delta_shift = case_number(c, "delta_shift");
        grant.n_cs_1 = case_number(c, "n_cs_1");
        grant.n_rb_2 = case_number(c, "n_rb_2");
    }
    grant.group_hopping = case_number(c, "group_hopping");
    grant.shortened = case_number(c, "shortened");
    return grant;
}

/* Compares one form of the signal, and receives the file's own. */
static void check_form(test_case *c, const ltea_pucch_config *config, bool format_3,
                       bool on_samples, size_t length)
{
    const char *const column = on_samples ? "wave_file" : "grid_file";
    const ltea_pucch_grant grant = read_grant(c, format_3);
    const char *const first_column = format_3 ? "in_bits" : "cqi_bits";
    const size_t n_report = strlen(case_text(c, first_column));
    const size_t n_bits = n_report + (format_3 ? 0 : strlen(case_text(c, "ack_bits")));
    uint8_t *const bits = case_buffer(c, n_bits, 1);
    uint8_t *const decoded = case_buffer(c, n_bits, 1);
    memcpy(bits, case_bits(c, first_column, n_report), n_report);
    if (!format_3) {
        memcpy(bits + n_report, case_bits(c, "ack_bits", n_bits - n_report), n_bits - n_report);
    }
    ltea_cf32 *const ours = case_buffer(c, length, sizeof *ours);
    const ltea_cf32 *const theirs = case_samples(c, column, length);

    ltea_pucch_transmitter *transmitter = NULL;
    case_ok(c, ltea_pucch_transmitter_create(config, &transmitter));
    ltea_status status = (on_samples ? ltea_pucch_transmit : ltea_pucch_transmit_grid)(
        transmitter, &grant, bits, n_bits, ours, length);
    ltea_pucch_transmitter_destroy(transmitter);
    case_ok(c, status);
    expect_samples(c, column, ours, length, 1e-4);

    ltea_pucch_receiver *receiver = NULL;
    ltea_pucch_result result;
    case_ok(c, ltea_pucch_result_init(&result, sizeof result));
    case_ok(c, ltea_pucch_receiver_create(config, &receiver));
    status = on_samples
                 ? ltea_pucch_receive(receiver, &grant, theirs, length, decoded, n_bits, &result)
                 : ltea_pucch_receive_grid(receiver, &grant, theirs, length, NULL, decoded, n_bits,
                                           &result);
    ltea_pucch_receiver_destroy(receiver);
    case_ok(c, status);
    if (!result.detected || memcmp(bits, decoded, n_bits) != 0) {
        case_fail(c, "the receiver does not recover %s", column);
    }
}

static void check_subframe(test_case *c, bool format_3)
{
    const ltea_numerology carrier = case_carrier(c);
    ltea_pucch_config config;
    case_ok(c, ltea_pucch_config_init(&config, sizeof config));
    config.bandwidth = (ltea_bandwidth)carrier.n_prb;
    config.cyclic_prefix = case_prefix(c);
    check_form(c, &config, format_3, false, carrier.n_elements);
    if (!case_is(c, "wave_file", "")) {
        check_form(c, &config, format_3, true, carrier.n_samples);
    }
}

void check_pucch(test_case *c)
{
    check_subframe(c, false);
}

void check_pucch3(test_case *c)
{
    check_subframe(c, true);
}
