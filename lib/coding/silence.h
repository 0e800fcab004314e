/*
 * Tells silence (discontinuous transmission, DTX) from an all-zero transport block, which passes
 * every CRC.
 *
 * Demapping silence as QAM gives confident zeros for the amplitude bits, and without scrambling
 * those decode to the all-zero block. The sign bits tell the difference: for a real all-zero block
 * they lean to zero by more than chance would.
 */
#ifndef LTEA_CODING_SILENCE_H
#define LTEA_CODING_SILENCE_H

#include "coding/transport.h"

/* Counts of the hard decisions on the sign bits of one or more transmissions. Start from 0. */
typedef struct sign_counts {
    double excess_zeros;     /* The decisions for 0, less those for 1. */
    double n_counted;        /* The sign bits that were looked at. */
    bool has_amplitude_bits; /* A transmission used 16QAM or above. */
} sign_counts;

/* Adds a sample of a transmission's sign bits, which is cheap enough to take of every one. */
void ltea_sign_counts_add(const transport_layout *layout, const float *llr, sign_counts *signs);

/*
 * Returns whether an all-zero block was really sent. `combined` counts this transmission and the
 * earlier ones.
 */
bool ltea_zero_block_was_sent(const transport_layout *layout, const float *llr,
                              const sign_counts *combined);

#endif
