/* The coding of a transport block by the steps of TS 36.212, written plainly. */
#ifndef LTEA_STANDARD_ULSCH_H
#define LTEA_STANDARD_ULSCH_H

#include "support/test.h"

/* The quantities of code block segmentation, under the standard's names. */
typedef struct segmentation {
    size_t c, k_plus, k_minus, c_minus, filler;
} segmentation;

/* 5.1.2, for B bits with the transport block's CRC. */
segmentation segment(size_t b);

/* 5.2.2.1 to 5.2.2.5: G' groups of N_L Q_m coded bits from A bits of payload. */
uint8_t *encode_ulsch(const uint8_t *payload, size_t a, unsigned rv, size_t g_prime, size_t group);

#endif
