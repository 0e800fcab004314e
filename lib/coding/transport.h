/*
 * How a transport block is laid out over its code blocks (TS 36.212, 5.1.2 and 5.1.4.1.2).
 *
 * The coders keep it in one packed array, `padded`: the filler bits, the payload and the transport
 * block's CRC. Code block sizes are multiples of 8, so each code block takes whole bytes of that
 * array, whatever the payload's length.
 */
#ifndef LTEA_CODING_TRANSPORT_H
#define LTEA_CODING_TRANSPORT_H

#include "coding/rate_matching.h"

typedef struct transport_layout {
    ltea_transport_format format;
    ltea_segmentation segments;
    size_t group_bits;   /* Q_m N_L: the coded bits in one modulation symbol of all layers. */
    size_t n_rows;       /* The rows of the channel interleaver's matrix. */
    size_t padded_bytes; /* The length of the filler bits, payload and CRC together. */
    size_t payload_bytes;
} transport_layout;

typedef struct code_block {
    rate_match_params params;
    size_t padded_offset, padded_bytes; /* Its bytes in `padded`, which lack its own CRC. */
    size_t matched_offset;              /* Where its bits start before the channel interleaver. */
} code_block;

/* These two read and check the host's structs. */
ltea_status ltea_transport_settings(const ltea_transport_config *config,
                                    ltea_transport_config *settings);
ltea_status ltea_transport_layout(const ltea_transport_format *format,
                                  const ltea_transport_config *settings, transport_layout *layout);

/* Refuses a soft buffer that cannot hold the systematic bits of a transport block of n_bits. */
ltea_status ltea_check_soft_buffer(size_t soft_buffer_bits, size_t n_bits);

/* Returns the sizes and positions of code block number `index`. */
code_block ltea_code_block(const transport_layout *layout, unsigned index);
/* Returns the code block segmentation of a transport block of n_bits, not counting its CRC. */
ltea_segmentation ltea_segment(size_t n_bits);

/* Returns enough bytes for a block of up to max_bits with its CRC and up to 63 filler bits. */
static inline size_t padded_capacity(size_t max_bits)
{
    return max_bits / 8 + 16;
}

#endif
