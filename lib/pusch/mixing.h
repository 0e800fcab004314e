/*
 * Codeword mixing (Berardinelli 2010, chapter 7), which is not in the standard: the carriers'
 * modulation symbols change places, so that every codeword sees the fading of all carriers.
 */
#ifndef LTEA_PUSCH_MIXING_H
#define LTEA_PUSCH_MIXING_H

#include "datapath/plan.h"

#include <lteaphy/aggregation.h>

/*
 * Mixes one array of each carrier into another, or with `undo` brings the symbols back. The outputs
 * get a variance for each symbol, unless the inputs' variances are NULL.
 */
void ltea_mix_carriers(const layer_plan *plan, ltea_mixing mixing, bool undo,
                       const symbol_array *const *in, symbol_array *const *out, size_t n_carriers);

#endif
