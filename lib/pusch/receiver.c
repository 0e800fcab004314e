/* The PUSCH receive chain. */
#include "pusch/receiver.h"

#include "core/memory.h"
#include "core/structs.h"
#include "core/vector.h"

ltea_status ltea_pusch_result_init(ltea_pusch_result *result, size_t size)
{
    static const ltea_pusch_result empty;
    return LTEA_STRUCT_INIT(result, size, empty);
}

static ltea_status build(ltea_pusch_receiver *self)
{
    const pusch_setup *const setup = &self->setup;
    const size_t width = setup->carrier.n_subcarriers;
    const size_t n_rx = setup->config.n_rx;
    ltea_estimator_config estimator;
    LTEA_TRY(ltea_estimator_config_init(&estimator, sizeof estimator));
    estimator.method = setup->config.estimation;
    estimator.cyclic_prefix = setup->config.cyclic_prefix;
    estimator.max_subcarriers = setup->carrier.n_subcarriers;
    estimator.n_rx = setup->config.n_rx;
    estimator.max_layers = LTEA_MAX(setup->config.n_tx, 2);
    estimator.fft_planning = setup->config.fft_planning;

    LTEA_TRY(ltea_transport_decoder_create(&setup->transport, &self->decoder));
    LTEA_TRY(ltea_ofdm_create(&setup->ofdm, &self->ofdm));
    LTEA_TRY(ltea_estimator_create(&estimator, &self->estimator));
    LTEA_TRY(ltea_dft_create(width, setup->config.fft_planning, &self->dft));
    if (setup->config.n_tx > 1) {
        LTEA_TRY(ltea_diversity_decoder_create(width, setup->config.n_rx, &self->diversity));
    }
    const size_t n_layers = estimator.max_layers;
    const size_t row_size = width * sizeof(ltea_cf32);
    const size_t n_filters = LTEA_SLOTS * setup->carrier.n_prb * n_rx * n_rx;
    ltea_status status = LTEA_OK;
    self->grid = ltea_allocate(n_rx * setup->carrier.n_symbols, row_size, &status);
    self->pilots = ltea_allocate(n_layers * LTEA_SLOTS, row_size, &status);
    self->covariances = ltea_allocate(n_filters, sizeof(ltea_cf32), &status);
    self->filters = ltea_allocate(n_filters, sizeof(ltea_cf32), &status);
    self->received = ltea_allocate(MAX_DATA_SYMBOLS * n_rx, row_size, &status);
    self->channel = ltea_allocate(MAX_DATA_SYMBOLS * n_rx * n_layers, row_size, &status);
    self->scratch = ltea_allocate(DIVERSITY_SYMBOLS * n_rx * (n_layers + 1), row_size, &status);
    self->estimates = ltea_allocate(MAX_DATA_SYMBOLS * n_layers, row_size, &status);
    self->variances = ltea_allocate(MAX_DATA_SYMBOLS * n_layers * width, sizeof(float), &status);
    self->paired_variances = ltea_allocate(2 * width, sizeof(float), &status);
    self->llr = ltea_allocate(setup->transport.max_coded_bits, sizeof(float), &status);
    return status;
}

ltea_status ltea_pusch_receiver_create(const ltea_pusch_config *config,
                                       ltea_pusch_receiver **receiver)
{
    pusch_setup setup;
    LTEA_TRY(ltea_pusch_setup(config, &setup));
    LTEA_REQUIRE_POINTER(receiver);
    LTEA_NEW(ltea_pusch_receiver, self, status)
    self->setup = setup;
    status = build(self);
    if (status != LTEA_OK) {
        ltea_pusch_receiver_destroy(self);
        return status;
    }
    *receiver = self;
    return LTEA_OK;
}

void ltea_pusch_receiver_destroy(ltea_pusch_receiver *receiver)
{
    if (receiver != NULL) {
        ltea_ofdm_destroy(receiver->ofdm);
        ltea_estimator_destroy(receiver->estimator);
        ltea_dft_destroy(receiver->dft);
        ltea_transport_decoder_destroy(receiver->decoder);
        ltea_diversity_decoder_destroy(receiver->diversity);
        free(receiver->grid);
        free(receiver->covariances);
        free(receiver->filters);
        free(receiver->scratch);
        free(receiver->paired_variances);
        free(receiver->pilots);
        free(receiver->received);
        free(receiver->channel);
        free(receiver->estimates);
        free(receiver->variances);
        free(receiver->llr);
        free(receiver);
    }
}

ltea_status ltea_pusch_begin(const ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                             ltea_harq_buffer *const *harq, const ltea_pusch_result *result,
                             reception *subframe)
{
    LTEA_REQUIRE_POINTER(receiver);
    *subframe = (reception){.gain = 1, .harq = harq};
    const pusch_plan *const plan = &subframe->plan;
    LTEA_TRY(ltea_pusch_plan(&receiver->setup, grant, &subframe->plan));
    for (size_t i = 0; harq != NULL && i < plan->n_codewords; i++) {
        LTEA_TRY(ltea_harq_buffer_check(harq[i], plan->codewords[i].format.n_bits));
        LTEA_REQUIRE(i == 0 || harq[i] != harq[0], "harq has one buffer for both codewords");
    }
    return ltea_struct_check("result", result);
}

