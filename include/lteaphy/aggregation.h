/**
 * @file
 * Carrier aggregation (Berardinelli 2010, chapter 7): one PUSCH on each of 1 to 5 carriers, with
 * their codewords mixed if wanted. ltea_ofdm_config::n_carriers turns the grids into one signal.
 *
 * Each carrier needs its own handle, HARQ buffers, and grid or payload to write to. A call in which
 * two carriers share one is refused. A result that they share describes only the last of them.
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

/** One carrier's arguments to ltea_pusch_transmit_grid(). They start as NULL or 0. */
typedef struct ltea_carrier_transmission {
    size_t size;                         /**< Set by ltea_carrier_transmission_init(). */
    ltea_pusch_transmitter *transmitter; /**< This carrier's own. */
    const ltea_pusch_grant *grant;       /**< What to send, and where. */
    const uint8_t *payload;              /**< The transport blocks. */
    size_t n_bytes;                      /**< Its length. */
    ltea_cf32 *grid;                     /**< Receives `[tx][symbol][subcarrier]`. */
    size_t n_grid;                       /**< Its length. */
} ltea_carrier_transmission;

/** One carrier's arguments to ltea_pusch_receive_grid(). They start as NULL or 0. */
typedef struct ltea_carrier_reception {
    size_t size;                           /**< Set by ltea_carrier_reception_init(). */
    ltea_pusch_receiver *receiver;         /**< This carrier's own. */
    const ltea_pusch_grant *grant;         /**< As given to the transmitter. */
    const ltea_cf32 *grid;                 /**< `[rx][symbol][subcarrier]`. */
    size_t n_grid;                         /**< Its length. */
    const ltea_pusch_knowledge *knowledge; /**< May be NULL. */
    ltea_harq_buffer *const *harq;         /**< One buffer for each codeword. May be NULL. */
    size_t n_harq;                         /**< Its length. */
    uint8_t *payload;                      /**< Receives the transport blocks. */
    size_t n_bytes;                        /**< Its length. */
    ltea_pusch_result *result;             /**< Receives the CRC's verdict and the measurements. */
} ltea_carrier_reception;

/** Sets the defaults. */
LTEA_API ltea_status ltea_carrier_transmission_init(ltea_carrier_transmission *carrier,
                                                    size_t size);

/** Sets the defaults. */
LTEA_API ltea_status ltea_carrier_reception_init(ltea_carrier_reception *carrier, size_t size);

/**
 * Turns each carrier's payload into grids. For mixing, the grants must agree in width, rank,
 * codewords and symbols.
 */
LTEA_API ltea_status ltea_aggregate_transmit(ltea_mixing mixing,
                                             const ltea_carrier_transmission *const *carriers,
                                             size_t n_carriers);

/** Recovers each carrier's payload. For mixing, the receivers must also agree in how they detect.
 */
LTEA_API ltea_status ltea_aggregate_receive(ltea_mixing mixing,
                                            const ltea_carrier_reception *const *carriers,
                                            size_t n_carriers);

#ifdef __cplusplus
}
#endif

#endif
