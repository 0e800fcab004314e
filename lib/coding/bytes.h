/*
 * Vectorised loops over bytes: CRC folding, and bit slicing for the transport block encoder. A bit
 * plane is the same bit of every byte of an array, so one array holds up to eight code blocks.
 */
#ifndef LTEA_CODING_BYTES_H
#define LTEA_CODING_BYTES_H

#include "base/dispatch.h"

#include <stddef.h>
#include <stdint.h>

enum {
    FOLD_BYTES = 16
};

struct ltea_bytes_kernels {
    /*
     * Reduces a message, a multiple of FOLD_BYTES long, to FOLD_BYTES that have the same CRC.
     * `factors` are x^128 and x^192 modulo the generator. This is NULL at a kernel level without
     * carry-less multiplication.
     */
    void (*fold)(const uint8_t *bytes, size_t n_bytes, const uint64_t *factors, uint8_t *folded);
    /* Writes packed bits into a plane, 0 to 7, that was zero. n_bits is a multiple of 8. */
    void (*put_plane)(const uint8_t *packed, size_t n_bits, unsigned plane, uint8_t *planes);
    /* Reads a plane out, one bit per byte. */
    void (*get_plane)(const uint8_t *planes, size_t n_bits, unsigned plane, uint8_t *bits);
};

LTEA_DECLARE_KERNELS(ltea_bytes)

#endif
