/**
 * @file
 * The tail-biting convolutional code (TBCC) of TS 36.212, 5.1.3.1, with its rate matching
 * (5.1.4.2). It has rate 1/3 and constraint length 7, and carries long CQI reports, DCI and the
 * BCH.
 *
 * Bits are stored one per byte, and only a byte's lowest bit is read. The code word of K bits is
 * `[3][K]`: the streams d0, d1 and d2 in turn. A log-likelihood ratio (LLR) is ln P(0)/P(1). A NaN
 * counts as an erasure and an infinity as a certainty.
 *
 * @code
 * uint8_t bits[40] = {1, 0, 1}, coded[120], sent[72];
 * ltea_convolutional_encode(bits, 40, coded, 120);
 * ltea_convolutional_match(coded, 120, sent, 72);
 *
 * ltea_convolutional_decoder_config config;
 * ltea_convolutional_decoder_config_init(&config, sizeof config);
 * ltea_convolutional_decoder *decoder;
 * ltea_convolutional_decoder_create(&config, &decoder);
 *
 * float received[72] = {0}, llr[120]; // `received` comes from ltea_demap().
 * ltea_convolutional_dematch(received, 72, llr, 120);
 * ltea_convolutional_decode(decoder, llr, 120, bits, 40);
 * ltea_convolutional_decoder_destroy(decoder);
 * @endcode
 */
#ifndef LTEA_CONVOLUTIONAL_H
#define LTEA_CONVOLUTIONAL_H

#include <lteaphy/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The shortest block, which just fills the encoder's shift register. */
#define LTEA_CONVOLUTIONAL_MIN_BITS 6
/** The longest block. */
#define LTEA_CONVOLUTIONAL_MAX_BITS 16384

/**
 * Encodes one block.
 *
 * @param bits     The block, with its CRC if it has one.
 * @param n_bits   The block size K, 6 to 16384.
 * @param coded    Receives the code word, `[3][n_bits]`.
 * @param n_coded  At least 3 n_bits.
 */
LTEA_API ltea_status ltea_convolutional_encode(const uint8_t *bits, size_t n_bits, uint8_t *coded,
                                               size_t n_coded);

/**
 * Interleaves a code word, and punctures or repeats it to any length.
 *
 * @param coded      The code word, `[3][K]`.
 * @param n_coded    3 K, for a block size K from 6 to 16384.
 * @param matched    Receives the bits to send.
 * @param n_matched  How many: the standard's E.
 */
LTEA_API ltea_status ltea_convolutional_match(const uint8_t *coded, size_t n_coded,
                                              uint8_t *matched, size_t n_matched);

/**
 * Undoes ltea_convolutional_match(). The LLRs of a repeated bit are summed, and a punctured bit
 * gets 0. Unlike ltea_rate_dematch(), this overwrites its output.
 *
 * @param matched    The LLRs of the bits that were sent.
 * @param n_matched  Their number E.
 * @param llr        Receives the LLRs of the code word, `[3][K]`.
 * @param n_llr      Exactly 3 K, for a block size K from 6 to 16384.
 */
LTEA_API ltea_status ltea_convolutional_dematch(const float *matched, size_t n_matched, float *llr,
                                                size_t n_llr);

/** A soft-decision Viterbi decoder. It keeps nothing from one block to the next. */
typedef struct ltea_convolutional_decoder ltea_convolutional_decoder;

/** The capacity of a decoder. */
typedef struct ltea_convolutional_decoder_config {
    size_t size;     /**< Set by ltea_convolutional_decoder_config_init(). */
    size_t max_bits; /**< The longest block, 6 to 16384 (the default). A bit takes 40 bytes. */
} ltea_convolutional_decoder_config;

/** Sets the defaults. */
LTEA_API ltea_status
ltea_convolutional_decoder_config_init(ltea_convolutional_decoder_config *config, size_t size);

/** Creates a decoder. */
LTEA_API ltea_status ltea_convolutional_decoder_create(
    const ltea_convolutional_decoder_config *config, ltea_convolutional_decoder **decoder);

/** Frees a decoder. NULL is fine. */
LTEA_API void ltea_convolutional_decoder_destroy(ltea_convolutional_decoder *decoder);

/**
 * Finds the maximum-likelihood (ML) block. There always is one, so check its CRC. Silence (every
 * LLR 0 or NaN) gives the all-zero block, which passes any CRC that is not masked.
 *
 * @param decoder  The decoder.
 * @param llr      The LLRs of the code word, `[3][n_bits]`, in any scale, with 0 for bits that were
 *                 not sent. Magnitudes above 1e30 count as 1e30.
 * @param n_llr    3 n_bits.
 * @param bits     Receives the block.
 * @param n_bits   The block size K, 6 to the decoder's `max_bits`.
 */
LTEA_API ltea_status ltea_convolutional_decode(ltea_convolutional_decoder *decoder,
                                               const float *llr, size_t n_llr, uint8_t *bits,
                                               size_t n_bits);

#ifdef __cplusplus
}
#endif

#endif
