/*
 * The stage before the equaliser. It fetches one data symbol and its channel, applies the precoders
 * to a channel that is per antenna, and makes the noise white and equal: by interference rejection
 * combining (IRC) if there are covariances, and by a weight for each antenna.
 */
#ifndef LTEA_PUSCH_OBSERVER_H
#define LTEA_PUSCH_OBSERVER_H

#include "datapath/noise_weights.h"
#include "pusch/link_state.h"

/* Every array is of one data symbol. */
typedef struct symbol_observer {
    ltea_cf32 *received;                       /* [rx][subcarrier] */
    ltea_cf32 *antenna_channel;                /* [rx][tx][subcarrier], of one user. */
    ltea_cf32 *user_channel;                   /* [rx][layer][subcarrier], of one user. */
    ltea_cf32 *channel;                        /* [rx][column][subcarrier] */
    ltea_cf32 *white_received, *white_channel; /* After the filters. */
    ltea_cf32 *filters;                        /* [slot][rx][rx][subcarrier] */
    bool is_triangular;                        /* The filters are zero above their diagonals. */
} symbol_observer;

/* `self` starts zeroed. The status is sticky, as for ltea_allocate(). */
void ltea_observer_prepare(symbol_observer *self, const pusch_setup *setup, ltea_status *status);
void ltea_observer_release(symbol_observer *self);

/* Computes the whitening filters of a state, if it has covariances. Refuses invalid ones. */
ltea_status ltea_observer_begin(symbol_observer *self, const pusch_plan *plan,
                                const link_state *state);

/*
 * Gives a data symbol as it is, and its channel's squared error. `symbol` points into the observer
 * until the next call.
 */
ltea_status ltea_fetch_symbol(symbol_observer *self, const pusch_plan *plan,
                              const link_state *state, size_t index, observed_symbol *symbol,
                              float *error);

/* The same, ready for the equaliser. */
ltea_status ltea_observe_symbol(symbol_observer *self, const pusch_plan *plan,
                                const link_state *state, size_t index, observed_symbol *symbol);

/* Gives what each antenna of a fetched symbol is expected to suffer from. */
void ltea_expected_noise(const link_state *state, size_t index, const observed_symbol *symbol,
                         antenna_noise *expected);

#endif
