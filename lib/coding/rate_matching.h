/* Rate matching as the transport block coders call it, without argument checks. */
#ifndef LTEA_CODING_RATE_MATCHING_H
#define LTEA_CODING_RATE_MATCHING_H

#include "coding/turbo_code.h"

/* One code block's share of one transmission. */
typedef struct block_share {
    size_t n_bits;    /* K */
    size_t n_matched; /* E */
    unsigned n_filler;
    unsigned rv;
} block_share;

void ltea_match_bits(block_share share, const uint8_t *coded, uint8_t *matched);
void ltea_match_llr(block_share share, const float *coded, float *matched);
void ltea_dematch_llr(block_share share, const float *matched, float *combined);

#endif
