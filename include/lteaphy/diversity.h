/**
 * @file
 * Open-loop transmit diversity, after Berardinelli (2010), chapter 4. None of it is in the
 * standard's uplink.
 *
 * The codes work on subcarriers, after any DFT spreading, and have rate 1 and total power 1. A
 * space-time code takes the symbols two or four at a time. A last odd one is sent with the low-CM
 * space-frequency code, and a last two of EA-STC with PS-STC, so any number of symbols works.
 */
#ifndef LTEA_DIVERSITY_H
#define LTEA_DIVERSITY_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The codes. */
typedef enum ltea_diversity {
    LTEA_DIVERSITY_NONE = 0,       /**< No code: one antenna. */
    LTEA_DIVERSITY_STC = 1,        /**< Alamouti over two symbols, (4.1). 2 antennas. */
    LTEA_DIVERSITY_SFC = 2,        /**< Alamouti over two subcarriers, (4.4). 2 antennas. */
    LTEA_DIVERSITY_LOW_CM_SFC = 3, /**< Over mirrored subcarriers, (4.12). 2 antennas. */
    LTEA_DIVERSITY_EA_STC = 4,     /**< Quasi-orthogonal over four symbols, (4.13). 4 antennas. */
    LTEA_DIVERSITY_PS_STC = 5,     /**< STC with phase-shifted copies, (4.16). 4 antennas. */
    /** STC on two antennas in each half of the band, (4.20). Each half needs its own DFT. */
    LTEA_DIVERSITY_FS_STC = 6,
    /** The downlink's two-port code (TS 36.211, 6.3.4.3), which is the same matrix as SFC. */
    LTEA_DIVERSITY_SFBC = 7
} ltea_diversity;

/** Returns the number of transmit antennas that a code uses, or 0 for an unknown one. */
LTEA_API unsigned ltea_diversity_antennas(ltea_diversity scheme);

/** The shape of one encoding or decoding. */
typedef struct ltea_diversity_config {
    size_t size;             /**< Set by ltea_diversity_config_init(). */
    ltea_diversity scheme;   /**< Default STC. */
    size_t n_subcarriers;    /**< Even, up to 1320; for FS-STC a multiple of 4. Default 12. */
    size_t n_symbols;        /**< Default 2. */
    double phase_step_rad;   /**< PS-STC's theta: radians per subcarrier. Default pi / 2. */
    double phase_offset_rad; /**< PS-STC's v: radians more on the fourth antenna. Default pi. */

    unsigned n_rx;          /**< For decoding: 1 to 8. Default 1. */
    ltea_waveform waveform; /**< For decoding: see equalizer.h. Default SC-FDM. */
    float noise_variance;   /**< For decoding. Default 1. */
    /**
     * For decoding: take the channel as constant over each code word, as the thesis's receivers
     * do. Default false: use each element's own channel, which keeps every code working when the
     * channel changes within a word.
     */
    bool assume_constant;
} ltea_diversity_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_diversity_config_init(ltea_diversity_config *config, size_t size);

/** Turns `[symbol][subcarrier]` into `[tx][symbol][subcarrier]`. */
LTEA_API ltea_status ltea_diversity_encode(const ltea_diversity_config *config,
                                           const ltea_cf32 *values, size_t n_values,
                                           ltea_cf32 *antennas, size_t n_antenna_values);

/** An MMSE receiver for any of the codes, on their effective channels. */
typedef struct ltea_diversity_decoder ltea_diversity_decoder;

/** The capacity of a decoder. */
typedef struct ltea_diversity_decoder_config {
    size_t size;            /**< Set by ltea_diversity_decoder_config_init(). */
    size_t max_subcarriers; /**< 2 to 1320. Default 1200. */
    unsigned max_rx;        /**< 1 to 8. Default 8. */
} ltea_diversity_decoder_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_diversity_decoder_config_init(ltea_diversity_decoder_config *config,
                                                        size_t size);

/** Creates a decoder. */
LTEA_API ltea_status ltea_diversity_decoder_create(const ltea_diversity_decoder_config *config,
                                                   ltea_diversity_decoder **decoder);

/** Frees a decoder. NULL is fine. */
LTEA_API void ltea_diversity_decoder_destroy(ltea_diversity_decoder *decoder);

/**
 * Undoes ltea_diversity_encode() and the channel.
 *
 * @param decoder      The decoder.
 * @param config       The code, the shape and the noise.
 * @param received     `[rx][symbol][subcarrier]`.
 * @param n_received   Its length.
 * @param channel      `[rx][tx][symbol][subcarrier]`.
 * @param n_channel    Its length.
 * @param estimates    Receives unbiased estimates, `[symbol][subcarrier]`.
 * @param n_estimates  Its length.
 * @param variances    Receives their noise variances. For SC-FDM these are equal within each DFT.
 * @param n_variances  Its length.
 */
LTEA_API ltea_status ltea_diversity_decode(ltea_diversity_decoder *decoder,
                                           const ltea_diversity_config *config,
                                           const ltea_cf32 *received, size_t n_received,
                                           const ltea_cf32 *channel, size_t n_channel,
                                           ltea_cf32 *estimates, size_t n_estimates,
                                           float *variances, size_t n_variances);

/**
 * As ltea_diversity_decode(), as a turbo equaliser: see ltea_equalize_with_priors(). The prior's
 * means and variances have the shape of the outputs, and may be the same arrays as those.
 */
LTEA_API ltea_status ltea_diversity_decode_with_priors(
    ltea_diversity_decoder *decoder, const ltea_diversity_config *config, const ltea_cf32 *received,
    size_t n_received, const ltea_cf32 *channel, size_t n_channel, const ltea_cf32 *prior_means,
    size_t n_prior_means, const float *prior_variances, size_t n_prior_variances,
    ltea_cf32 *estimates, size_t n_estimates, float *variances, size_t n_variances);

#ifdef __cplusplus
}
#endif

#endif
