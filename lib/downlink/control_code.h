/*
 * The coding that a MIB and a DCI share (TS 36.212, 5.3.1 and 5.3.3): a 16-bit CRC with a mask, the
 * tail-biting convolutional code, and its rate matching.
 */
#ifndef LTEA_DOWNLINK_CONTROL_CODE_H
#define LTEA_DOWNLINK_CONTROL_CODE_H

#include <lteaphy/convolutional.h>

enum {
    CONTROL_CRC_BITS = 16,
    CONTROL_MAX_PAYLOAD = 128,
    CONTROL_MAX_BLOCK = CONTROL_MAX_PAYLOAD + CONTROL_CRC_BITS
};

typedef struct control_word {
    uint8_t bits[CONTROL_MAX_BLOCK]; /* The payload comes first. */
    size_t n_bits;                   /* The length of the payload. */
    uint32_t mask;                   /* What is added to its CRC. */
} control_word;

/* Gives the first `n_matched` bits of the rate matching. */
ltea_status ltea_control_encode(const control_word *word, uint8_t *matched, size_t n_matched);

/* Creates a decoder for words of any length. */
ltea_status ltea_control_decoder_create(ltea_convolutional_decoder **decoder);

/* Finds the most likely word of `word->n_bits`, and the mask with which its CRC holds. */
ltea_status ltea_control_decode(ltea_convolutional_decoder *decoder, const float *matched,
                                size_t n_matched, control_word *word);

#endif
