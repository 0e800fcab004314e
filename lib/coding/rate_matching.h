/*
 * Turbo code rate matching (TS 36.212, 5.1.4.1) as the transport block coders call it, without
 * argument checks. rate_matching.c explains the method.
 */
#ifndef LTEA_CODING_RATE_MATCHING_H
#define LTEA_CODING_RATE_MATCHING_H

#include "coding/turbo_code.h"

/* The parameters of one code block's rate matching in one transmission. */
typedef struct rate_match_params {
    size_t n_bits;     /* K: the size of the code block. */
    size_t n_matched;  /* E: the number of bits that are sent. */
    unsigned n_filler; /* F: the filler bits at the start of the block. */
    unsigned rv;       /* The redundancy version, 0 to 3. */
    /* N_cb, if it is below the whole circular buffer but at least a third of it; otherwise 0. */
    size_t limit;
} rate_match_params;

enum {
    COLUMNS = 32, /* The width of the sub-block interleaver's matrix. */
    /* This is more than the four entries per column: d0, the start of d2, and d1 and d2. */
    MAX_BUFFER_COLUMNS = 5 * COLUMNS
};

/* Returns K_Pi: the length of one stream in the circular buffer, dummy bits included. */
static inline size_t subblock_bits(size_t n_bits)
{
    return (n_bits + TURBO_STREAM_TAIL + COLUMNS - 1) / COLUMNS * COLUMNS;
}

/* Returns k0, the start of a redundancy version in a buffer of N_cb bits, in columns of n_rows. */
static inline size_t rv_column(size_t n_cb, size_t n_rows, unsigned rv)
{
    return 2 * ((n_cb + 8 * n_rows - 1) / (8 * n_rows)) * rv + 2;
}

/* Table 5.1.4-1: the sub-block interleaver's permutation of its columns. */
extern const uint8_t ltea_subblock_order[COLUMNS];

/* One column of a sub-block interleaver: bits that lie COLUMNS apart in one stream. */
typedef struct subblock_column {
    size_t source;  /* The first bit's place in the code word. */
    size_t target;  /* Its place in the transmission. */
    size_t spacing; /* The step in the transmission: 2 where d1 and d2 alternate, else 1. */
    size_t count;
} subblock_column;

/* The whole circular buffer as a list of columns, from the offset of a redundancy version. */
typedef struct circular_buffer {
    subblock_column columns[MAX_BUFFER_COLUMNS];
    size_t n_columns;
    size_t length; /* The bits in all the columns. Transmissions repeat with this period. */
} circular_buffer;

void ltea_plan_circular_buffer(rate_match_params params, circular_buffer *out);
/* These two select the E bits or LLRs of a transmission from the 3 (K + 4) of a code word. */
void ltea_match_bits(rate_match_params params, const uint8_t *coded, uint8_t *matched);
void ltea_match_llr(rate_match_params params, const float *coded, float *matched);
/* Adds the E LLRs of a transmission to their places among the 3 (K + 4) of `combined`. */
void ltea_dematch_llr(rate_match_params params, const float *matched, float *combined);

#endif
