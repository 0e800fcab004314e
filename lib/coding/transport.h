/*
 * How a transport block is laid out over its code blocks (TS 36.212, 5.1.2 and 5.1.4.1.2).
 *
 * The coders work on its "frame": filler bits, payload and CRC, packed. Block sizes are multiples
 * of 8, so each code block takes whole bytes of the frame, whatever the payload's length.
 */
#ifndef LTEA_CODING_TRANSPORT_H
#define LTEA_CODING_TRANSPORT_H

#include "coding/rate_matching.h"

typedef struct transport_layout {
    ltea_transport_format format;
    ltea_segmentation segments;
    size_t group_bits;  /* Coded bits in one symbol of all layers. */
    size_t n_rows;      /* Of the channel interleaver. */
    size_t frame_bytes; /* With the CRC. */
    size_t payload_bytes;
} transport_layout;

typedef struct code_block {
    block_share share;
    size_t frame_offset, frame_bytes; /* Its part of the frame, without its own CRC. */
    size_t matched_offset;            /* Where its bits start before the channel interleaver. */
} code_block;

/* Reads and checks the host's structs. */
ltea_status ltea_transport_settings(const ltea_transport_config *config,
                                    ltea_transport_config *settings);
ltea_status ltea_transport_layout(const ltea_transport_format *format,
                                  const ltea_transport_config *settings, transport_layout *layout);

code_block ltea_code_block(const transport_layout *layout, unsigned index);
ltea_segmentation ltea_segment(size_t n_bits);

/* Room for the frame of any block of up to max_bits. */
static inline size_t frame_capacity(size_t max_bits)
{
    return max_bits / 8 + 16;
}

#endif
