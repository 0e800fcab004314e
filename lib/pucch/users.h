/*
 * The stage that finds the other users of a resource block, before any message is known.
 *
 *     ltea_pucch_map_block(setup, plan, port, &map);
 *     const port_input port = {family, rows->at[port], levels.at[port], &map, noise_variance};
 *     ltea_pucch_find_users(prior, to_shifts, &port, users[port]);
 *
 * Cyclic shifts count from ours. A power is that of one row, with our cover code, on one antenna.
 */
#ifndef LTEA_PUCCH_USERS_H
#define LTEA_PUCCH_USERS_H

#include "pucch/neighbours.h"
#include "pucch/resource.h"
#include "pucch/whitening.h"

/* What the earlier stages know of one transmit antenna's resource. */
typedef struct port_input {
    pucch_family family;
    const slot_block *rows;    /* By slot, with the cover code removed. */
    const slot_levels *levels; /* By slot. */
    const block_map *map;
    float noise_variance;
} port_input;

typedef struct slot_users {
    float seen[PADDED];  /* The power that was received at each shift, noise included. */
    float powers[WIDTH]; /* The mean power of the user at each shift, or 0 if there is none. */
    bool is_shared;      /* There is a user besides us. Otherwise all `powers` may be 0. */
} slot_users;

void ltea_pucch_find_users(const delay_prior *prior, const basis *to_shifts, const port_input *port,
                           slot_users users[LTEA_SLOTS]);

/* Gives the mean power at each shift, over the first `n_rows` rows of a block's live antennas. */
void ltea_pucch_power_by_shift(const basis *to_shifts, const slot_block *block, size_t n_rows,
                               float powers[PADDED]);

#endif
