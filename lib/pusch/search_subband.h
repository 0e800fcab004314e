/* The part of an allocation that the search's correlator looks at in one slot. */
#ifndef LTEA_PUSCH_SEARCH_SUBBAND_H
#define LTEA_PUSCH_SEARCH_SUBBAND_H

#include "pusch/search_target.h"

typedef struct subband {
    /* What it has of each cluster. Each `shift` counts from the subband's lowest subcarrier. */
    cluster parts[LTEA_MAX_CLUSTERS];
    size_t n_parts;
    size_t width;     /* Subcarriers in the parts together. */
    size_t span;      /* With the gaps between them. */
    ptrdiff_t lowest; /* As search_target::first_subcarrier. */
} subband;

/*
 * Takes the most allocated subcarriers that a span of `max_prb` resource blocks can hold. Of equal
 * choices slot 0 gets the lowest and slot 1 the highest, for frequency diversity.
 */
subband ltea_search_subband(const search_target *target, size_t slot, size_t max_prb);

#endif
