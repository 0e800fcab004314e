/* The bits of a master information block (MIB). */
#ifndef LTEA_PBCH_MIB_H
#define LTEA_PBCH_MIB_H

#include <lteaphy/pbch.h>

enum {
    MIB_PERIOD_START = 6, /* The first of the bits that count the periods of 40 ms. */
    MIB_PERIOD_BITS = 8
};

/* Returns false, and sets no error, if the bits name no bandwidth. */
bool ltea_mib_from_bits(const uint8_t *bits, ltea_mib *mib);

#endif
