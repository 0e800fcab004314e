/* The bytes of a transport block, as the programs draw them. */
#ifndef LTEA_COMMON_PAYLOAD_H
#define LTEA_COMMON_PAYLOAD_H

#include <stddef.h>
#include <stdint.h>

/* Zeroes the last byte's unused bits, as a decoder leaves them. `n_bits` is at least 1. */
static inline void clear_padding(uint8_t *bytes, size_t n_bits)
{
    bytes[(n_bits - 1) / 8] &= (uint8_t)(0xFF << (0 - n_bits) % 8);
}

#endif
