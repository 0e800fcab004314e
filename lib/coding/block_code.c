/*
 * The (20, A) and (32, O) Reed-Muller block codes for uplink control information (UCI), of TS
 * 36.212, 5.2.3.3 and 5.2.2.6.4. Decoding is maximum likelihood (ML), by a fast Walsh-Hadamard
 * transform.
 */
#include "coding/block_code.h"

#include "base/check.h"
#include "base/scalar.h"
#include "dsp/walsh.h"

/* LLRs are limited to this, so that the sum of LTEA_MAX_LENGTH of them stays finite. */
#define MAX_LLR 1e25F

/* Tables 5.2.3.3-1 and 5.2.2.6.4-1 of TS 36.212. Bit n of a row is its entry M(i, n). */
static const uint16_t rows_20[] = {0x0C03, 0x0E07, 0x1F49, 0x1D0D, 0x1C8F, 0x1DD3, 0x1F55,
                                   0x1D99, 0x1E9B, 0x1E5D, 0x1EE5, 0x1D67, 0x1FA9, 0x1EAB,
                                   0x14B1, 0x16F3, 0x1A77, 0x1939, 0x00FB, 0x0061};
static const uint16_t rows_32[] = {0x0403, 0x0607, 0x0749, 0x050D, 0x048F, 0x05D3, 0x0755, 0x0599,
                                   0x069B, 0x065D, 0x06E5, 0x0567, 0x07A9, 0x06AB, 0x04B1, 0x06F3,
                                   0x0277, 0x0139, 0x00FB, 0x0061, 0x0445, 0x060B, 0x0591, 0x0717,
                                   0x03DF, 0x04E3, 0x032D, 0x03AF, 0x0175, 0x01FD, 0x07FF, 0x0001};

uint32_t ltea_block_code_row(ltea_block_code code, size_t n_bits, size_t position)
{
    LTEA_ASSERT(n_bits <= MAX_BITS_20);
    const uint16_t row =
        code == LTEA_BLOCK_CODE_20 ? rows_20[position % 20] : rows_32[position % 32];
    return row & ((1U << n_bits) - 1);
}

static ltea_status check_message(ltea_block_code code, const uint8_t *bits, size_t n_bits)
{
    LTEA_REQUIRE(code == LTEA_BLOCK_CODE_20 || code == LTEA_BLOCK_CODE_32,
                 "code is %d; it must be 20 or 32", (int)code);
    LTEA_REQUIRE_POINTER(bits);
    LTEA_REQUIRE_RANGE(n_bits, 1, code == LTEA_BLOCK_CODE_20 ? MAX_BITS_20 : MAX_BITS_32);
    return LTEA_OK;
}

ltea_status ltea_block_encode(ltea_block_code code, const uint8_t *bits, size_t n_bits,
                              uint8_t *coded, size_t n_coded)
{
    LTEA_TRY(check_message(code, bits, n_bits));
    LTEA_REQUIRE_BUFFER(coded, n_coded);
    const uint32_t message = message_from_bits(bits, n_bits);
    for (size_t i = 0; i < n_coded; i++) {
        coded[i] = (uint8_t)__builtin_parity(message & ltea_block_code_row(code, n_bits, i));
    }
    return LTEA_OK;
}

/*
 * Each coded bit is the parity of the message under its row's mask. So its LLR is added at the
 * index of that mask, and one transform then gives the correlation with every code word. If `llr`
 * is NULL, the hard bits count as LLRs of +-1.
 */
static ltea_status decode(ltea_block_code code, const float *llr, const uint8_t *hard,
                          size_t length, uint8_t *bits, size_t n_bits)
{
    LTEA_TRY(check_message(code, bits, n_bits));
    _Alignas(64) float correlations[1 << MAX_BITS_20];
    memset(correlations, 0, sizeof(float) << n_bits);
    for (size_t i = 0; i < length; i++) {
        correlations[ltea_block_code_row(code, n_bits, i)] +=
            llr != NULL ? saturate(llr[i], MAX_LLR) : (float)(1 - 2 * (hard[i] & 1));
    }
    ltea_walsh()->transform(correlations, (unsigned)n_bits);
    message_to_bits(ltea_walsh()->largest(correlations, (unsigned)n_bits), bits, n_bits);
    return LTEA_OK;
}

ltea_status ltea_block_decode(ltea_block_code code, const float *llr, size_t n_llr, uint8_t *bits,
                              size_t n_bits)
{
    LTEA_REQUIRE_BUFFER(llr, n_llr);
    return decode(code, llr, NULL, n_llr, bits, n_bits);
}

ltea_status ltea_block_decode_hard(ltea_block_code code, const uint8_t *coded, size_t n_coded,
                                   uint8_t *bits, size_t n_bits)
{
    LTEA_REQUIRE_BUFFER(coded, n_coded);
    return decode(code, NULL, coded, n_coded, bits, n_bits);
}
