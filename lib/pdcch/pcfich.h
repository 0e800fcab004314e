/* The physical control format indicator channel (TS 36.211, 6.7 and TS 36.212, 5.3.4). */
#ifndef LTEA_PDCCH_PCFICH_H
#define LTEA_PDCCH_PCFICH_H

#include "downlink/observation.h"
#include "pdcch/region.h"

/* The CFIs that a subframe may have, the most likely first. */
typedef struct cfi_ranking {
    unsigned count;
    unsigned cfi[MAX_CFI];
    float likelihood[MAX_CFI]; /* Natural logarithms, up to a constant. */
} cfi_ranking;

ltea_status ltea_rank_cfis(const downlink_view *view, cfi_ranking *ranking);

#endif
