/**
 * @file
 * Link adaptation, after Berardinelli (2010), appendix A and 7.5: from SINRs to a block error rate,
 * and from that to an MCS. None of it needs a signal, so a system simulator can use it alone. SINRs
 * are linear ratios.
 */
#ifndef LTEA_ADAPTATION_H
#define LTEA_ADAPTATION_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @name Prediction
 * @{ */

/**
 * Gives the SNR of the AWGN channel that is as good as a set of subcarriers.
 *
 * @param waveform   For SC-FDM, the subcarriers of each DFT first become one value, by (A.3).
 * @param dft_size   For SC-FDM: how many that are, or 0 if they all share one DFT.
 * @param beta       The factor of the exponential mean, (A.2), that is taken over what remains.
 * @param sinr       Each subcarrier's, before any despreading.
 * @param n_sinr     Their number.
 * @param effective  Receives the SNR.
 */
LTEA_API ltea_status ltea_effective_snr(ltea_waveform waveform, size_t dft_size, double beta,
                                        const float *sinr, size_t n_sinr, double *effective);

/** The modulation and coding schemes that a link can choose from, with their error rates. */
typedef struct ltea_mcs_set ltea_mcs_set;

/** The sets that come with the library. */
typedef enum ltea_mcs_family {
    LTEA_MCS_FAMILY_64QAM = 0,  /**< The 29 of LTEA_MCS_TABLE_64QAM, in their order. */
    LTEA_MCS_FAMILY_256QAM = 1, /**< Those of LTEA_MCS_TABLE_256QAM. */
    LTEA_MCS_FAMILY_THESIS = 2  /**< Berardinelli's nine, from QPSK 1/6 to 64QAM 4/5. */
} ltea_mcs_family;

/** The capacity of a set. */
enum {
    LTEA_MAX_MCS = 64,         /**< Schemes. */
    LTEA_MAX_CURVE_POINTS = 64 /**< In a curve of your own. */
};

/** One scheme. Fields are 0 or NULL by default, unless stated. */
typedef struct ltea_mcs {
    size_t size;                /**< Set by ltea_mcs_init(). */
    ltea_modulation modulation; /**< QPSK to 256QAM. Default QPSK. */
    size_t n_bits;              /**< The transport block's size. */
    size_t n_elements;          /**< The resource elements that carry it, on all its layers. */
    double beta;                /**< Your own factor for ltea_effective_snr(), or 0 for ours. */
    /**
     * Your own AWGN curve, or NULL for ours: rising SNRs. It is copied, and extended at its ends.
     */
    const double *snr_db;
    const double *bler; /**< The rate at each, above 0 and not rising. */
    size_t n_points;    /**< The length of both, from 2. */
} ltea_mcs;

/** Sets the defaults. */
LTEA_API ltea_status ltea_mcs_init(ltea_mcs *mcs, size_t size);

/** Creates an empty set. */
LTEA_API ltea_status ltea_mcs_set_create(ltea_mcs_set **set);

/** Frees a set. NULL is fine. */
LTEA_API void ltea_mcs_set_destroy(ltea_mcs_set *set);

/** Empties a set, to fill it again for another allocation. */
LTEA_API ltea_status ltea_mcs_set_reset(ltea_mcs_set *set);

/** Adds one scheme. Our curves are those of the default decoder, with a known channel. */
LTEA_API ltea_status ltea_mcs_set_add(ltea_mcs_set *set, const ltea_mcs *mcs);

/** Adds a family, for a codeword on 1 or 2 layers of `n_prb` blocks and 9 to 14 data symbols. */
LTEA_API ltea_status ltea_mcs_set_add_family(ltea_mcs_set *set, ltea_mcs_family family,
                                             unsigned n_prb, unsigned n_layers,
                                             unsigned n_data_symbols);

/** Returns the number of schemes; 0 for NULL. */
LTEA_API size_t ltea_mcs_set_size(const ltea_mcs_set *set);

/** Gives a scheme, with the beta that it uses. A curve's pointers last as long as the set. */
LTEA_API ltea_status ltea_mcs_set_get(const ltea_mcs_set *set, size_t index, ltea_mcs *mcs);

/** How to read an array of SINRs, `[snapshot][block][subcarrier]`, and what to aim for. */
typedef struct ltea_adaptation_config {
    size_t size;            /**< Set by ltea_adaptation_config_init(). */
    ltea_waveform waveform; /**< Default SC-FDM. */
    size_t dft_size; /**< For SC-FDM: the subcarriers in one DFT. Default 0: a whole block. */
    /**
     * States of the channel to average the error rate over, for long-term adaptation. Default 1.
     */
    size_t n_snapshots;
    /** Blocks that share one MCS, and fail if any of them does; see (7.1). Default 1. */
    size_t n_bundled;
    double target;    /**< The BLER of one block, between 0 and 1. Default 0.1. */
    double offset_db; /**< Added to the effective SNR; see ::ltea_outer_loop. Default 0. */
} ltea_adaptation_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_adaptation_config_init(ltea_adaptation_config *config, size_t size);

/** Predicts the rate at which first transmissions of one scheme, or bundles of them, fail. */
LTEA_API ltea_status ltea_mcs_predict(const ltea_mcs_set *set, size_t index,
                                      const ltea_adaptation_config *config, const float *sinr,
                                      size_t n_sinr, double *bler);

/**
 * Picks the scheme with the highest throughput among those that meet the target, (A.1), or else
 * the one with the lowest rate.
 */
LTEA_API ltea_status ltea_mcs_select(const ltea_mcs_set *set, const ltea_adaptation_config *config,
                                     const float *sinr, size_t n_sinr, size_t *index);

/** Corrects the predictions of one link until its BLER meets the target. */
typedef struct ltea_outer_loop {
    size_t size;      /**< Set by ltea_outer_loop_init(). */
    double target;    /**< Between 0 and 1. Default 0.1. */
    double down_db;   /**< The step after a failure; that after a success follows. Default 0.5. */
    double limit_db;  /**< On the offset's size. Default 10. */
    double offset_db; /**< The state. Default 0. */
} ltea_outer_loop;

/** Sets the defaults. */
LTEA_API ltea_status ltea_outer_loop_init(ltea_outer_loop *loop, size_t size);

/** Takes in the outcome of a first transmission. */
LTEA_API ltea_status ltea_outer_loop_update(ltea_outer_loop *loop, bool acknowledged);

/** @} */
/** @name Feedback
 * @{ */

/** What the carriers of one codeword have in common. */
typedef enum ltea_bundling {
    LTEA_BUNDLING_NONE = 0,    /**< Nothing. */
    LTEA_BUNDLING_HARQ = 1,    /**< The acknowledgement. */
    LTEA_BUNDLING_HARQ_MCS = 2 /**< That, and the MCS. */
} ltea_bundling;

/** Gives the BLER of a bundle of independent blocks, each of which has the target's, (7.1). */
LTEA_API ltea_status ltea_bundled_target(double target, size_t n_bundled, double *bundled);

/** Counts one codeword's bits of MCS and acknowledgement in a subframe (Table 7.1). */
LTEA_API ltea_status ltea_adaptation_feedback_bits(ltea_bundling bundling, unsigned n_carriers,
                                                   size_t n_mcs, unsigned *n_bits);

/** Counts the bits of one precoder index for each block, carrier or band (Tables 5.1 and 7.2). */
LTEA_API ltea_status ltea_precoder_feedback_bits(size_t codebook_size, unsigned n_groups,
                                                 unsigned *n_bits);

/** @} */
#ifdef __cplusplus
}
#endif

#endif
