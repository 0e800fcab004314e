/*
 * What a strong preamble leaves behind after cancellation, and so how strong a later peak must be
 * to count as another preamble.
 */
#ifndef LTEA_PRACH_REMNANTS_H
#define LTEA_PRACH_REMNANTS_H

#include "prach/canceller.h"

/* Sums energies over the antennas, each relative to its entry in `totals`, unless that is 0. */
static inline double strength(const double *energy, const double *totals)
{
    double sum = 0;
    for (size_t rx = 0; rx < LTEA_MAX_RX; rx++) {
        sum += totals[rx] > 0 ? energy[rx] / totals[rx] : 0;
    }
    return sum;
}

/* Returns the strength() that a remnant of `cancelled` may have at the place of `later`. */
double ltea_prach_remnant_limit(const prach_band *band, const prach_arrival *cancelled,
                                const prach_arrival *later, const double *totals);

#endif
