/* What a grant says about the antennas: rank, precoders, diversity code and DMRS. */
#ifndef LTEA_PUSCH_ANTENNAS_H
#define LTEA_PUSCH_ANTENNAS_H

#include "pusch/plan.h"

#include <lteaphy/precoding.h>

/* Checks one user of a plan that has been placed. */
ltea_status ltea_pusch_check_antennas(const pusch_plan *plan, const user_plan *user);

/* Refuses a number of matrices that cannot each have an equal run of the subcarriers. */
ltea_status ltea_pusch_check_groups(const char *name, size_t n_groups, size_t width);

/* A user's precoders. The default ones are kept in `identity`, so this must not be copied. */
typedef struct precoding {
    ltea_precoding_config shape;
    const ltea_cf32 *matrices;
    size_t n_values;
    ltea_cf32 identity[LTEA_MAX_TX * LTEA_MAX_LAYERS];
} precoding;

void ltea_pusch_precoding(const pusch_plan *plan, const user_plan *user, precoding *how);

/* The diversity code's shape, for the data symbols from `first` on that are coded together. */
ltea_diversity_config ltea_pusch_diversity(const pusch_plan *plan, size_t first);

/* Gives the DMRS of all users, `[pilot layer][slot][subcarrier]`. */
ltea_status ltea_pusch_pilots(const pusch_plan *plan, ltea_cf32 *pilots);

#endif
