/*
 * Weights for DMRS inputs, `[rx][slot]`, whose noise is not the same: an antenna with more gain or
 * more interference, a dead one, or a pilot symbol that a burst has hit.
 *
 * Each input's noise is measured in what the paths leave of it. Such measurements scatter, and
 * weighting by them costs sensitivity, so inputs count as equal until a likelihood-ratio test for
 * equal variances (Bartlett's) says otherwise.
 */
#ifndef LTEA_ESTIMATION_BALANCE_H
#define LTEA_ESTIMATION_BALANCE_H

#include "estimation/pilot_pattern.h"

/*
 * Gives each input the inverse of its noise variance, with equal values for those that do not
 * differ significantly, and 0 for a silent one.
 *
 * `noise` holds the measured variances, 0 for silence, each from `degrees_of_freedom` complex
 * values. Only with `by_slot` may the two slots of an antenna get different values.
 */
void ltea_balance_inputs(const double *noise, size_t n_rx, double degrees_of_freedom, bool by_slot,
                         double *precisions);

#endif