void ltea_pusch_report(const reception *subframe, ltea_pusch_result *result)
{
    const ltea_channel_report *const report = &subframe->report;
    const double snr = report->signal_power / (report->noise_variance + 1e-300);
    ltea_pusch_result outcome = subframe->outcome;
    outcome.snr_db = 10 * log10(LTEA_CLAMP(snr, 1e-6, 1e6));
    outcome.noise_variance = report->noise_variance / subframe->gain / subframe->gain;
    outcome.timing_offset_ns = report->timing_offset_ns;
    outcome.frequency_offset_hz = subframe->removed_offset_hz + report->frequency_offset_hz;
    LTEA_STRUCT_WRITE(result, outcome);
}

ltea_status ltea_pusch_decode(ltea_pusch_receiver *self, reception *subframe, uint8_t *payload)
{
    for (size_t i = 0; i < subframe->plan.n_codewords; i++) {
        const codeword_plan *const word = &subframe->plan.codewords[i];
        ltea_transport_result decoded = {.size = sizeof decoded};
        LTEA_TRY(ltea_pusch_demap(self, subframe, word, self->llr));
        LTEA_TRY(ltea_transport_decode(self->decoder, &word->format, self->llr,
                                       word->format.n_coded_bits,
                                       subframe->harq != NULL ? subframe->harq[i] : NULL,
                                       payload + word->first_byte, word->n_bytes, &decoded));
        subframe->outcome.crc_ok[i] = decoded.crc_ok;
        subframe->outcome.half_iterations[i] = decoded.half_iterations;
    }
    return LTEA_OK;
}

static ltea_status finish(ltea_pusch_receiver *self, reception *subframe, uint8_t *payload,
                          size_t n_bytes, ltea_pusch_result *result)
{
    LTEA_REQUIRE_OUTPUT(payload, n_bytes, subframe->plan.payload_bytes);
    LTEA_TRY(ltea_pusch_observe(self, subframe));
    LTEA_TRY(ltea_pusch_equalize(self, subframe));
    LTEA_TRY(ltea_pusch_decode(self, subframe, payload));
    ltea_pusch_report(subframe, result);
    return LTEA_OK;
}

ltea_status ltea_pusch_receive(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                               const ltea_cf32 *samples, size_t n_samples,
                               ltea_harq_buffer *const *harq, uint8_t *payload, size_t n_bytes,
                               ltea_pusch_result *result)
{
    reception subframe;
    LTEA_TRY(ltea_pusch_begin(receiver, grant, harq, result, &subframe));
    const pusch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_INPUT(samples, n_samples, setup->config.n_rx * setup->carrier.n_samples);
    LTEA_TRY(ltea_pusch_synchronise(receiver, &subframe, samples, n_samples));
    return finish(receiver, &subframe, payload, n_bytes, result);
}

ltea_status ltea_pusch_receive_grid(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                    const ltea_cf32 *grid, size_t n_grid,
                                    ltea_harq_buffer *const *harq, uint8_t *payload, size_t n_bytes,
                                    ltea_pusch_result *result)
{
    reception subframe;
    LTEA_TRY(ltea_pusch_begin(receiver, grant, harq, result, &subframe));
    const pusch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_SIGNAL(grid, n_grid, setup->config.n_rx * setup->carrier.n_elements);
    subframe.grid = grid;
    LTEA_TRY(ltea_pusch_estimate(receiver, &subframe));
    return finish(receiver, &subframe, payload, n_bytes, result);
}

ltea_status ltea_pusch_receive_known_channel(ltea_pusch_receiver *receiver,
                                             const ltea_pusch_grant *grant, const ltea_cf32 *grid,
                                             size_t n_grid, const ltea_cf32 *response,
                                             size_t n_response, float noise_variance,
                                             ltea_harq_buffer *const *harq, uint8_t *payload,
                                             size_t n_bytes, ltea_pusch_result *result)
{
    reception subframe;
    LTEA_TRY(ltea_pusch_begin(receiver, grant, harq, result, &subframe));
    const pusch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_SIGNAL(grid, n_grid, setup->config.n_rx * setup->carrier.n_elements);
    LTEA_REQUIRE_SIGNAL(response, n_response, count_columns(setup, &subframe.plan) * n_grid);
    LTEA_REQUIRE_VARIANCE(noise_variance);
    subframe.grid = grid;
    LTEA_REQUIRE(
        !setup->config.reject_interference || subframe.plan.grant.covariances != NULL,
        "reject_interference measures with the estimator; with a known channel, give covariances");
    ltea_pusch_adopt_channel(receiver, &subframe, response, noise_variance);
    return finish(receiver, &subframe, payload, n_bytes, result);
}

ltea_status ltea_pusch_receive_sounding(ltea_pusch_receiver *receiver,
                                        const ltea_pusch_grant *grant, const ltea_cf32 *grid,
                                        size_t n_grid, ltea_cf32 *channel, size_t n_channel,
                                        ltea_pusch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    const pusch_setup *const setup = &receiver->setup;
    reception subframe = {.grid = grid};
    LTEA_TRY(ltea_pusch_plan_sounding(setup, grant, &subframe.plan));
    const size_t n_values = setup->config.n_rx * setup->config.n_tx * subframe.plan.width;
    LTEA_REQUIRE_SIGNAL(grid, n_grid, setup->config.n_rx * setup->carrier.n_elements);
    LTEA_REQUIRE_OUTPUT(channel, n_channel, n_values);
    LTEA_TRY(ltea_struct_check("result", result));
    LTEA_TRY(ltea_pusch_estimate(receiver, &subframe));
    ltea_vector()->scale(channel_at(receiver, &subframe.plan, subframe.plan.n_data_symbols / 2),
                         1 / subframe.gain, channel, n_values);
    ltea_pusch_report(&subframe, result);
    return LTEA_OK;
}
