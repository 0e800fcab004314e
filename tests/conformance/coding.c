/* The vectors of TS 36.212. */
#include "conformance/cases.h"

#include <string.h>

static const char *const stream_names[3] = {"d0_hex", "d1_hex", "d2_hex"};

void check_crc(test_case *c)
{
    const ltea_crc_kind kind = case_is(c, "crc", "24A")   ? LTEA_CRC_24A
                               : case_is(c, "crc", "24B") ? LTEA_CRC_24B
                               : case_is(c, "crc", "16")  ? LTEA_CRC_16
                               : case_is(c, "crc", "8")   ? LTEA_CRC_8
                                                          : LTEA_CRC_NONE;
    const size_t n_bits = case_number(c, "n_bits");
    const size_t n_parity = ltea_crc_length(kind);
    uint8_t *const block = case_buffer(c, n_bits + n_parity, 1);
    memcpy(block, case_bits(c, "in_hex", n_bits), n_bits);
    case_ok(c, ltea_crc_attach(kind, block, n_bits + n_parity));
    expect_bits(c, "parity_bits", block + n_bits, n_parity);
}

void check_turbo(test_case *c)
{
    const size_t n_bits = case_number(c, "K");
    const size_t stream = n_bits + 4;
    uint8_t *const coded = case_buffer(c, 3 * stream, 1);
    case_ok(c, ltea_turbo_encode(case_bits(c, "in_hex", n_bits), n_bits, coded, 3 * stream));
    for (size_t i = 0; i < 3; i++) {
        expect_bits(c, stream_names[i], coded + i * stream, stream);
    }
}

void check_ratematch(test_case *c)
{
    const size_t stream = (size_t)case_number(c, "K") + 4;
    const size_t n_matched = case_number(c, "E");
    uint8_t *const coded = case_buffer(c, 3 * stream, 1);
    uint8_t *const matched = case_buffer(c, n_matched, 1);
    for (size_t i = 0; i < 3; i++) {
        memcpy(coded + i * stream, case_bits(c, stream_names[i], stream), stream);
    }
    case_ok(c, ltea_rate_match(case_number(c, "n_filler"), case_number(c, "rv"), coded, 3 * stream,
                               matched, n_matched));
    expect_bits(c, "out_hex", matched, n_matched);
}

static void expect_encoding(test_case *c, const ltea_transport_format *format, const char *name)
{
    ltea_transport_config config;
    case_ok(c, ltea_transport_config_init(&config, sizeof config));
    config.max_bits = format->n_bits;
    config.max_coded_bits = format->n_coded_bits;
    const uint8_t *const payload = case_bytes(c, "tb_hex", format->n_bits);
    uint8_t *const coded = case_buffer(c, format->n_coded_bits, 1);
    ltea_transport_encoder *encoder = NULL;
    case_ok(c, ltea_transport_encoder_create(&config, &encoder));
    const ltea_status status = ltea_transport_encode(
        encoder, format, payload, (format->n_bits + 7) / 8, coded, format->n_coded_bits);
    ltea_transport_encoder_destroy(encoder);
    case_ok(c, status);
    if (strcmp(name, "scrambled_hex") == 0) {
        const uint32_t c_init = (case_number(c, "rnti") << 14) + (case_number(c, "subframe") << 9) +
                                case_number(c, "cell_id");
        case_ok(c, ltea_scramble_bits(c_init, coded, format->n_coded_bits));
    }
    expect_bits(c, name, coded, format->n_coded_bits);
}

void expect_coded_block(test_case *c, unsigned n_symbols, bool interleaved, const char *name)
{
    ltea_transport_format format;
    case_ok(c, ltea_transport_format_init(&format, sizeof format));
    format.n_bits = case_number(c, "tbs");
    format.modulation = (ltea_modulation)case_number(c, "qm");
    format.n_coded_bits = (size_t)12 * case_number(c, "n_prb") * n_symbols * format.modulation;
    format.rv = case_number(c, "rv");
    format.n_data_symbols = interleaved ? n_symbols : 1;
    expect_encoding(c, &format, name);
}

void check_ulsch(test_case *c)
{
    ltea_segmentation segments;
    case_ok(c, ltea_segmentation_init(&segments, sizeof segments));
    case_ok(c, ltea_segmentation_get(case_number(c, "tbs"), &segments));
    expect_number(c, "C", segments.n_blocks);
    expect_number(c, "K_plus", segments.large_bits);
    expect_number(c, "C_plus", segments.n_large);
    expect_number(c, "K_minus", segments.small_bits);
    expect_number(c, "C_minus", segments.n_small);
    expect_number(c, "n_filler", segments.n_filler);
    const unsigned n_symbols = case_number(c, "n_symb");
    expect_number(c, "G", (size_t)12 * case_number(c, "n_prb") * n_symbols * case_number(c, "qm"));
    expect_coded_block(c, n_symbols, false, "coded_hex");
    expect_coded_block(c, n_symbols, true, "interleaved_hex");
}
