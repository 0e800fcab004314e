#include "downlink/control_code.h"

#include "base/check.h"

#include <lteaphy/coding.h>

#include <string.h>

enum {
    STREAMS = 3 /* The code's rate is 1/3. */
};

ltea_status ltea_control_encode(const control_word *word, uint8_t *matched, size_t n_matched)
{
    const size_t n_block = word->n_bits + CONTROL_CRC_BITS;
    uint8_t block[CONTROL_MAX_BLOCK];
    uint8_t coded[STREAMS * CONTROL_MAX_BLOCK];
    uint32_t parity = 0;
    LTEA_TRY(ltea_crc_compute(LTEA_CRC_16, word->bits, word->n_bits, &parity));
    memcpy(block, word->bits, word->n_bits);
    for (size_t k = 0; k < CONTROL_CRC_BITS; k++) {
        block[n_block - 1 - k] = (parity ^ word->mask) >> k & 1;
    }
    LTEA_TRY(ltea_convolutional_encode(block, n_block, coded, sizeof coded));
    return ltea_convolutional_match(coded, STREAMS * n_block, matched, n_matched);
}

ltea_status ltea_control_decoder_create(ltea_convolutional_decoder **decoder)
{
    const ltea_convolutional_decoder_config config = {sizeof config, CONTROL_MAX_BLOCK};
    return ltea_convolutional_decoder_create(&config, decoder);
}

ltea_status ltea_control_decode(ltea_convolutional_decoder *decoder, const float *matched,
                                size_t n_matched, control_word *word)
{
    const size_t n_block = word->n_bits + CONTROL_CRC_BITS;
    float llr[STREAMS * CONTROL_MAX_BLOCK];
    LTEA_TRY(ltea_convolutional_dematch(matched, n_matched, llr, STREAMS * n_block));
    LTEA_TRY(ltea_convolutional_decode(decoder, llr, STREAMS * n_block, word->bits, n_block));
    LTEA_TRY(ltea_crc_compute(LTEA_CRC_16, word->bits, word->n_bits, &word->mask));
    for (size_t k = 0; k < CONTROL_CRC_BITS; k++) {
        word->mask ^= (uint32_t)word->bits[n_block - 1 - k] << k;
    }
    return LTEA_OK;
}
