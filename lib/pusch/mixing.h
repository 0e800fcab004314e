/*
 * Codeword mixing (Berardinelli 2010, chapter 7), which is not in the standard: the modulation
 * symbols of carriers or layers change places, so that every codeword sees the fading of all.
 */
#ifndef LTEA_PUSCH_MIXING_H
#define LTEA_PUSCH_MIXING_H

#include "pusch/plan.h"

#include <lteaphy/aggregation.h>

/*
 * Mixes one array of each carrier into another, or with `undo` brings the symbols back. The outputs
 * get a variance for each symbol, unless the inputs' variances are NULL.
 */
void ltea_mix_carriers(const layer_plan *plan, ltea_mixing mixing, bool undo,
                       const symbol_array *const *in, symbol_array *const *out, size_t n_carriers);

/* Whether any user mixes its layers. */
bool ltea_mixes_layers(const pusch_plan *plan);

/*
 * Mixes each user's layers in place, as its grant says, or with `undo` brings the symbols back. The
 * array then has a variance for each symbol, unless its variances are NULL.
 */
void ltea_mix_layers(const pusch_plan *plan, bool undo, symbol_array *array);

#endif
