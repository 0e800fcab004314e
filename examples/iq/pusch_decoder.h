/* Decodes a subframe whose redundancy version (RV) is not known, by trying each. */
#ifndef LTEA_IQ_PUSCH_DECODER_H
#define LTEA_IQ_PUSCH_DECODER_H

#include "iq/pusch_finder.h"

enum {
    N_RVS = 4,
    UNKNOWN_RV = -1
};

/* What is known about one subframe. */
typedef struct verdict {
    ltea_pusch_match match;   /* Of the candidate that decoded, or else of the likeliest. */
    ltea_pusch_result result; /* Its measurements. For the CRCs, see n_transmissions. */
    int rv[LTEA_MAX_CODEWORDS];
    /* That were combined to decode each codeword; 0 while it has failed. */
    unsigned n_transmissions[LTEA_MAX_CODEWORDS];
    uint8_t *payload; /* For free(). It has the UCI, and the blocks with a good CRC. */
} verdict;

typedef struct pusch_decoder {
    pusch_link link;
    ltea_pusch_receiver *receiver;
    size_t n_samples;
    /* Of the latest call to decoder_receive(). */
    ltea_pusch_result result;
    uint8_t *payload;
} pusch_decoder;

/* The link's config has its final n_rx and fft_size. */
pusch_decoder decoder_create(const pusch_link *link);
void decoder_destroy(pusch_decoder *decoder);

/* Changes the grant. The config must be the same. */
void decoder_set_link(pusch_decoder *decoder, const pusch_link *link);

/* Receives a candidate once. `rv` has one for each codeword, and `harq` likewise, or is NULL. */
void decoder_receive(pusch_decoder *decoder, const candidate *subframe, const unsigned *rv,
                     ltea_harq_buffer *const *harq);

/* Receives a candidate with the link's own redundancy versions, and no others. */
verdict decode_as_told(pusch_decoder *decoder, const candidate *subframe);

/* Tries each candidate with each redundancy version, the link's first, until all CRCs hold. */
verdict decode_blindly(pusch_decoder *decoder, const finding *found);

/* Enters a codeword that the latest call to decoder_receive() has decoded. */
void verdict_accept(verdict *outcome, const pusch_decoder *decoder, const candidate *subframe,
                    unsigned codeword, unsigned rv, unsigned n_transmissions);

/* The number of codewords with a good CRC, and whether that is all of them. */
unsigned count_decoded(const verdict *outcome);
bool is_decoded(const verdict *outcome, const pusch_link *link);

/* Whether the receiver saw the pilots, or a CRC vouches for them. If not, it measured noise. */
bool has_signal(const verdict *outcome);

/* The version that follows `rv` after some retransmissions: 0, 2, 3, 1 (TS 36.321, 5.4.2.2). */
unsigned later_rv(unsigned rv, size_t n_retransmissions);

#endif
