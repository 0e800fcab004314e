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
 * @param modulation  The constellation.
 * @param llr         A whole number of symbols.
 * @param n_llr       Their number.
 * @param mean        Receives n_llr / modulation values.
 * @param variance    Receives as many.
 * @param n_symbols   The length of both outputs.
 */
LTEA_API ltea_status ltea_soft_symbols(ltea_modulation modulation, const float *llr, size_t n_llr,
                                       ltea_cf32 *mean, float *variance, size_t n_symbols);

#ifdef __cplusplus
}
#endif

#endif
