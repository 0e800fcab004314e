/* The PUSCH receive chain. */
#include "pusch/receiver.h"

#include "coding/harq_buffer.h"
#include "core/memory.h"
#include "core/scalar.h"
#include "core/structs.h"

/* The log-likelihood ratio at which DMRS count as found. */
#define PILOT_EVIDENCE 9.0

static const ltea_pusch_knowledge no_knowledge = {.size = sizeof no_knowledge,
                                                  .noise_variance = -1};

ltea_status ltea_pusch_knowledge_init(ltea_pusch_knowledge *knowledge, size_t size)
{
    return LTEA_STRUCT_INIT(knowledge, size, no_knowledge);
}

ltea_status ltea_pusch_result_init(ltea_pusch_result *result, size_t size)
{
    static const ltea_pusch_result empty;
    return LTEA_STRUCT_INIT(result, size, empty);
}

static ltea_status build_iterative(ltea_pusch_receiver *self)
{
    const pusch_setup *const setup = &self->setup;
    const size_t n_symbols =
        MAX_DATA_SYMBOLS * LTEA_MAX(setup->config.n_tx, 2) * setup->carrier.n_subcarriers;
    LTEA_TRY(ltea_transport_decoder_create(&setup->transport, &self->decoders[1]));
    ltea_pusch_config config = setup->config;
    config.size = sizeof config;
    LTEA_TRY(ltea_pusch_transmitter_create(&config, &self->echo));
    ltea_status status = LTEA_OK;
    self->llr[1] = ltea_allocate(setup->transport.max_coded_bits, sizeof(float), &status);
    self->posterior = ltea_allocate(setup->transport.max_coded_bits, sizeof(float), &status);
    self->beliefs.means = ltea_allocate(n_symbols, sizeof(ltea_cf32), &status);
    self->beliefs.variances = ltea_allocate(n_symbols, sizeof(float), &status);
    self->priors.means = ltea_allocate(n_symbols, sizeof(ltea_cf32), &status);
    self->priors.variances = ltea_allocate(n_symbols, sizeof(float), &status);
    return status;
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

    LTEA_TRY(ltea_transport_decoder_create(&setup->transport, &self->decoders[0]));
    LTEA_TRY(ltea_ofdm_create(&setup->ofdm, &self->ofdm));
    LTEA_TRY(ltea_estimator_create(&estimator, &self->estimator));
    LTEA_TRY(ltea_dft_create(&setup->dft, &self->dft));
    if (setup->config.n_tx > 1) {
        const ltea_diversity_decoder_config capacity = {sizeof capacity, width, setup->config.n_rx};
        LTEA_TRY(ltea_diversity_decoder_create(&capacity, &self->diversity));
    }
    const size_t n_layers = estimator.max_layers;
    const size_t row_size = width * sizeof(ltea_cf32);
    const size_t n_matrices = LTEA_SLOTS * n_rx * n_rx;
    ltea_status status = LTEA_OK;
    ltea_corrector_prepare(&self->corrector, setup, &status);
    self->grid = ltea_allocate(n_rx * setup->carrier.n_symbols, row_size, &status);
    self->pilots = ltea_allocate(n_layers * LTEA_SLOTS, row_size, &status);
    self->covariances =
        ltea_allocate(n_matrices * setup->carrier.n_prb, sizeof(ltea_cf32), &status);
    self->filters = ltea_allocate(n_matrices, row_size, &status);
    self->received = ltea_allocate(MAX_DATA_SYMBOLS * n_rx, row_size, &status);
    self->channel = ltea_allocate(LTEA_MAX_SYMBOLS * n_rx * n_layers, row_size, &status);
    self->direct_channel = ltea_allocate(LTEA_SLOTS * n_rx * n_layers, row_size, &status);
    self->scratch =
        ltea_allocate((DIVERSITY_SYMBOLS * n_rx + 1) * (n_layers + 1), row_size, &status);
    self->estimates = ltea_allocate(MAX_DATA_SYMBOLS * n_layers, row_size, &status);
    self->variances = ltea_allocate(MAX_DATA_SYMBOLS * n_layers * width, sizeof(float), &status);
    self->paired_variances = ltea_allocate(2 * width, sizeof(float), &status);
    self->llr[0] = ltea_allocate(setup->transport.max_coded_bits, sizeof(float), &status);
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
    if (status == LTEA_OK && is_iterative(&setup.config)) {
        status = build_iterative(self);
    }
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
        ltea_corrector_release(&receiver->corrector);
        ltea_estimator_destroy(receiver->estimator);
        ltea_dft_destroy(receiver->dft);
        ltea_pusch_transmitter_destroy(receiver->echo);
        for (size_t i = 0; i < LTEA_MAX_CODEWORDS; i++) {
            ltea_transport_decoder_destroy(receiver->decoders[i]);
            free(receiver->llr[i]);
        }
        ltea_diversity_decoder_destroy(receiver->diversity);
        free(receiver->grid);
        free(receiver->covariances);
        free(receiver->filters);
        free(receiver->scratch);
        free(receiver->paired_variances);
        free(receiver->pilots);
        free(receiver->received);
        free(receiver->channel);
        free(receiver->direct_channel);
        free(receiver->estimates);
        free(receiver->variances);
        free(receiver->posterior);
        free(receiver->beliefs.means);
        free(receiver->beliefs.variances);
        free(receiver->priors.means);
        free(receiver->priors.variances);
        free(receiver);
    }
}

