/* Transport blocks: columns of bits for the user, and packed bytes for the library. */
#ifndef LTEA_OCTAVE_BLOCKS_H
#define LTEA_OCTAVE_BLOCKS_H

#include "command.h"

/* The transport blocks of one subframe. */
typedef struct block_sizes {
    size_t n_blocks;
    size_t n_bits[LTEA_MAX_CODEWORDS];
} block_sizes;

/* Returns a payload of `n_bytes` that starts with the blocks: a vector, or a cell array of them. */
buffer read_blocks(argument input, block_sizes sizes, size_t n_bytes);

/* Returns a cell array with a column of bits for each block. */
mxArray *write_block_list(const uint8_t *payload, block_sizes sizes);

/* Likewise, but a single block is just its column. */
mxArray *write_blocks(const uint8_t *payload, block_sizes sizes);

typedef struct harq_list {
    ltea_harq_buffer **buffers; /* NULL if there are none. */
    size_t length;
} harq_list;

/* Reads an optional argument: a HARQ buffer, or a cell array with one for each codeword. */
harq_list read_harq(argument input);

#endif
