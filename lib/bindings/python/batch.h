/**
 * @file
 * The loops behind the Python package's batches, which let it release the GIL once for many calls.
 *
 * Each makes the call of its name for `n` items that follow each other in its arrays. A length is
 * that of one item. It stops at the first error, and `n_done` receives the items that succeeded.
 */
#ifndef LTEA_BINDINGS_PYTHON_BATCH_H
#define LTEA_BINDINGS_PYTHON_BATCH_H

#include <lteaphy/lteaphy.h>

/** Payloads may differ in length, so `n_bytes` has an entry for each. */
LTEA_API ltea_status ltea_batch_pusch_transmit(ltea_pusch_transmitter *transmitter,
                                               const ltea_pusch_grant *const *grants,
                                               const uint8_t *payloads, const size_t *n_bytes,
                                               ltea_cf32 *samples, size_t n_samples, size_t n,
                                               size_t *n_done);

/** `n_bytes` is the room for each payload. */
LTEA_API ltea_status ltea_batch_pusch_receive(ltea_pusch_receiver *receiver,
                                              const ltea_pusch_grant *const *grants,
                                              const ltea_cf32 *samples, size_t n_samples,
                                              uint8_t *payloads, size_t n_bytes,
                                              ltea_pusch_result *results, size_t n, size_t *n_done);

/** Likewise. */
LTEA_API ltea_status ltea_batch_pdsch_receive(ltea_pdsch_receiver *receiver, const ltea_cell *cell,
                                              const ltea_pdsch_grant *const *grants,
                                              const ltea_downlink_observation *const *observations,
                                              uint8_t *payloads, size_t n_bytes,
                                              ltea_pdsch_result *results, size_t n, size_t *n_done);

/** All blocks have one format. */
LTEA_API ltea_status ltea_batch_transport_encode(ltea_transport_encoder *encoder,
                                                 const ltea_transport_format *format,
                                                 const uint8_t *payloads, size_t n_bytes,
                                                 uint8_t *coded, size_t n_coded, size_t n,
                                                 size_t *n_done);

/** Likewise. */
LTEA_API ltea_status ltea_batch_transport_decode(ltea_transport_decoder *decoder,
                                                 const ltea_transport_format *format,
                                                 const float *llr, size_t n_llr, uint8_t *payloads,
                                                 size_t n_bytes, ltea_transport_result *results,
                                                 size_t n, size_t *n_done);

/** The channel's clock runs on from one item to the next. */
LTEA_API ltea_status ltea_batch_channel_apply(ltea_channel *channel, float noise_variance,
                                              const ltea_cf32 *sent, size_t n_sent,
                                              ltea_cf32 *received, size_t n_received, size_t n,
                                              size_t *n_done);

#endif
