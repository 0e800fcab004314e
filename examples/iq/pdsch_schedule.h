/* What pdsch-tx assigns in each subframe: the DCI, its place among the CCEs, and the grant. */
#ifndef LTEA_IQ_PDSCH_SCHEDULE_H
#define LTEA_IQ_PDSCH_SCHEDULE_H

#include "common/pdsch_options.h"

#include <lteaphy/grants.h>

enum {
    IMPLIED_RV = -1 /* That of TS 36.321 for SIB1, and otherwise 0. */
};

typedef struct pdsch_assignment {
    ltea_pdcch pdcch;
    uint8_t dci_bits[LTEA_DCI_MAX_BITS];
    size_t n_dci_bits;
    ltea_pdsch_grant grant;
    size_t n_bytes; /* Of the payload. */
} pdsch_assignment;

/*
 * Assigns a new block in a subframe that has data, after `n_earlier` others. Fails if no DCI can
 * express the link, or if the control region has no room for it.
 */
pdsch_assignment assign_subframe(const pdsch_link *link, unsigned frame, unsigned subframe,
                                 uint64_t n_earlier, int rv);

#endif
