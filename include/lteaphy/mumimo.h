/**
 * @file
 * Downlink multi-user MIMO from two antennas, after Ghaffar and Knopp (2011): precoder feedback,
 * the pairing of users, and three detectors.
 *
 * A user's channel on one resource element is `[rx][2]`, and a precoder multiplies it as it stands.
 * precoding.h applies precoders, and diversity.h has the Alamouti code of transmission mode 2.
 */
#ifndef LTEA_MUMIMO_H
#define LTEA_MUMIMO_H

#include <lteaphy/core.h>
#include <lteaphy/modulation.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The precoders, each proportional to [1, q]. Only the first set is in the standard. */
typedef enum ltea_mumimo_codebook {
    LTEA_MUMIMO_LTE = 0,    /**< q is 1, -1, j or -j. */
    LTEA_MUMIMO_ANGLES = 1, /**< One more bit: q on 8-PSK, Fig. 8(a). */
    LTEA_MUMIMO_LEVELS = 2, /**< One more bit: the four phases at two levels, (b). */
    LTEA_MUMIMO_ROTATED_LEVELS =
        3,                       /**< The same with the second level turned by 45 degrees, (c). */
    LTEA_MUMIMO_FOUR_LEVELS = 4, /**< Two more bits. */
    LTEA_MUMIMO_MATCHED = 5,     /**< Unquantised: the matched filter, (20). */
    LTEA_MUMIMO_EQUAL_GAIN = 6   /**< Unquantised, with |q| = 1, (21). */
} ltea_mumimo_codebook;

/** What the users of a cell have in common. */
typedef struct ltea_mumimo_config {
    size_t size;                   /**< Set by ltea_mumimo_config_init(). */
    unsigned n_rx;                 /**< 1 to 8. Default 1. */
    ltea_mumimo_codebook codebook; /**< Default LTEA_MUMIMO_LTE. */
    /**
     * The values of |q|, from 0.01 to 100, of which two-level codebooks use the first two. Only
     * reciprocal levels give orthogonal pairs. Default 1/2, 2, 1/4 and 4.
     */
    double levels[4];
} ltea_mumimo_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_mumimo_config_init(ltea_mumimo_config *config, size_t size);

/**
 * Gives the precoder that a user asks for: the one with the strongest signal. It serves as it is in
 * transmission mode 6.
 *
 * @param config      The codebook.
 * @param channel     `[rx][2]`.
 * @param n_channel   Its length.
 * @param precoder    Receives 2 values, of total power 1.
 * @param n_precoder  Its length.
 * @param index       Receives its number in the codebook, or 0 if unquantised. May be NULL.
 */
LTEA_API ltea_status ltea_mumimo_feedback(const ltea_mumimo_config *config,
                                          const ltea_cf32 *channel, size_t n_channel,
                                          ltea_cf32 *precoder, size_t n_precoder, unsigned *index);

/**
 * Pairs the first user of a pool with another, for transmission mode 5. The partner is the first
 * who asks for the precoder that is least correlated with the user's own, or, unquantised, whose
 * channel lies at least 67.5 degrees away, (22). Failing that, it is the one who comes nearest.
 *
 * @param config       The codebook.
 * @param channels     `[user][rx][2]`, for at least two users.
 * @param n_channels   Its length.
 * @param precoders    Receives `[tx][2]`, the first user's and the partner's, of total power 1.
 * @param n_precoders  Its length.
 * @param partner      Receives the partner's place in the pool.
 */
LTEA_API ltea_status ltea_mumimo_pair(const ltea_mumimo_config *config, const ltea_cf32 *channels,
                                      size_t n_channels, ltea_cf32 *precoders, size_t n_precoders,
                                      size_t *partner);

/** How a user deals with the other stream. */
typedef enum ltea_mumimo_detector {
    LTEA_MUMIMO_AWARE = 0,  /**< By its constellation: ltea_demap_aware(). */
    LTEA_MUMIMO_SINGLE = 1, /**< As noise behind a matched filter, (18). */
    LTEA_MUMIMO_MMSE = 2    /**< As noise behind an MMSE filter. The same, with one antenna. */
} ltea_mumimo_detector;

/** As ltea_demap_aware(), with a choice of detector. */
LTEA_API ltea_status ltea_mumimo_demap(ltea_mumimo_detector detector, const ltea_stream_pair *pair,
                                       const ltea_cf32 *received, size_t n_received,
                                       const ltea_cf32 *channel, size_t n_channel, float *llr,
                                       size_t n_llr);

/** As ltea_mutual_information(), with a choice of detector. Both users' add up to the sum rate. */
LTEA_API ltea_status ltea_mumimo_rate(ltea_mumimo_detector detector, const ltea_stream_pair *pair,
                                      const ltea_cf32 *received, size_t n_received,
                                      const ltea_cf32 *channel, size_t n_channel,
                                      const uint8_t *sent_bits, size_t n_bits, double *rate);

/**
 * Gives the bound (25) on the pairwise error probability of one user with equal-gain precoding, in
 * fast Rayleigh fading. It is loose, but has the right diversity order.
 *
 * @param modulation     QPSK to 256QAM.
 * @param snr            Linear.
 * @param free_distance  Of the code, 1 to 1000.
 * @param bound          Receives it, limited to 1/2.
 */
LTEA_API ltea_status ltea_equal_gain_bound(ltea_modulation modulation, double snr,
                                           unsigned free_distance, double *bound);

#ifdef __cplusplus
}
#endif

#endif
