/* The sequences of the PSS and the SSS, and their places in a half-frame (TS 36.211, 6.11). */
#ifndef LTEA_SYNC_SIGNALS_H
#define LTEA_SYNC_SIGNALS_H

#include "standard/cell.h"

#include <lteaphy/sync.h>

enum {
    N_SECTORS = 3,            /* The values of N_ID(2), the cell's identity modulo 3. */
    N_IDENTITY_GROUPS = 168,  /* The values of N_ID(1), the identity divided by 3. */
    HALF_FRAME_SUBFRAMES = 5, /* Both signals come once in this many subframes. */
};

/* Each gives LTEA_SYNC_LENGTH values. `half_frame` is 0 for subframe 0, and 1 for subframe 5. */
void ltea_pss_values(unsigned sector, ltea_cf32 *values);
void ltea_sss_values(unsigned cell_id, unsigned half_frame, ltea_cf32 *values);

/* These count symbols from the start of the half-frame, so TDD's PSS is number 14 or 16. */
static inline unsigned pss_symbol(ltea_duplex duplex, ltea_cyclic_prefix cyclic_prefix)
{
    const unsigned per_slot = symbols_per_slot(cyclic_prefix);
    return duplex == LTEA_DUPLEX_FDD ? per_slot - 1 : LTEA_SLOTS * per_slot + 2;
}

static inline unsigned sss_symbol(ltea_duplex duplex, ltea_cyclic_prefix cyclic_prefix)
{
    return pss_symbol(duplex, cyclic_prefix) - (duplex == LTEA_DUPLEX_FDD ? 1 : 3);
}

#endif
