/*
 * From a transport block to its layers: channel coding and multiplexing (TS 36.212), then
 * scrambling, modulation and layer mapping (TS 36.211, 5.3.1 to 5.3.2A).
 */
#ifndef LTEA_DATAPATH_ENCODER_H
#define LTEA_DATAPATH_ENCODER_H

#include "datapath/plan.h"

typedef struct codeword_encoder {
    ltea_transport_encoder *transport;
    uint8_t *matched; /* One codeword's bits after rate matching. */
    uint8_t *sent;    /* The same in the order that they are sent, scrambled in place. */
    ltea_cf32 *pairs; /* [subcarrier][layer]: one data symbol of a codeword on two layers. */
} codeword_encoder;

/* `self` starts zeroed, and must be released even if this fails. */
ltea_status ltea_encoder_prepare(codeword_encoder *self, const layer_capacity *capacity);
void ltea_encoder_release(codeword_encoder *self);

/* Gives a codeword's bits in the order that they are sent, before scrambling. The places of control
 * information are left to the chain. */
ltea_status ltea_encode_bits(codeword_encoder *self, const codeword_plan *word,
                             const uint8_t *payload, uint8_t *bits);

/* Writes a codeword's rows of `layers`, `[data symbol][layer][subcarrier]`. */
ltea_status ltea_encode_layers(codeword_encoder *self, const layer_plan *plan,
                               const codeword_plan *word, const uint8_t *payload,
                               ltea_cf32 *layers);

#endif
