/* The block codes' structure. A message is a number whose bit n is information bit n. */
#ifndef LTEA_CODING_BLOCK_CODE_H
#define LTEA_CODING_BLOCK_CODE_H

#include <lteaphy/coding.h>

enum {
    MAX_BITS_20 = 13,
    MAX_BITS_32 = 11
};

/* The coded bit at a position is the parity of the message under this mask. */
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
