/* What one frame of the PBCH holds, and where. The receiver tests its findings against this. */
#ifndef LTEA_PBCH_TRANSMITTER_H
#define LTEA_PBCH_TRANSMITTER_H

#include "downlink/control_code.h"
#include "downlink/qpsk.h"

#include <lteaphy/pbch.h>

enum {
    PBCH_BLOCK_BITS = LTEA_MIB_BITS + CONTROL_CRC_BITS,
    PBCH_CODED_BITS = 3 * PBCH_BLOCK_BITS /* Rate matching repeats these over the four frames. */
};

typedef struct pbch_layout {
    uint16_t places[QPSK_MAX_SYMBOLS];
    size_t n_bits; /* Of one frame: 480, or 432 with the extended prefix. */
    uint8_t scrambling[LTEA_PBCH_FRAMES * QPSK_MAX_BITS / 8];
} pbch_layout;

void ltea_pbch_layout(const cell_subframe *frame, pbch_layout *layout);

/* Returns the scrambling of a frame at this place in the 40 ms, 0 to 3. */
static inline const uint8_t *pbch_scrambling(const pbch_layout *layout, unsigned place)
{
    return layout->scrambling + place * layout->n_bits / 8;
}

/* Returns the CRC's mask (TS 36.212, Table 5.3.1.1-1). */
static inline uint32_t pbch_mask(unsigned n_ports)
{
    return n_ports == 1 ? 0 : n_ports == 2 ? 0xFFFF : 0x5555;
}

/* Gives the scrambled bits of the frame that the MIB names. */
ltea_status ltea_pbch_frame_bits(const pbch_layout *layout, const ltea_mib *mib, unsigned n_ports,
                                 uint8_t *bits);

#endif
