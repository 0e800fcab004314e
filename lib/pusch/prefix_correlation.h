/*
 * A cyclic prefix (CP) repeats the end of its symbol, so the phase between the two shows a
 * frequency offset (the method of van de Beek, Sandell and Borjesson). It is coarse, but has no
 * aliases within +-7.5 kHz and needs no DMRS.
 */
#ifndef LTEA_PUSCH_PREFIX_CORRELATION_H
#define LTEA_PUSCH_PREFIX_CORRELATION_H

#include "pusch/plan.h"

/* The offset of the whole band's strongest signals. `samples` are one subframe of each antenna. */
double ltea_band_offset_hz(const ltea_numerology *carrier, const ltea_cf32 *samples, size_t n_rx);

/* The correlation of the prefixes with the ends of their symbols, within one allocation. */
typedef struct prefix_correlation {
    double hz;        /* The offset that its phase shows. */
    double magnitude; /* Over the power. */
    double power;     /* The mean of the values that were correlated, per resource element. */
    double n_pairs;   /* How many independent pairs of values there were. */
    double captured;  /* The share of the allocation's power per element that is in those values. */
} prefix_correlation;

/*
 * Correlates only the bins of a DFT of the prefix's length that lie in the plan's allocation. That
 * leaves out the noise and the users in the rest of the sampled band. `tone` is scratch for one
 * prefix.
 */
prefix_correlation ltea_correlate_prefixes(const pusch_plan *plan, const ltea_cf32 *samples,
                                           ltea_cf32 *tone);

#endif
