/* The PDCCH candidates of the common and the UE-specific search space (TS 36.213, 9.1.1). */
#ifndef LTEA_PDCCH_SEARCH_SPACE_H
#define LTEA_PDCCH_SEARCH_SPACE_H

#include <lteaphy/pdcch.h>

enum {
    MAX_LEVEL = 8,
    HIGHEST_RNTI = 65535
};

/* Does the work of ltea_pdcch_candidates_get(). */
ltea_pdcch_candidates ltea_list_candidates(unsigned n_cce, unsigned subframe,
                                           ltea_search_space space, unsigned rnti);

#endif
