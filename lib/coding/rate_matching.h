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

enum {
    COLUMNS = 32,
    MAX_STRANDS = 5 * COLUMNS
};

/* Bits that lie COLUMNS apart in one stream of the code word. */
typedef struct strand {
    size_t source;  /* The first bit's place in the code word. */
    size_t target;  /* Its place in the output. */
    size_t spacing; /* In the output: 2 where the parity streams alternate. */
    size_t count;
} strand;

/* One lap of the circular buffer, from the start of a redundancy version. */
typedef struct lap {
    strand strands[MAX_STRANDS];
    size_t n_strands;
    size_t length;
} lap;

void ltea_plan_lap(block_share share, lap *out);
void ltea_match_bits(block_share share, const uint8_t *coded, uint8_t *matched);
void ltea_match_llr(block_share share, const float *coded, float *matched);
void ltea_dematch_llr(block_share share, const float *matched, float *combined);

#endif
