/* The second stage of the cell search: the identity, duplex mode, prefix and frame of a PSS. */
#ifndef LTEA_UE_SSS_SEARCH_H
#define LTEA_UE_SSS_SEARCH_H

#include "ue/pss_search.h"

enum {
    N_CELL_IDS = LTEA_MAX_CELL_ID + 1,
    /* Cells of one sector that are in step share their PSS, so a peak may stand for several. */
    MAX_SSS_CANDIDATES = 3
};

typedef struct sss_search {
    ltea_cf32 sequences[N_CELL_IDS][2 * LTEA_SYNC_LENGTH]; /* Of subframe 0, and then of 5. */
} sss_search;

void ltea_sss_search_prepare(sss_search *self);

/*
 * Gives up to MAX_SSS_CANDIDATES cells whose SSS stands out, the clearest first, and returns how
 * many. It passes over the identities that are set in `is_known`.
 */
size_t ltea_find_sss(const sss_search *self, centre *signal, const pss_peak *peak,
                     const bool is_known[N_CELL_IDS], cell_candidate *candidates);

#endif
