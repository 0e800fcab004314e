/* The channel at the CRS of ports 0 and 1, from which the search and the tracker take offsets. */
#ifndef LTEA_UE_PILOTS_H
#define LTEA_UE_PILOTS_H

#include "downlink/crs.h"
#include "dsp/vector.h"

enum {
    PILOT_PORTS = 2,
    PILOT_SYMBOLS = 4 /* Each of those ports has CRS in two symbols of each slot. */
};

static inline unsigned crs_symbol(ltea_cyclic_prefix cyclic_prefix, unsigned index)
{
    const unsigned per_slot = symbols_per_slot(cyclic_prefix);
    return index / 2 * per_slot + index % 2 * (per_slot - 3);
}

/*
 * Divides every sixth element of a row by the `count` values of the CRS. The result has a mean
 * power of 1, so that a burst or a noisy antenna has no more weight than the rest, or is all zeros.
 */
static inline void take_pilots(const ltea_cf32 *row, const ltea_cf32 *values, size_t count,
                               ltea_cf32 *pilots)
{
    for (size_t m = 0; m < count; m++) {
        pilots[m] = cf_mul_conj(row[CRS_SPACING * m], values[m]);
    }
    const double power = ltea_vector()->energy(pilots, count) / (double)count;
    ltea_vector()->scale(pilots, (float)(1 / sqrt(power + 1e-70)), pilots, count);
}

#endif
