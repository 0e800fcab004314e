/* When the transport decoder mends a code block by its CRC, seen through the public calls. */
#include "support/test.h"

enum {
    K = 4096,            /* The bits of each code block. */
    N_CODED = 3 * K + 12 /* All of its code word is sent. */
};

/*
 * Returns whether a transport block decodes if `n_wrong` of its systematic bits arrive wrong but
 * weak, and all parity bits are erased. Then no turbo decoder can correct them, and only the CRC
 * can.
 */
static bool survives(ltea_turbo_algorithm algorithm, size_t n_blocks, unsigned n_wrong, bool soft)
{
    DEFAULTS(ltea_transport_config, config);
    DEFAULTS(ltea_transport_format, format);
    DEFAULTS(ltea_transport_result, result);
    config.algorithm = algorithm;
    format.n_bits = n_blocks * (n_blocks > 1 ? K - 24 : K) - 24;
    format.n_coded_bits = n_blocks * N_CODED;
    const size_t n_bytes = format.n_bits / 8;
    const uint8_t *const payload = random_bytes(n_bytes);
    uint8_t *const decoded = BUFFER(uint8_t, n_bytes);
    uint8_t *const coded = BUFFER(uint8_t, format.n_coded_bits);
    float *const llr = BUFFER(float, format.n_coded_bits);
    ltea_transport_encoder *encoder = NULL;
    ltea_transport_decoder *decoder = NULL;
    OK(ltea_transport_encoder_create(&config, &encoder));
    OK(ltea_transport_decoder_create(&config, &decoder));
    OK(ltea_transport_encode(encoder, &format, payload, n_bytes, coded, format.n_coded_bits));

    /* Rate matching a code word that has ones in its systematic stream shows where that goes. */
    uint8_t *const stream = memset(BUFFER(uint8_t, N_CODED), 1, K);
    uint8_t *const is_systematic = BUFFER(uint8_t, N_CODED);
    OK(ltea_rate_match(0, 0, stream, N_CODED, is_systematic, N_CODED));
    for (size_t i = 0; i < format.n_coded_bits; i++) {
        llr[i] = is_systematic[i % N_CODED] ? (coded[i] ? -10.0F : 10.0F) : 0;
    }
    /* Redundancy version 0 starts with systematic bits. */
    for (size_t i = 0; i < n_blocks * n_wrong; i++) {
        llr[i / n_wrong * N_CODED + 101 * (i % n_wrong)] *= -0.1F;
    }
    if (soft) {
        OK(ltea_transport_decode_soft(decoder, &format, NULL, llr, format.n_coded_bits, NULL,
                                      decoded, n_bytes, BUFFER(float, format.n_coded_bits),
                                      format.n_coded_bits, &result));
    } else {
        OK(ltea_transport_decode(decoder, &format, llr, format.n_coded_bits, NULL, decoded, n_bytes,
                                 &result));
    }
    EXPECT(result.n_blocks == n_blocks);
    EXPECT(result.crc_ok == (memcmp(payload, decoded, n_bytes) == 0));
    ltea_transport_encoder_destroy(encoder);
    ltea_transport_decoder_destroy(decoder);
    return result.crc_ok;
}

TEST_EACH(the_fast_decoder_repairs_up_to_12_doubtful_bits_in_each_code_block, 2)
{
    EXPECT(survives(LTEA_TURBO_FAST, 2, 1, RUN));
    EXPECT(survives(LTEA_TURBO_FAST, 2, 12, RUN));
    EXPECT(!survives(LTEA_TURBO_FAST, 2, 13, RUN));
}

/* A lone code block has no second CRC to guard a repair, and the float decoders stay textbook. */
TEST_EACH(nothing_is_repaired_in_a_lone_code_block_or_by_the_float_decoders, 3)
{
    const size_t n_blocks = RUN == LTEA_TURBO_FAST ? 1 : 2;
    EXPECT(survives(RUN, n_blocks, 0, false));
    EXPECT(!survives(RUN, n_blocks, 1, false));
}
