/* The contents of a HARQ soft buffer, which the transport block decoder reads and updates. */
#ifndef LTEA_CODING_HARQ_BUFFER_H
#define LTEA_CODING_HARQ_BUFFER_H

#include "coding/silence.h"
#include "coding/turbo_engine.h"

/* What is known about one code block. */
typedef struct harq_block {
    float *llr;   /* The code word's 3 (K + 4) LLRs, summed over the transmissions. */
    bool decoded; /* The block's CRC holds, so it need not be decoded again. */
    uint8_t packed[TURBO_PACKED_BYTES]; /* The latest decisions on its K bits. */
} harq_block;

struct ltea_harq_buffer {
    size_t max_bits;
    size_t n_bits; /* The size of the transport block held, if n_transmissions is not 0. */
    unsigned n_transmissions;
    sign_counts signs; /* These tell an all-zero block from silence: see silence.h. */
    harq_block *blocks;
    float *llr; /* The memory that the blocks' LLRs point into. */
};

/* Refuses a buffer that is too small for a block of `n_bits`, or holds one of another size. */
ltea_status ltea_harq_buffer_check(const ltea_harq_buffer *harq, size_t n_bits);

/* Counts a new transmission and the signs of its LLRs. The first one clears the blocks. */
void ltea_harq_begin(ltea_harq_buffer *harq, const transport_layout *layout, const float *llr);

#endif
