/* The inside of a HARQ buffer. */
#ifndef LTEA_CODING_HARQ_BUFFER_H
#define LTEA_CODING_HARQ_BUFFER_H

#include "coding/silence.h"
#include "coding/turbo_engine.h"

/* What is known about one code block. */
typedef struct harq_block {
    float *llr; /* Combined over the transmissions. */
    bool decoded;
    uint8_t packed[TURBO_PACKED_BYTES];
} harq_block;

struct ltea_harq_buffer {
    size_t max_bits;
    size_t n_bits; /* Of the block held, if n_transmissions is not 0. */
    unsigned n_transmissions;
    sign_votes votes;
    harq_block *blocks;
    float *llr;
};

/* Refuses a buffer that is too small for a block of `n_bits`, or holds one of another size. */
ltea_status ltea_harq_buffer_check(const ltea_harq_buffer *harq, size_t n_bits);

/* Counts a new transmission and its sign votes. The first one clears the blocks. */
void ltea_harq_begin(ltea_harq_buffer *harq, const transport_layout *layout, const float *llr);

#endif
