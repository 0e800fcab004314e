/* The vectors of the tail-biting convolutional code, which the decoder must also recover. */
#include "conformance/cases.h"

/* With fewer bits than 1.2 K, puncturing can give two blocks the same transmission. */
static bool is_decodable(size_t n_bits, size_t n_matched)
{
    return 5 * n_matched >= 6 * n_bits;
}

static void expect_decoding(test_case *c, size_t n_bits, size_t n_matched)
{
    const uint8_t *const sent = case_bits(c, "out_hex", n_matched);
    float *const received = case_buffer(c, n_matched, sizeof(float));
    float *const llr = case_buffer(c, 3 * n_bits, sizeof(float));
    uint8_t *const decoded = case_buffer(c, n_bits, 1);
    for (size_t i = 0; i < n_matched; i++) {
        received[i] = sent[i] ? -1.0F : 1.0F;
    }
    case_ok(c, ltea_convolutional_dematch(received, n_matched, llr, 3 * n_bits));
    ltea_convolutional_decoder_config config;
    ltea_convolutional_decoder *decoder = NULL;
    case_ok(c, ltea_convolutional_decoder_config_init(&config, sizeof config));
    case_ok(c, ltea_convolutional_decoder_create(&config, &decoder));
    const ltea_status status = ltea_convolutional_decode(decoder, llr, 3 * n_bits, decoded, n_bits);
    ltea_convolutional_decoder_destroy(decoder);
    case_ok(c, status);
    expect_bits(c, "in_hex", decoded, n_bits);
}

void check_convolutional(test_case *c)
{
    const size_t n_bits = case_number(c, "K");
    const size_t n_matched = case_number(c, "E");
    uint8_t *const coded = case_buffer(c, 3 * n_bits, 1);
    uint8_t *const matched = case_buffer(c, n_matched, 1);
    case_ok(c,
            ltea_convolutional_encode(case_bits(c, "in_hex", n_bits), n_bits, coded, 3 * n_bits));
    expect_bits(c, "d0_hex", coded, n_bits);
    expect_bits(c, "d1_hex", coded + n_bits, n_bits);
    expect_bits(c, "d2_hex", coded + 2 * n_bits, n_bits);
    case_ok(c, ltea_convolutional_match(coded, 3 * n_bits, matched, n_matched));
    expect_bits(c, "out_hex", matched, n_matched);
    if (is_decodable(n_bits, n_matched)) {
        expect_decoding(c, n_bits, n_matched);
    }
}
