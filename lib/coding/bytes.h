/* Loops over bytes for the CRCs and the transport encoder. */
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
     * Shortens a message of whole FOLD_BYTES to one such stretch that has the same CRC. `factors`
     * are x^128 and x^192 modulo the generator. NULL without carry-less multiplication.
     */
    void (*fold)(const uint8_t *bytes, size_t n_bytes, const uint64_t *factors, uint8_t *folded);
    /* Sets one bit of each byte of `planes`, where it was 0, from packed bits. */
    void (*put_plane)(const uint8_t *packed, size_t n_bits, unsigned plane, uint8_t *planes);
    void (*get_plane)(const uint8_t *planes, size_t n_bits, unsigned plane, uint8_t *bits);
};

LTEA_DECLARE_KERNELS(ltea_bytes)

#endif
