/**
 * @file
 * Hybrid automatic repeat request (HARQ): the soft buffers that the decoders of coding.h and
 * pusch.h fill, and the book-keeping of retransmissions.
 *
 * @code
 * ltea_harq_entity_config config;
 * ltea_harq_entity_config_init(&config, sizeof config);
 * config.max_bits = 10680;
 * ltea_harq_entity *entity;
 * ltea_harq_entity_create(&config, &entity);
 * ltea_harq_transmission next;
 * ltea_harq_transmission_init(&next, sizeof next);
 * for (uint64_t subframe = 0; subframe < 100; subframe++) {
 *     ltea_harq_entity_next(entity, subframe, 0, &next);
 *     bool crc_ok = false; // Send with next.rv, decode with next.buffer, and set this.
 *     ltea_harq_entity_report(entity, subframe, &crc_ok, 1);
 * }
 * ltea_harq_entity_destroy(entity);
 * @endcode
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

/**
 * Creates an empty buffer for transport blocks of up to `max_bits` bits without the CRC, 1 to
 * LTEA_MAX_TRANSPORT_BITS. It takes about 12 bytes per bit.
 */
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

/** A HARQ entity: several processes, which take the subframes in turn, and their soft buffers. */
typedef struct ltea_harq_entity ltea_harq_entity;

/** The settings of a HARQ entity. */
typedef struct ltea_harq_entity_config {
    size_t size;                /**< Set by ltea_harq_entity_config_init(). */
    unsigned n_processes;       /**< The HARQ processes, 1 to 16. Default 8. */
    unsigned max_transmissions; /**< The most transmissions of a block, 1 to 32. Default 4. */
    /** Always send redundancy version 0 (Chase combining). Default false: send 0, 2, 3, 1. */
    bool chase;
    /** The transport blocks in a subframe, on all codewords and carriers: 1 to 10. Default 1. */
    unsigned n_blocks;
    /** Each run of this many blocks shares one ACK. It must divide n_blocks. Default 1. */
    unsigned n_bundled;
    /** The largest block in bits, up to LTEA_MAX_TRANSPORT_BITS. Default 0: no soft buffers. */
    size_t max_bits;
} ltea_harq_entity_config;

/** What to send, or to expect, as one transport block of a subframe. */
typedef struct ltea_harq_transmission {
    size_t size;      /**< Set by ltea_harq_transmission_init(). */
    unsigned process; /**< The HARQ process, 0 to n_processes - 1. */
    unsigned number;  /**< The block's earlier transmissions; 0 calls for new data. */
    unsigned rv;      /**< The redundancy version, 0 to 3. */
    bool delivered;   /**< The block was decoded, and is repeated only for its bundle. */
    /** The soft buffer to decode with. It is empty for new data, and NULL if max_bits is 0. */
    ltea_harq_buffer *buffer;
} ltea_harq_transmission;

/** Sets the defaults. */
LTEA_API ltea_status ltea_harq_entity_config_init(ltea_harq_entity_config *config, size_t size);

/** Prepares a struct for ltea_harq_entity_next(). */
LTEA_API ltea_status ltea_harq_transmission_init(ltea_harq_transmission *transmission, size_t size);

/** Creates an entity whose processes all wait for new data. */
LTEA_API ltea_status ltea_harq_entity_create(const ltea_harq_entity_config *config,
                                             ltea_harq_entity **entity);

/** Frees an entity. NULL is fine. */
LTEA_API void ltea_harq_entity_destroy(ltea_harq_entity *entity);

/** Abandons the block of every process, and empties the soft buffers. */
LTEA_API ltea_status ltea_harq_entity_reset(ltea_harq_entity *entity);

/**
 * Says what to send as one transport block of a subframe. It does not change the entity.
 *
 * @param entity        The entity.
 * @param subframe      The subframe's number, counted from 0 without wrapping.
 * @param block         Which of the subframe's blocks, 0 to n_blocks - 1.
 * @param transmission  Receives the process, the redundancy version and the soft buffer.
 */
LTEA_API ltea_status ltea_harq_entity_next(const ltea_harq_entity *entity, uint64_t subframe,
                                           unsigned block, ltea_harq_transmission *transmission);

/**
 * Records the outcome of a subframe, which decides what its process sends next.
 *
 * @param entity      The entity.
 * @param subframe    The number that was given to ltea_harq_entity_next().
 * @param crc_ok      For each of the subframe's first blocks, whether its CRC held.
 * @param n_verdicts  Their number: a multiple of n_bundled, up to n_blocks.
 */
LTEA_API ltea_status ltea_harq_entity_report(ltea_harq_entity *entity, uint64_t subframe,
                                             const bool *crc_ok, size_t n_verdicts);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
