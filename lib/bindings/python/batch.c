/* The loops behind the Python package's batches. See batch.h. */
#include "batch.h"

/* Reports the items before the one that was tried last, and that one too if it succeeded. */
static ltea_status finish(ltea_status status, size_t n_tried, size_t *n_done)
{
    *n_done = status == LTEA_OK ? n_tried : n_tried - 1;
    return status;
}

ltea_status ltea_batch_pusch_transmit(ltea_pusch_transmitter *transmitter,
                                      const ltea_pusch_grant *const *grants,
                                      const uint8_t *payloads, const size_t *n_bytes,
                                      ltea_cf32 *samples, size_t n_samples, size_t n,
                                      size_t *n_done)
{
    ltea_status status = LTEA_OK;
    size_t i = 0;
    for (; i < n && status == LTEA_OK; i++) {
        status = ltea_pusch_transmit(transmitter, grants[i], payloads, n_bytes[i],
                                     samples + i * n_samples, n_samples);
        payloads += n_bytes[i];
    }
    return finish(status, i, n_done);
}

ltea_status ltea_batch_pusch_receive(ltea_pusch_receiver *receiver,
                                     const ltea_pusch_grant *const *grants,
                                     const ltea_cf32 *samples, size_t n_samples, uint8_t *payloads,
                                     size_t n_bytes, ltea_pusch_result *results, size_t n,
                                     size_t *n_done)
{
    ltea_status status = LTEA_OK;
    size_t i = 0;
    for (; i < n && status == LTEA_OK; i++) {
        status = ltea_pusch_receive(receiver, grants[i], samples + i * n_samples, n_samples, NULL,
                                    0, payloads + i * n_bytes, n_bytes, &results[i]);
    }
    return finish(status, i, n_done);
}

ltea_status ltea_batch_pdsch_receive(ltea_pdsch_receiver *receiver, const ltea_cell *cell,
                                     const ltea_pdsch_grant *const *grants,
                                     const ltea_downlink_observation *const *observations,
                                     uint8_t *payloads, size_t n_bytes, ltea_pdsch_result *results,
                                     size_t n, size_t *n_done)
{
    ltea_status status = LTEA_OK;
    size_t i = 0;
    for (; i < n && status == LTEA_OK; i++) {
        status = ltea_pdsch_receive(receiver, cell, grants[i], observations[i], NULL, 0,
                                    payloads + i * n_bytes, n_bytes, &results[i]);
    }
    return finish(status, i, n_done);
}

ltea_status ltea_batch_transport_encode(ltea_transport_encoder *encoder,
                                        const ltea_transport_format *format,
                                        const uint8_t *payloads, size_t n_bytes, uint8_t *coded,
                                        size_t n_coded, size_t n, size_t *n_done)
{
    ltea_status status = LTEA_OK;
    size_t i = 0;
    for (; i < n && status == LTEA_OK; i++) {
        status = ltea_transport_encode(encoder, format, payloads + i * n_bytes, n_bytes,
                                       coded + i * n_coded, n_coded);
    }
    return finish(status, i, n_done);
}

ltea_status ltea_batch_transport_decode(ltea_transport_decoder *decoder,
                                        const ltea_transport_format *format, const float *llr,
                                        size_t n_llr, uint8_t *payloads, size_t n_bytes,
                                        ltea_transport_result *results, size_t n, size_t *n_done)
{
    ltea_status status = LTEA_OK;
    size_t i = 0;
    for (; i < n && status == LTEA_OK; i++) {
        status = ltea_transport_decode(decoder, format, llr + i * n_llr, n_llr, NULL,
                                       payloads + i * n_bytes, n_bytes, &results[i]);
    }
    return finish(status, i, n_done);
}

ltea_status ltea_batch_channel_apply(ltea_channel *channel, float noise_variance,
                                     const ltea_cf32 *sent, size_t n_sent, ltea_cf32 *received,
                                     size_t n_received, size_t n, size_t *n_done)
{
    ltea_status status = LTEA_OK;
    size_t i = 0;
    for (; i < n && status == LTEA_OK; i++) {
        status = ltea_channel_apply(channel, noise_variance, sent + i * n_sent, n_sent,
                                    received + i * n_received, n_received);
    }
    return finish(status, i, n_done);
}
