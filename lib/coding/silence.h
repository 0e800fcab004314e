/*
 * Tells silence from an all-zero transport block, which passes every CRC.
 *
 * Demapping silence as QAM gives confident zeros for the amplitude bits, and without scrambling
 * those decode to the all-zero block. The sign bits tell the difference: for a real all-zero block
 * they lean to zero by more than chance would.
 */
#ifndef LTEA_CODING_SILENCE_H
#define LTEA_CODING_SILENCE_H

#include "coding/transport.h"

/* What the sign bits of one or more transmissions say. It starts zeroed. */
typedef struct sign_votes {
    double lead; /* Votes for 0, less votes for 1. */
    double n_votes;
    bool has_amplitude_bits;
} sign_votes;

/* Adds a sample of a transmission's sign bits, which is cheap enough to take of every one. */
void ltea_sign_votes_add(const transport_layout *layout, const float *llr, sign_votes *votes);

/* Whether an all-zero block was really sent. `combined` has this transmission and earlier ones. */
bool ltea_zero_block_was_sent(const transport_layout *layout, const float *llr,
                              const sign_votes *combined);

#endif
