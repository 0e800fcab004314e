/* The CRS of ports 0 and 1, from which the search and the tracker take their offsets. */
#ifndef LTEA_UE_PILOTS_H
#define LTEA_UE_PILOTS_H

#include "downlink/crs.h"

enum {
    PILOT_PORTS = 2,
    PILOT_SYMBOLS = 4 /* Each of those ports has CRS in two symbols of each slot. */
};

static inline unsigned crs_symbol(ltea_cyclic_prefix cyclic_prefix, unsigned index)
{
    const unsigned per_slot = symbols_per_slot(cyclic_prefix);
    return index / 2 * per_slot + index % 2 * (per_slot - 3);
}

#endif
