/* The CRCs of TS 36.212, 5.1.1 on bits that are packed, most significant first. */
#ifndef LTEA_CODING_CRC_H
#define LTEA_CODING_CRC_H

#include "standard/carrier.h"

#include <lteaphy/coding.h>

enum {
    CRC24_BYTES = CRC24_BITS / 8
};

/* Returns the parity bits. They are 0 for a block that ends in its correct CRC. */
uint32_t ltea_crc_of_bytes(ltea_crc_kind kind, const uint8_t *bytes, size_t n_bytes);

/*
 * Looks among the least reliable bits of a code block for a few whose flipping makes its CRC hold.
 * If there are such bits, it flips them and returns true. `reliability` is the magnitude of each
 * bit's LLR. This multiplies the chance of a false pass by up to 2^12, so it needs an outer check.
 */
bool ltea_crc_repair(ltea_crc_kind kind, const float *reliability, uint8_t *bytes, size_t n_bytes);

/* Writes the 24 parity bits of n_bytes behind them. */
void ltea_crc24_append(ltea_crc_kind kind, uint8_t *bytes, size_t n_bytes);

#endif
