/**
 * @file
 * The constellations of TS 36.211, 7.1: mapping, demapping and soft symbols.
 *
 * Symbols have unit mean energy. Bits are stored one per byte. An LLR is ln P(0)/P(1), in its
 * true scale and limited to +-1e12. A symbol or variance that is NaN gives LLRs of 0.
 */
#ifndef LTEA_MODULATION_H
#define LTEA_MODULATION_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>

#ifdef __cplusplus
extern "C" {
#endif

/** How LLRs are computed. */
typedef enum ltea_demapper {
    LTEA_DEMAPPER_MAX_LOG = 0, /**< From the nearest point with each bit value. Vectorised. */
    LTEA_DEMAPPER_EXACT = 1    /**< From all points. Differs from max-log from 16QAM up. */
} ltea_demapper;

/** Maps `n_bits`, a whole number of symbols, to n_bits / modulation symbols. */
LTEA_API ltea_status ltea_modulate(ltea_modulation modulation, const uint8_t *bits, size_t n_bits,
                                   ltea_cf32 *symbols, size_t n_symbols);

/** Gives the bits of the nearest point to each symbol: n_symbols * modulation of them. */
LTEA_API ltea_status ltea_demap_hard(ltea_modulation modulation, const ltea_cf32 *symbols,
                                     size_t n_symbols, uint8_t *bits, size_t n_bits);

/**
 * Gives the LLRs of symbols in Gaussian noise.
 *
 * @param modulation      The constellation.
 * @param demapper        Max-log or exact.
 * @param symbols         Unbiased estimates of the points that were sent.
 * @param n_symbols       Their number.
 * @param noise_variance  Per complex symbol, not negative. Values below 1e-12 count as that.
 * @param n_variances     n_symbols, or 1 if all symbols have the same.
 * @param llr             Receives n_symbols * modulation values.
 * @param n_llr           Its length.
 */
LTEA_API ltea_status ltea_demap(ltea_modulation modulation, ltea_demapper demapper,
                                const ltea_cf32 *symbols, size_t n_symbols,
                                const float *noise_variance, size_t n_variances, float *llr,
                                size_t n_llr);

/**
 * Gives each symbol's mean and variance, taking its bits as independent with the given LLRs.
 * This is the feedback of an iterative receiver.
 *
 * @param modulation   The constellation.
 * @param llr          A whole number of symbols.
 * @param n_llr        Their number.
 * @param means        Receives n_llr / modulation values.
 * @param n_means      Its length.
 * @param variances    Receives as many.
 * @param n_variances  Its length.
 */
LTEA_API ltea_status ltea_soft_symbols(ltea_modulation modulation, const float *llr, size_t n_llr,
                                       ltea_cf32 *means, size_t n_means, float *variances,
                                       size_t n_variances);

/** @name Two streams at once
 *
 * The model is y = h1 x1 + h2 x2 + noise on each antenna, with unit-energy QAM symbols, so any
 * powers belong in the channels (Ghaffar and Knopp 2011). `received` is `[rx][symbol]` and
 * `channel` `[rx][stream][symbol]`.
 * @{ */

/** The shape of two streams, of which one is wanted. */
typedef struct ltea_stream_pair {
    size_t size;                /**< Set by ltea_stream_pair_init(). */
    unsigned n_rx;              /**< 1 to 8. Default 1. */
    unsigned wanted;            /**< Stream 0 or 1. Default 0. */
    ltea_modulation modulation; /**< The wanted stream's, QPSK to 256QAM. Default QPSK. */
    ltea_modulation interferer; /**< What the other's is taken to be, likewise. Default QPSK. */
    bool interferer_absent;     /**< Take the other stream to be silent. Default false. */
    float noise_variance;       /**< On each antenna. Default 1. */
    ltea_demapper demapper;     /**< Default max-log. The exact one is far slower. */
} ltea_stream_pair;

/** Sets the defaults. */
LTEA_API ltea_status ltea_stream_pair_init(ltea_stream_pair *pair, size_t size);

/**
 * Gives the wanted stream's LLRs over both constellations. By max-log, (11) to (16), the work
 * grows with the wanted constellation's size, and hardly with the other's.
 */
LTEA_API ltea_status ltea_demap_aware(const ltea_stream_pair *pair, const ltea_cf32 *received,
                                      size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                                      float *llr, size_t n_llr);

/**
 * Sets `interferer` and `interferer_absent` to what is most likely over a block. This sums the
 * exact likelihoods, and costs far more than demapping.
 */
LTEA_API ltea_status ltea_detect_interferer(ltea_stream_pair *pair, const ltea_cf32 *received,
                                            size_t n_received, const ltea_cf32 *channel,
                                            size_t n_channel);

/**
 * Measures the wanted stream's mutual information in bits per symbol, (30), given the bits that
 * were sent on it. If the model is not the true one, this is a rate that its receiver can reach.
 */
LTEA_API ltea_status ltea_mutual_information(const ltea_stream_pair *pair,
                                             const ltea_cf32 *received, size_t n_received,
                                             const ltea_cf32 *channel, size_t n_channel,
                                             const uint8_t *sent_bits, size_t n_bits,
                                             double *information);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
