/**
 * @file
 * Carrier aggregation (Berardinelli 2010, chapter 7): one PUSCH on each of 1 to 5 carriers, with
 * their codewords mixed if wanted. ltea_ofdm_config::n_carriers turns the grids into one signal.
 */
#ifndef LTEA_AGGREGATION_H
#define LTEA_AGGREGATION_H

#include <lteaphy/pusch.h>

#ifdef __cplusplus
extern "C" {
#endif

/** How each codeword is spread over all carriers, to even out their fading. Not in the standard. */
typedef enum ltea_mixing {
    LTEA_MIXING_NONE = 0,         /**< It stays on its own. */
    LTEA_MIXING_TIME_SYMBOLS = 1, /**< It moves on one carrier with each SC-FDM symbol. */
    LTEA_MIXING_DATA_SYMBOLS = 2  /**< And with each modulated symbol, before the DFT. */
} ltea_mixing;

/**
 * One carrier's part in a subframe. The members are the arguments of the functions in pusch.h, and
 * start as NULL or 0. Each carrier has its own handles. For mixing, the grants must agree in width,
 * rank, codewords and symbols, and the receivers in how they detect.
 */
typedef struct ltea_component_carrier {
    size_t size;                         /**< Set by ltea_component_carrier_init(). */
    ltea_pusch_transmitter *transmitter; /**< To transmit. */
    ltea_pusch_receiver *receiver;       /**< To receive. */
    const ltea_pusch_grant *grant;       /**< This carrier's. */
    uint8_t *payload;                    /**< Read to transmit, and written to receive. */
    size_t n_bytes;                      /**< Its length. */
    ltea_cf32 *grid;                     /**< Written to transmit, and read to receive. */
    size_t n_grid;                       /**< Its length. */
    const ltea_cf32 *response;           /**< The known channel, or NULL to estimate it. */
    size_t n_response;                   /**< Its length. */
    float noise_variance;                /**< With a known channel. */
    ltea_harq_buffer *const *harq;       /**< May be NULL. */
    ltea_pusch_result *result;           /**< To receive. */
} ltea_component_carrier;

/** Sets the defaults. */
LTEA_API ltea_status ltea_component_carrier_init(ltea_component_carrier *carrier, size_t size);

/** Turns each carrier's payload into grids. */
LTEA_API ltea_status ltea_aggregate_transmit(const ltea_component_carrier *const *carriers,
                                             size_t n_carriers, ltea_mixing mixing);

/** Recovers each carrier's payload from the grids. */
LTEA_API ltea_status ltea_aggregate_receive(const ltea_component_carrier *const *carriers,
                                            size_t n_carriers, ltea_mixing mixing);

#ifdef __cplusplus
}
#endif

#endif
