/**
 * @file
 * Hybrid ARQ: the soft buffers that the decoders of coding.h and pusch.h fill, and the book-keeping
 * of retransmissions.
 */
#ifndef LTEA_HARQ_H
#define LTEA_HARQ_H

#include <lteaphy/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @name Soft buffers
 * @{ */

/**
 * What has been received so far of one transport block. Keep one for each HARQ process,
 * carrier and codeword. Retransmitting with the same redundancy version is Chase combining;
 * changing it is incremental redundancy.
 */
typedef struct ltea_harq_buffer ltea_harq_buffer;

/** Creates an empty buffer for blocks of up to `max_bits`. It takes about 12 bytes per bit. */
LTEA_API ltea_status ltea_harq_buffer_create(size_t max_bits, ltea_harq_buffer **harq);

/** Frees a buffer. NULL is fine. */
LTEA_API void ltea_harq_buffer_destroy(ltea_harq_buffer *harq);

/**
 * Empties a buffer. Call this before the first transmission of each new block: a buffer that holds
 * a decoded block gives that block again, with a good CRC, whatever is received.
 */
LTEA_API ltea_status ltea_harq_buffer_reset(ltea_harq_buffer *harq);

/** Returns the number of transmissions combined since the last reset; 0 for NULL. */
LTEA_API unsigned ltea_harq_buffer_transmissions(const ltea_harq_buffer *harq);

/** Returns whether a buffer holds a block whose every code block has been decoded. */
LTEA_API bool ltea_harq_buffer_decoded(const ltea_harq_buffer *harq);

/** @} */
/** @name Stop-and-wait processes
 * @{ */

/** Several processes, which take the subframes in turn, with their soft buffers. */
typedef struct ltea_harq_entity ltea_harq_entity;

/** The shape of an entity. */
typedef struct ltea_harq_entity_config {
    size_t size;                /**< Set by ltea_harq_entity_config_init(). */
    unsigned n_processes;       /**< 1 to 16. Default 8. */
    unsigned max_transmissions; /**< Of one block, 1 to 32. Default 4. */
    bool chase;                 /**< Always send version 0. Default false: 0, 2, 3, 1. */
    unsigned n_blocks;  /**< In a subframe, on all codewords and carriers, to 10. Default 1. */
    unsigned n_bundled; /**< Each run of this many blocks shares one ACK. Default 1. */
    size_t max_bits;    /**< Of a block. Default 0: keep no soft buffers. */
} ltea_harq_entity_config;

/** What one block of a subframe is to be. */
typedef struct ltea_harq_transmission {
    size_t size;              /**< Set by ltea_harq_transmission_init(). */
    unsigned process;         /**< Which keeps the block's data. */
    unsigned number;          /**< Of earlier transmissions; 0 calls for new data. */
    unsigned rv;              /**< The redundancy version. */
    bool delivered;           /**< It was decoded, and is repeated only for its bundle's sake. */
    ltea_harq_buffer *buffer; /**< For the receiver. It is empty for new data. */
} ltea_harq_transmission;

/** Sets the defaults. */
LTEA_API ltea_status ltea_harq_entity_config_init(ltea_harq_entity_config *config, size_t size);

/** Prepares one for ltea_harq_entity_next(). */
LTEA_API ltea_status ltea_harq_transmission_init(ltea_harq_transmission *transmission, size_t size);

/** Creates an entity with nothing in flight. */
LTEA_API ltea_status ltea_harq_entity_create(const ltea_harq_entity_config *config,
                                             ltea_harq_entity **entity);

/** Frees an entity. NULL is fine. */
LTEA_API void ltea_harq_entity_destroy(ltea_harq_entity *entity);

/** Drops everything in flight. */
LTEA_API ltea_status ltea_harq_entity_reset(ltea_harq_entity *entity);

/** Says what to send as one block of a subframe. Subframes count on from 0, without wrapping. */
LTEA_API ltea_status ltea_harq_entity_next(const ltea_harq_entity *entity, uint64_t subframe,
                                           unsigned block, ltea_harq_transmission *transmission);

/** Takes the CRC verdicts of a subframe's first `n_verdicts` blocks, in whole bundles. */
LTEA_API ltea_status ltea_harq_entity_report(ltea_harq_entity *entity, uint64_t subframe,
                                             const bool *crc_ok, size_t n_verdicts);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
