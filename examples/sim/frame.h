/* One block of random data, turbo-coded and modulated, for the scenarios that have no chain. */
#ifndef LTEA_SIM_FRAME_H
#define LTEA_SIM_FRAME_H

#include "common/fail.h"

#include <lteaphy/lteaphy.h>

typedef struct frame {
    ltea_transport_format format; /* Uncoded if n_bits is 0. */
    size_t n_symbols;
    ltea_transport_encoder *encoder;
    ltea_transport_decoder *decoder;
    uint8_t *payload, *decoded, *bits;
    ltea_cf32 *symbols;
    float *llr;
} frame;

frame frame_create(ltea_modulation modulation, size_t n_symbols, size_t n_bits);
void frame_destroy(frame *self);

/* Sets `bits` and `symbols`. */
void frame_draw(frame *self, ltea_random *random);

/* Returns whether `llr` gives the payload back. */
bool frame_decode(frame *self);

#endif