static ltea_status read_knowledge(const pusch_setup *setup, const ltea_pusch_knowledge *knowledge,
                                  reception *subframe)
{
    LTEA_STRUCT_READ(ltea_pusch_knowledge, known, knowledge, no_knowledge);
    subframe->known = known;
    if (known.covariances != NULL) {
        LTEA_TRY(ltea_pusch_check_covariances(setup, &subframe->plan, known.covariances,
                                              known.n_covariances));
    }
    const ltea_cf32 *const response = known.response;
    const size_t n_response = known.n_response;
    if (response == NULL) {
        LTEA_REQUIRE(known.noise_variance == no_knowledge.noise_variance,
                     "noise_variance is given, but response is NULL; the estimator measures both");
        return LTEA_OK;
    }
    LTEA_REQUIRE_SIGNAL(response, n_response,
                        count_columns(setup, &subframe->plan) * setup->config.n_rx *
                            setup->carrier.n_elements);
    LTEA_REQUIRE(known.noise_variance != no_knowledge.noise_variance,
                 "response is given, which needs noise_variance too");
    LTEA_REQUIRE_VARIANCE(known.noise_variance);
    LTEA_REQUIRE(
        !setup->config.reject_interference || known.covariances != NULL,
        "reject_interference measures with the estimator; with a known channel, give covariances");
    return LTEA_OK;
}

ltea_status ltea_pusch_begin(const ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                             const ltea_pusch_knowledge *knowledge, ltea_harq_buffer *const *harq,
                             size_t n_harq, const ltea_pusch_result *result, reception *subframe)
{
    LTEA_REQUIRE_POINTER(receiver);
    *subframe = (reception){.gain = 1, .harq = harq, .outcome.evm = {-1, -1}};
    const pusch_plan *const plan = &subframe->plan;
    LTEA_TRY(ltea_pusch_plan(&receiver->setup, grant, &subframe->plan));
    LTEA_TRY(
        read_knowledge(&receiver->setup, knowledge != NULL ? knowledge : &no_knowledge, subframe));
    if (harq != NULL) {
        LTEA_REQUIRE_OUTPUT(harq, n_harq, plan->n_codewords);
    }
    for (size_t i = 0; harq != NULL && i < plan->n_codewords; i++) {
        LTEA_REQUIRE(harq[i] != NULL, "harq[%zu] is NULL; each codeword needs a buffer", i);
        LTEA_TRY(ltea_harq_buffer_check(harq[i], plan->codewords[i].format.n_bits));
        LTEA_REQUIRE(i == 0 || harq[i] != harq[0], "harq has one buffer for both codewords");
    }
    subframe->is_joint =
        receiver->setup.config.detection == LTEA_DETECTION_ML && plan->n_layers > 1;
    subframe->just_in_time = receiver->setup.config.detection == LTEA_DETECTION_LINEAR &&
                             !receiver->setup.config.reject_interference &&
                             subframe->known.covariances == NULL && plan->n_clusters == 1 &&
                             !pilots_are_per_antenna(plan);
    LTEA_REQUIRE(!subframe->is_joint ||
                     (plan->n_layers == 2 && plan->n_codewords == 2 && plan->dft_size == 0),
                 "detection is ML, which takes OFDM and two codewords of one layer each");
    LTEA_REQUIRE(!receiver->setup.config.reestimate ||
                     (!pilots_are_per_antenna(plan) && subframe->known.covariances == NULL),
                 "reestimate cannot be combined with antenna_pilots, diversity or covariances");
    return ltea_struct_check("result", result);
}

