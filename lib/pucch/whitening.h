/*
 * The stage that gives every antenna and slot the same noise variance, so that later stages can add
 * them up without weights. An antenna that holds only zeros is dead, and is not counted.
 *
 *     ltea_pucch_whiten(setup, plan, to_shifts, -1, &symbols, NULL, &levels);
 */
#ifndef LTEA_PUCCH_WHITENING_H
#define LTEA_PUCCH_WHITENING_H

#include "pucch/block.h"

/* The powers in one resource block after whitening. Cyclic shifts count from ours. */
typedef struct slot_levels {
    float total[WIDTH];   /* The mean power at each shift, of one symbol on one live antenna. */
    unsigned n_symbols;   /* The symbols in that mean: all, or in format 3 only the DMRS. */
    bool is_empty[WIDTH]; /* The shifts from which the noise was measured. */
} slot_levels;

typedef struct subframe_levels {
    slot_levels at[MAX_PORTS][LTEA_SLOTS];
    float noise_variance; /* Of one element on any live antenna; above 0. */
    float noise_samples;  /* The independent noise powers that this estimate is worth. */
} subframe_levels;

/*
 * Measures the noise as ltea_pucch_config::noise asks, scales the de-spread `symbols` in place, and
 * sets their `n_live`. A given `channel`, which may be NULL, is scaled with them. `known_variance`
 * is the host's noise variance on the scale of `symbols`, or negative if the host gave none.
 */
void ltea_pucch_whiten(const pucch_setup *setup, const pucch_plan *plan, const basis *to_shifts,
                       double known_variance, subframe_blocks *symbols, subframe_blocks *channel,
                       subframe_levels *levels);

#endif
