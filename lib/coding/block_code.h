/*
 * The generator matrices of the (20, A) and (32, O) block codes of TS 36.212. A message is held as
 * a number whose bit n is information bit n.
 */
#ifndef LTEA_CODING_BLOCK_CODE_H
#define LTEA_CODING_BLOCK_CODE_H

#include <lteaphy/coding.h>

enum {
    /* These are the longest messages of the two codes. */
    MAX_BITS_20 = 13,
    MAX_BITS_32 = 11
};

/*
 * Returns a row of the generator matrix: the coded bit at `position` is the parity of the message
 * under this mask. Positions beyond the code's length repeat it.
 */
uint32_t ltea_block_code_row(ltea_block_code code, size_t n_bits, size_t position);

static inline uint32_t message_from_bits(const uint8_t *bits, size_t n_bits)
{
    uint32_t message = 0;
    for (size_t i = 0; i < n_bits; i++) {
        message |= (bits[i] & 1U) << i;
    }
    return message;
}

static inline void message_to_bits(uint32_t message, uint8_t *bits, size_t n_bits)
{
    for (size_t i = 0; i < n_bits; i++) {
        bits[i] = message >> i & 1;
    }
}

#endif
