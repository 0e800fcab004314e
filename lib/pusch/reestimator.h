/*
 * Decision-directed channel estimation for the iterative receivers. Each received DMRS is replaced
 * by what the estimate predicts for it, plus the weighted mean of what the estimate gets wrong over
 * its whole slot, with the decoder's soft symbols taken as more pilots. That is a DMRS with less
 * noise, for the same estimator.
 */
#ifndef LTEA_PUSCH_REESTIMATOR_H
#define LTEA_PUSCH_REESTIMATOR_H

#include "pusch/observer.h"

typedef struct pilot_cleaner {
    ltea_cf32 *pilot_channel; /* [rx][layer][subcarrier], at one DMRS symbol. */
    ltea_cf32 *misfit; /* [subcarrier]: one antenna's predicted values less its received ones. */
    ltea_cf32 *correction; /* [subcarrier]: what that says of the DMRS, through one layer. */
    ltea_cf32 *cleaned;    /* The output: [rx][slot][subcarrier]. */
} pilot_cleaner;

/* `self` starts zeroed. The status is sticky, as for ltea_allocate(). */
void ltea_cleaner_prepare(pilot_cleaner *self, const pusch_setup *setup, ltea_status *status);
void ltea_cleaner_release(pilot_cleaner *self);

/* Whether the method applies: it needs our own estimate, from precoded DMRS, in white noise. */
static inline bool can_clean_pilots(const pusch_plan *plan, const link_state *state)
{
    return state->origin == CHANNEL_ESTIMATED && !pilots_are_per_antenna(plan) &&
           state->covariances.values == NULL;
}

/* Sets `cleaned`. `priors` are on the subcarriers, and `snr` is that of the DMRS as a linear ratio.
 */
ltea_status ltea_clean_pilots(pilot_cleaner *self, symbol_observer *observer,
                              const pusch_plan *plan, const link_state *state,
                              const symbol_array *priors, double snr);

#endif
