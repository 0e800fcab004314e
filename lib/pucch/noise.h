/*
 * The stage that measures the noise of each antenna and slot, in a block that other users share.
 *
 *     for each slot: ltea_pucch_survey(to_shifts, family, resource, &blocks[slot], &surveys[slot]);
 *     ltea_pucch_noise_of_unused_codes(surveys, &noise);
 */
#ifndef LTEA_PUCCH_NOISE_H
#define LTEA_PUCCH_NOISE_H

#include "pucch/block.h"

enum {
    MAX_COVERS = 5 /* Of format 3's data. */
};

/* Where the energy of one slot lies. Cyclic shifts and cover codes count from ours. */
typedef struct slot_survey {
    size_t n_rx;
    float total[LTEA_MAX_RX][PADDED];      /* By shift, over the symbols that have one. */
    float spare[LTEA_MAX_RX][PADDED];      /* By shift, in the combination that no user sends. */
    float covers[LTEA_MAX_RX][MAX_COVERS]; /* Format 3: by cover code, over the subcarriers. */
    unsigned n_total, n_covers;            /* Symbols in `total`; cover codes, or 0. */
    bool has_spare;
} slot_survey;

typedef struct noise_estimate {
    float variances[LTEA_SLOTS][LTEA_MAX_RX]; /* Per element; 0 for a dead antenna. */
    float n_samples;                          /* The noise powers that they are worth together. */
    bool is_empty[LTEA_SLOTS][WIDTH];         /* The cyclic shifts that seem to hold only noise. */
} noise_estimate;

/* `block` has had the sequences and cyclic shifts removed, but not the cover code. */
void ltea_pucch_survey(const basis *to_shifts, pucch_family family, const slot_resource *resource,
                       const slot_block *block, slot_survey *survey);

/* Estimates from the shifts and cover codes that look empty: LTEA_PUCCH_NOISE_UNUSED_CODES. */
void ltea_pucch_noise_of_unused_codes(const slot_survey surveys[LTEA_SLOTS], noise_estimate *noise);

/* Estimates from the difference of each slot's two DMRS symbols: LTEA_PUCCH_NOISE_PILOTS. */
void ltea_pucch_noise_of_pilots(const slot_survey surveys[LTEA_SLOTS], noise_estimate *noise);

#endif
