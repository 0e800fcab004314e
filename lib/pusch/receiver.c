/* The PUSCH receive chain. */
#include "pusch/receiver.h"

#include "core/memory.h"
#include "core/scalar.h"
#include "core/structs.h"

#include <lteaphy/sequence.h>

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
    estimator.fft_planning = setup->config.fft_planning;

    LTEA_TRY(ltea_transport_decoder_create(&setup->transport, &self->decoder));
    LTEA_TRY(ltea_ofdm_create(&setup->ofdm, &self->ofdm));
    LTEA_TRY(ltea_estimator_create(&estimator, &self->estimator));
    LTEA_TRY(ltea_dft_create(width, setup->config.fft_planning, &self->dft));
    ltea_status status = LTEA_OK;
    self->grid = ltea_allocate(n_rx * setup->carrier.n_elements, sizeof(ltea_cf32), &status);
    self->pilots = ltea_allocate(LTEA_SLOTS * width, sizeof(ltea_cf32), &status);
    self->received = ltea_allocate(n_rx * LTEA_SLOTS * width, sizeof(ltea_cf32), &status);
    self->channel = ltea_allocate(n_rx * width, sizeof(ltea_cf32), &status);
    self->estimates = ltea_allocate(width, sizeof(ltea_cf32), &status);
    self->variances = ltea_allocate(width, sizeof(float), &status);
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
        free(receiver->grid);
        free(receiver->pilots);
        free(receiver->received);
        free(receiver->channel);
        free(receiver->estimates);
        free(receiver->variances);
        free(receiver->llr);
        free(receiver);
    }
}

/* Checks everything but the signal, so that no call is refused after it has changed anything. */
static ltea_status begin(const ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                         ltea_harq_buffer *const *harq, const uint8_t *payload, size_t n_bytes,
                         const ltea_pusch_result *result, reception *subframe)
{
    LTEA_REQUIRE_POINTER(receiver);
    *subframe = (reception){.gain = 1};
    LTEA_TRY(ltea_pusch_plan(&receiver->setup, grant, &subframe->plan));
    if (harq != NULL) {
        LTEA_TRY(ltea_harq_buffer_check(harq[0], subframe->plan.format.n_bits));
    }
    LTEA_REQUIRE_OUTPUT(payload, n_bytes, subframe->plan.payload_bytes);
    return ltea_struct_check("result", result);
}

static ltea_status detect_symbol(ltea_pusch_receiver *self, const reception *subframe, size_t index)
{
    const pusch_plan *const plan = &subframe->plan;
    const ltea_pusch_config *const config = &self->setup.config;
    const size_t width = plan->width;
    const size_t n_llr = width * plan->format.modulation;
    const bool spread = plan->grant.waveform == LTEA_WAVEFORM_SCFDM;
    ltea_equalizer_config equalizer = {
        .size = sizeof equalizer,
        .method = config->equalization,
        .waveform = plan->grant.waveform,
        .n_rx = config->n_rx,
        .n_layers = 1,
        .n_subcarriers = width,
    };
    LTEA_TRY(
        ltea_pusch_observe(self, subframe, plan->data_symbols[index], &equalizer.noise_variance));
    LTEA_TRY(ltea_equalize(&equalizer, self->received, config->n_rx * width, self->channel,
                           config->n_rx * width, self->estimates, width, self->variances, width));
    if (spread) {
        LTEA_TRY(
            ltea_dft_despread(self->dft, width, self->estimates, width, self->estimates, width));
    }
    return ltea_demap(plan->format.modulation, config->demapper, self->estimates, width,
                      self->variances, spread ? 1 : width, self->llr + index * n_llr, n_llr);
}

static ltea_status finish(ltea_pusch_receiver *self, const reception *subframe,
                          ltea_harq_buffer *const *harq, uint8_t *payload,
                          ltea_pusch_result *result)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_llr = plan->format.n_coded_bits;
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        LTEA_TRY(detect_symbol(self, subframe, index));
    }
    if (plan->grant.scrambling) {
        LTEA_TRY(ltea_scramble_llr(plan->scrambling_seed, self->llr, n_llr));
    }
    ltea_transport_result decoded = {.size = sizeof decoded};
    LTEA_TRY(ltea_transport_decode(self->decoder, &plan->format, self->llr, n_llr,
                                   harq != NULL ? harq[0] : NULL, payload, plan->payload_bytes,
                                   &decoded));

    const ltea_channel_report *const report = &subframe->report;
    const double snr = report->signal_power / (report->noise_variance + 1e-300);
    const ltea_pusch_result outcome = {
        .crc_ok = {decoded.crc_ok},
        .half_iterations = {decoded.half_iterations},
        .snr_db = 10 * log10(LTEA_CLAMP(snr, 1e-6, 1e6)),
        .noise_variance = report->noise_variance / subframe->gain / subframe->gain,
        .timing_offset_ns = report->timing_offset_ns,
        .frequency_offset_hz = subframe->removed_offset_hz + report->frequency_offset_hz,
    };
    LTEA_STRUCT_WRITE(result, outcome);
    return LTEA_OK;
}

ltea_status ltea_pusch_receive(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                               const ltea_cf32 *samples, size_t n_samples,
                               ltea_harq_buffer *const *harq, uint8_t *payload, size_t n_bytes,
                               ltea_pusch_result *result)
{
    reception subframe;
    LTEA_TRY(begin(receiver, grant, harq, payload, n_bytes, result, &subframe));
    const pusch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_INPUT(samples, n_samples, setup->config.n_rx * setup->carrier.n_samples);
    LTEA_TRY(ltea_pusch_synchronise(receiver, &subframe, samples, n_samples));
    return finish(receiver, &subframe, harq, payload, result);
}

ltea_status ltea_pusch_receive_grid(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                    const ltea_cf32 *grid, size_t n_grid,
                                    ltea_harq_buffer *const *harq, uint8_t *payload, size_t n_bytes,
                                    ltea_pusch_result *result)
{
    reception subframe;
    LTEA_TRY(begin(receiver, grant, harq, payload, n_bytes, result, &subframe));
    const pusch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_SIGNAL(grid, n_grid, setup->config.n_rx * setup->carrier.n_elements);
    subframe.grid = grid;
    LTEA_TRY(ltea_pusch_estimate(receiver, &subframe));
    return finish(receiver, &subframe, harq, payload, result);
}

ltea_status ltea_pusch_receive_known_channel(ltea_pusch_receiver *receiver,
                                             const ltea_pusch_grant *grant, const ltea_cf32 *grid,
                                             size_t n_grid, const ltea_cf32 *response,
                                             size_t n_response, float noise_variance,
                                             ltea_harq_buffer *const *harq, uint8_t *payload,
                                             size_t n_bytes, ltea_pusch_result *result)
{
    reception subframe;
    LTEA_TRY(begin(receiver, grant, harq, payload, n_bytes, result, &subframe));
    const pusch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_SIGNAL(grid, n_grid, setup->config.n_rx * setup->carrier.n_elements);
    LTEA_REQUIRE_SIGNAL(response, n_response, n_grid);
    LTEA_REQUIRE_VARIANCE(noise_variance);
    subframe.grid = grid;
    subframe.known_channel = response;
    ltea_pusch_adopt_channel(receiver, &subframe, noise_variance);
    return finish(receiver, &subframe, harq, payload, result);
}
