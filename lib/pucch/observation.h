/*
 * What the front end of the PUCCH receiver hands to the detectors, and the stage that completes it
 * with the users who share the block. Cyclic shifts count from ours.
 */
#ifndef LTEA_PUCCH_OBSERVATION_H
#define LTEA_PUCCH_OBSERVATION_H

#include "pucch/neighbours.h"

/* One transmit antenna's resource in one slot. Every live antenna has the same noise. */
typedef struct slot_observation {
    slot_block symbols; /* With the sequence and the shift removed, but not the cover. */
    slot_block
        merged;    /* Formats 1 and 3: all pilots, then all data, which format 3 does not count. */
    float blanked; /* The symbols' worth that a burst has cost. */
    float total[WIDTH];   /* The mean power at each shift, of one symbol on one antenna. */
    bool is_empty[WIDTH]; /* The shifts from which the noise was measured. */

    /* Set by ltea_pucch_find_users(), for one row with our cover code on one antenna. */
    float seen[PADDED];  /* The power at each shift. */
    float powers[WIDTH]; /* The mean power of the user there, if there is one. */
    bool is_shared;      /* There is one besides us. */
} slot_observation;

typedef struct port_observation {
    slot_observation slots[LTEA_SLOTS];
    block_map map;
} port_observation;

/* A whole subframe, for the stages that only read it. */
typedef struct subframe_view {
    const pucch_setup *setup;
    const pucch_plan *plan;
    const delay_prior *prior;
    const basis *to_shifts;
    const port_observation *ports;
    float noise_variance;
    float noise_samples; /* The noise powers behind that estimate. */
} subframe_view;

/* The rows that a user at one cyclic shift fills, whatever the message. */
static inline const slot_block *shifted_rows(pucch_family family, const slot_observation *slot)
{
    return family == FAMILY_2 ? &slot->symbols : &slot->merged;
}

/* Gives the mean power at each shift, of one row on one live antenna. */
void ltea_pucch_power_by_shift(const basis *to_shifts, const slot_block *rows,
                               float powers[PADDED]);

/* Completes a port's observation. `noise` is the variance of an element. */
void ltea_pucch_find_users(const delay_prior *prior, const basis *to_shifts, pucch_family family,
                           float noise, port_observation *port);

/* Gives the powers of a slot's neighbours alone: ours are set to 0. */
void ltea_pucch_without_us(const shift_use uses[WIDTH], const float *powers, float theirs[WIDTH]);

#endif
