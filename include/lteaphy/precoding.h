/**
 * @file
 * Precoding: codebooks, the choice of precoder and rank, and MIMO capacity. Equation numbers are
 * those of Berardinelli (2010).
 *
 * A precoder is a `[tx][layer]` matrix of total power 1, and a codebook an array of them, so your
 * own works wherever ours do. A channel here is one symbol's, `[rx][tx][subcarrier]`. Subcarriers
 * are precoded in equal groups: one for wideband precoding, or one for each resource block.
 */
#ifndef LTEA_PRECODING_H
#define LTEA_PRECODING_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Enough values for any of the codebooks in this header. */
enum {
    LTEA_MAX_CODEBOOK_VALUES = 256 /**< 16 matrices of 4 x 4. */
};

/** The codebooks that come with the library. Only the first two are in the standard. */
typedef enum ltea_codebook {
    /** The Release 8 downlink's (TS 36.211, 6.3.4.2.3): 2 or 4 antennas, any rank. */
    LTEA_CODEBOOK_REL8 = 0,
    /**
     * The Release 10 uplink's (5.3.3A.2): likewise. Entries that turn antennas off have power 1/2.
     */
    LTEA_CODEBOOK_REL10 = 1,
    /** Release 8 and vectors that turn half the antennas off at full power, (5.23). Rank 1. */
    LTEA_CODEBOOK_TURN_OFF = 2,
    /**
     * One layer on each of 4 antennas, which keeps the cubic metric: (5.24), (5.25). Rank 2 or 3.
     */
    LTEA_CODEBOOK_CM_PRESERVING = 3,
    /** The same with equal power on each layer, (5.26). Rank 3. */
    LTEA_CODEBOOK_CM_PRESERVING_EQUAL = 4,
    /** Two layers on each of 4 antennas, (5.27). Rank 3. */
    LTEA_CODEBOOK_CM_FRIENDLY = 5,
    /** The same with equal power on each layer, (5.28). Rank 3. */
    LTEA_CODEBOOK_CM_FRIENDLY_EQUAL = 6
} ltea_codebook;

/** Returns the number of precoders, or 0 if the codebook has none of this shape. */
LTEA_API size_t ltea_codebook_size(ltea_codebook codebook, unsigned n_tx, unsigned n_layers);

/** Gives one precoder: n_tx * n_layers values. */
LTEA_API ltea_status ltea_codebook_entry(ltea_codebook codebook, unsigned n_tx, unsigned n_layers,
                                         unsigned index, ltea_cf32 *precoder, size_t n_precoder);

/** Gives all the precoders of a shape, `[index][tx][layer]`. */
LTEA_API ltea_status ltea_codebook_entries(ltea_codebook codebook, unsigned n_tx, unsigned n_layers,
                                           ltea_cf32 *precoders, size_t n_precoders);

/**
 * Trains a codebook by the Lloyd algorithm, to be near a set of ideal precoders in chordal
 * distance.
 *
 * @param n_tx         The precoders' rows.
 * @param n_layers     Their columns.
 * @param training     Many precoders, such as those of ltea_precoder_svd() on random channels. The
 *                     first few are the starting point.
 * @param n_training   Its length in values.
 * @param precoders    Receives the codebook.
 * @param n_precoders  Its length in values, which sets its size: at most 256 entries.
 */
LTEA_API ltea_status ltea_codebook_train(unsigned n_tx, unsigned n_layers,
                                         const ltea_cf32 *training, size_t n_training,
                                         ltea_cf32 *precoders, size_t n_precoders);

/**
 * Finds the smallest chordal distance, (5.10), between the column spaces of any two precoders.
 * Give two for the distance between them.
 */
LTEA_API ltea_status ltea_chordal_distance(unsigned n_tx, unsigned n_layers,
                                           const ltea_cf32 *precoders, size_t n_precoders,
                                           double *distance);

/** What makes one precoder better than another. Ties go to the lowest index. */
typedef enum ltea_selection {
    LTEA_SELECTION_SINR = 0,     /**< The sum of the layers' MMSE SINRs, (5.12). */
    LTEA_SELECTION_DISTANCE = 1, /**< Nearness to the channel's singular vectors, (5.8). */
    LTEA_SELECTION_RATE = 2      /**< The sum of log2(1 + SINR), which also weighs weak layers. */
} ltea_selection;

