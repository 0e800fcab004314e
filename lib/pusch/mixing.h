/* Codeword mixing: the carriers' symbols change places. */
#ifndef LTEA_PUSCH_MIXING_H
#define LTEA_PUSCH_MIXING_H

#include "pusch/plan.h"

#include <lteaphy/aggregation.h>

/* One [data symbol][layer][subcarrier] array for each carrier. */
typedef struct carrier_arrays {
    ltea_cf32 *symbols[LTEA_MAX_CARRIERS];
    float *variances[LTEA_MAX_CARRIERS]; /* May be NULL. */
    size_t n_carriers;
} carrier_arrays;

void ltea_mix_carriers(const pusch_plan *plan, ltea_mixing mixing, bool undo,
                       const carrier_arrays *arrays);

#endif