/*
 * A generalised likelihood-ratio test of the fitted paths against noise alone, in which the noise
 * variance is estimated too. Its threshold allows for the delays that were searched.
 */
static bool pilots_stand_out(const reception *subframe, double snr)
{
    const double width = (double)subframe->plan.width;
    double n_symbols = 0;
    for (size_t input = 0; input < LTEA_MAX_RX * LTEA_SLOTS; input++) {
        n_symbols += subframe->pilot_noise[input / LTEA_SLOTS][input % LTEA_SLOTS] > 0;
    }
    const double evidence = n_symbols * (width * log1p(snr) - log1p(width * snr));
    return evidence > PILOT_EVIDENCE + log(width);
}

void ltea_pusch_report(const reception *subframe, ltea_pusch_result *result)
{
    const ltea_estimator_result *const report = &subframe->report;
    const double snr = report->signal_power / (report->noise_variance + 1e-300);
    ltea_pusch_result outcome = subframe->outcome;
    outcome.snr_db = 10 * log10(LTEA_CLAMP(snr, 1e-6, 1e6));
    outcome.noise_variance = report->noise_variance / subframe->gain / subframe->gain;
    outcome.timing_offset_ns = report->timing_offset_ns;
    outcome.frequency_offset_hz = subframe->removed_offset_hz + report->frequency_offset_hz;
    const bool decoded_now = outcome.crc_ok[0] && outcome.half_iterations[0] > 0;
    outcome.pilots_found =
        subframe->known.response != NULL || decoded_now || pilots_stand_out(subframe, snr);
    LTEA_STRUCT_WRITE(result, outcome);
}

ltea_status ltea_pusch_take_grid(ltea_pusch_receiver *self, reception *subframe,
                                 const ltea_cf32 *grid, size_t n_grid)
{
    const pusch_setup *const setup = &self->setup;
    LTEA_REQUIRE_SIGNAL(grid, n_grid, setup->config.n_rx * setup->carrier.n_elements);
    if (subframe->known.response == NULL) {
        return ltea_pusch_synchronise(self, subframe, NULL, grid);
    }
    subframe->grid = grid;
    ltea_pusch_adopt_channel(self, subframe);
    return LTEA_OK;
}

static ltea_status finish(ltea_pusch_receiver *self, reception *subframe, uint8_t *payload,
                          size_t n_bytes, ltea_pusch_result *result)
{
    LTEA_REQUIRE_OUTPUT(payload, n_bytes, subframe->plan.payload_bytes);
    subframe->payload = payload;
    LTEA_TRY(ltea_pusch_detect(&(carrier_group){&self, subframe, 1, LTEA_MIXING_NONE}));
    ltea_pusch_report(subframe, result);
    return LTEA_OK;
}

ltea_status ltea_pusch_receive(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                               const ltea_cf32 *samples, size_t n_samples,
                               ltea_harq_buffer *const *harq, size_t n_harq, uint8_t *payload,
                               size_t n_bytes, ltea_pusch_result *result)
{
    reception subframe;
    LTEA_TRY(ltea_pusch_begin(receiver, grant, NULL, harq, n_harq, result, &subframe));
    const pusch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_INPUT(samples, n_samples, setup->config.n_rx * setup->carrier.n_samples);
    LTEA_TRY(ltea_pusch_synchronise(receiver, &subframe, samples, NULL));
    return finish(receiver, &subframe, payload, n_bytes, result);
}

ltea_status ltea_pusch_receive_grid(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                    const ltea_cf32 *grid, size_t n_grid,
                                    const ltea_pusch_knowledge *knowledge,
                                    ltea_harq_buffer *const *harq, size_t n_harq, uint8_t *payload,
                                    size_t n_bytes, ltea_pusch_result *result)
{
    reception subframe;
    LTEA_TRY(ltea_pusch_begin(receiver, grant, knowledge, harq, n_harq, result, &subframe));
    LTEA_TRY(ltea_pusch_take_grid(receiver, &subframe, grid, n_grid));
    return finish(receiver, &subframe, payload, n_bytes, result);
}
