/*
 * A read-only view of what the front end has found in a subframe, for the stages that follow it.
 *
 *     const slot_observation *const slot = &view->slots[port][number];
 *     ... slot->rows->at[rx][row][subcarrier] ...
 */
#ifndef LTEA_PUCCH_OBSERVATION_H
#define LTEA_PUCCH_OBSERVATION_H

#include "pucch/users.h"

/* One transmit antenna's resource in one slot. Every live antenna has the same noise variance. */
typedef struct slot_observation {
    const slot_block *symbols; /* By SC-FDMA symbol, with the cover code still on them. */
    const slot_block *rows;    /* With the cover code removed; see despread.h. */
    const slot_levels *levels;
    const slot_users *users;
    const shift_use *uses; /* Who may send at each cyclic shift, counted from ours. */
    float blanked;         /* The symbols' worth that a burst has cost, 0 to 2. */
} slot_observation;

typedef struct subframe_view {
    const pucch_setup *setup;
    const pucch_plan *plan;
    const delay_prior *prior;
    const basis *to_shifts;
    slot_observation slots[MAX_PORTS][LTEA_SLOTS];
    float gain;           /* From the host's amplitudes to these. */
    float noise_variance; /* Of one element. */
    float noise_samples;  /* The independent noise powers that this estimate is worth. */
} subframe_view;

/* A branch is one receive antenna's view of one transmit antenna, numbered `rx * n_tx + port`. */
static inline size_t count_branches(const pucch_setup *setup)
{
    return (size_t)setup->config.n_rx * setup->config.n_tx;
}

#endif