/** The shape of a precoding problem. */
typedef struct ltea_precoding_config {
    size_t size;              /**< Set by ltea_precoding_config_init(). */
    unsigned n_tx;            /**< 1 to 4. Default 2. */
    unsigned n_rx;            /**< 1 to 8. Default 2. */
    unsigned n_layers;        /**< The rank, 1 to n_tx. Default 1. */
    size_t n_subcarriers;     /**< Default 12. */
    size_t n_groups;          /**< Must divide n_subcarriers. Default 1: wideband. */
    float noise_variance;     /**< For selection and capacity. Default 1. */
    ltea_selection selection; /**< Default LTEA_SELECTION_SINR. */
    ltea_waveform waveform;   /**< For the rate, and so for the rank. Default SC-FDM. */
} ltea_precoding_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_precoding_config_init(ltea_precoding_config *config, size_t size);

/** Turns `[layer][subcarrier]` into `[tx][subcarrier]`, with `[group][tx][layer]` precoders. */
LTEA_API ltea_status ltea_precode(const ltea_precoding_config *config, const ltea_cf32 *precoders,
                                  size_t n_precoders, const ltea_cf32 *layers,
                                  size_t n_layer_values, ltea_cf32 *antennas,
                                  size_t n_antenna_values);

/**
 * Gives the effective channel behind the precoders, `[rx][layer][subcarrier]`, for an equaliser.
 */
LTEA_API ltea_status ltea_precode_channel(const ltea_precoding_config *config,
                                          const ltea_cf32 *precoders, size_t n_precoders,
                                          const ltea_cf32 *channel, size_t n_channel,
                                          ltea_cf32 *effective, size_t n_effective);

/**
 * Gives the 2 x 2 precoders of large-delay cyclic delay diversity (TS 36.211, 6.3.4.2.2), one for
 * each subcarrier: use them with as many groups. `n_precoders` is 4 times that number.
 */
LTEA_API ltea_status ltea_precoder_cdd(ltea_cf32 *precoders, size_t n_precoders);

/**
 * Gives each group's unquantised precoder, (5.4): the channel's strongest right singular vectors.
 *
 * @param config            The shape.
 * @param constant_modulus  Keep only the phases, (5.9), so that all antennas have equal power.
 * @param channel           `[rx][tx][subcarrier]`.
 * @param n_channel         Its length.
 * @param precoders         Receives `[group][tx][layer]`.
 * @param n_precoders       Its length.
 */
LTEA_API ltea_status ltea_precoder_svd(const ltea_precoding_config *config, bool constant_modulus,
                                       const ltea_cf32 *channel, size_t n_channel,
                                       ltea_cf32 *precoders, size_t n_precoders);

/**
 * Picks each group's best precoder from a codebook.
 *
 * @param config      The shape, the noise and the criterion.
 * @param channel     `[rx][tx][subcarrier]`.
 * @param n_channel   Its length.
 * @param codebook    `[index][tx][layer]`.
 * @param n_codebook  Its length in values.
 * @param indices     Receives one for each group.
 * @param n_indices   Its length.
 * @param rate        Receives the sum over layers of log2(1 + SINR) that they give. May be NULL.
 */
LTEA_API ltea_status ltea_precoder_select(const ltea_precoding_config *config,
                                          const ltea_cf32 *channel, size_t n_channel,
                                          const ltea_cf32 *codebook, size_t n_codebook,
                                          unsigned *indices, size_t n_indices, double *rate);

/**
 * As ltea_precoder_select(), and also picks the rank with the highest rate, up to config->n_layers.
 * With codebooks of your own, compare the rates that ltea_precoder_select() gives.
 */
LTEA_API ltea_status ltea_rank_select(const ltea_precoding_config *config, ltea_codebook codebook,
                                      const ltea_cf32 *channel, size_t n_channel, unsigned *indices,
                                      size_t n_indices, unsigned *n_layers);

/**
 * Gives the capacity in bits per resource element, averaged over the subcarriers. Without water
 * filling every antenna has equal power, (3.3); with it each subcarrier's power goes to its best
 * modes.
 */
LTEA_API ltea_status ltea_mimo_capacity(const ltea_precoding_config *config, bool water_filling,
                                        const ltea_cf32 *channel, size_t n_channel,
                                        double *capacity);

#ifdef __cplusplus
}
#endif

#endif
