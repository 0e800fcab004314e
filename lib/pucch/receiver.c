/* The PUCCH receive chain. */
#include "pucch/receiver.h"

#include "base/memory.h"
#include "base/structs.h"
#include "coding/block_code.h"
#include "pucch/dtx.h"
#include "pucch/excision.h"
#include "pucch/payload.h"

static const ltea_pucch_knowledge no_knowledge = {.size = sizeof no_knowledge,
                                                  .noise_variance = -1};

ltea_status ltea_pucch_knowledge_init(ltea_pucch_knowledge *knowledge, size_t size)
{
    return LTEA_STRUCT_INIT(knowledge, size, no_knowledge);
}

ltea_status ltea_pucch_result_init(ltea_pucch_result *result, size_t size)
{
    static const ltea_pucch_result empty;
    return LTEA_STRUCT_INIT(result, size, empty);
}

static ltea_status build(ltea_pucch_receiver *self, const ltea_pucch_config *config)
{
    const pucch_setup *const setup = &self->setup;
    LTEA_TRY(ltea_pucch_setup(config, &self->setup));
    LTEA_TRY(ltea_pucch_prepare_models(self));
    LTEA_TRY(ltea_pucch_prepare_prior(setup, &self->prior));
    LTEA_TRY(ltea_ofdm_create(&setup->ofdm, &self->ofdm));
    ltea_status status = LTEA_OK;
    self->n_branches = setup->config.n_rx * setup->config.n_tx;
    self->grid =
        ltea_allocate(setup->config.n_rx * setup->carrier.n_elements, sizeof(ltea_cf32), &status);
    self->branches = ltea_allocate(self->n_branches, sizeof *self->branches, &status);
    self->metrics = ltea_allocate(1 << MAX_SEARCH_BITS, sizeof *self->metrics, &status);
    self->ports = ltea_allocate(setup->config.n_tx, sizeof *self->ports, &status);
    for (size_t i = 0; status == LTEA_OK && i < self->n_branches * LTEA_SLOTS; i++) {
        const size_t number = i / LTEA_SLOTS;
        slot_observation *const slot =
            &self->ports[number % setup->config.n_tx].slots[i % LTEA_SLOTS];
        branch_slot *const branch = &self->branches[number][i % LTEA_SLOTS];
        branch->symbols = slot->symbols.at[number / setup->config.n_tx];
        branch->merged = slot->merged.at[number / setup->config.n_tx];
    }
    return status;
}

ltea_status ltea_pucch_receiver_create(const ltea_pucch_config *config,
                                       ltea_pucch_receiver **receiver)
{
    LTEA_REQUIRE_POINTER(receiver);
    LTEA_NEW(ltea_pucch_receiver, self, status)
    status = build(self, config);
    if (status != LTEA_OK) {
        ltea_pucch_receiver_destroy(self);
        return status;
    }
    *receiver = self;
    return LTEA_OK;
}

void ltea_pucch_receiver_destroy(ltea_pucch_receiver *receiver)
{
    if (receiver != NULL) {
        ltea_ofdm_destroy(receiver->ofdm);
        free(receiver->grid);
        free(receiver->ports);
        free(receiver->branches);
        free(receiver->metrics);
        free(receiver);
    }
}

static ltea_status check_method(const ltea_pucch_receiver *self, const pucch_input *input,
                                const ltea_pucch_knowledge *known)
{
    const ltea_pucch_config *const config = &self->setup.config;
    const pucch_plan *const plan = &self->plan;
    LTEA_REQUIRE(!input->despread || (plan->family == FAMILY_2 && config->n_tx == 1),
                 "format must be 2, 2a or 2b, and n_tx 1, for a de-spread block");
    LTEA_REQUIRE(plan->family != FAMILY_3 || config->detector < LTEA_PUCCH_NONCOHERENT,
                 "detector is non-coherent or error-aware, which format 3 does not have");
    LTEA_REQUIRE(
        config->noise != LTEA_PUCCH_NOISE_PILOTS ||
            (plan->grant.format == LTEA_PUCCH_2 && config->cyclic_prefix == LTEA_CP_NORMAL),
        "noise is to come from the pilots, which needs format 2 and the normal prefix");
    if (known->noise_variance != no_knowledge.noise_variance) {
        LTEA_REQUIRE_VARIANCE(known->noise_variance);
    }
    if (config->detector == LTEA_PUCCH_PERFECT || config->detector == LTEA_PUCCH_ERROR_AWARE) {
        const ltea_cf32 *const response = known->response;
        const size_t n_response = known->n_response;
        LTEA_REQUIRE(response != NULL,
                     "response is NULL, but this detector must be told the channel");
        LTEA_REQUIRE_INPUT(response, n_response, self->n_branches * input->antenna_stride);
    } else {
        LTEA_REQUIRE(known->response == NULL,
                     "response is given, but this detector does not use it");
    }
    return LTEA_OK;
}

/* From the gathered resource blocks to the ports' observations, and the modes of each branch. */
static void observe(ltea_pucch_receiver *self, const pucch_input *input, float known_noise)
{
    const ltea_pucch_config *const config = &self->setup.config;
    /* A host that gives the noise, or asks for the papers' estimate, vouches that it is white. */
    const bool is_wary = known_noise < 0 && config->noise == LTEA_PUCCH_NOISE_UNUSED_CODES;
    for (size_t i = 0; !input->despread && i < config->n_tx * LTEA_SLOTS; i++) {
        const slot_resource *const resource = &self->plan.resources[i / LTEA_SLOTS][i % LTEA_SLOTS];
        slot_observation *const slot = &self->ports[i / LTEA_SLOTS].slots[i % LTEA_SLOTS];
        if (is_wary) {
            ltea_pucch_excise(&self->setup, &self->model.to_shifts, self->plan.family, resource,
                              &slot->symbols, &slot->blanked);
        }
        ltea_pucch_remove_sequences(&self->setup, self->plan.family, resource, &slot->symbols);
    }
    ltea_pucch_level_noise(self, known_noise, input->response != NULL);
    if (self->plan.family != FAMILY_2) {
        ltea_pucch_merge_symbols(self, input->response != NULL);
    }
    for (size_t port = 0; port < config->n_tx; port++) {
        ltea_pucch_map_block(&self->setup, &self->plan, port, &self->ports[port].map);
        ltea_pucch_find_users(&self->prior, &self->model.to_shifts, self->plan.family,
                              self->noise_variance, &self->ports[port]);
    }
    ltea_pucch_measure(self, is_wary);
}

static uint32_t decode(ltea_pucch_receiver *self, const subframe_view *view)
{
    if (self->setup.config.detector != LTEA_PUCCH_JOINT) {
        return ltea_pucch_detect_by_symbol(self);
    }
    const uint32_t message = ltea_pucch_detect_jointly(self);
    return self->plan.family == FAMILY_3
               ? ltea_pucch_refine_format_3(view, self->signal_power, message, self->metrics)
               : message;
}

static ltea_status detect(ltea_pucch_receiver *self, const pucch_input *input, float known_noise,
                          uint32_t *message, ltea_pucch_result *outcome)
{
    const ltea_pucch_config *const config = &self->setup.config;
    observe(self, input, known_noise);
    outcome->noise_variance =
        known_noise >= 0 ? known_noise : (double)self->noise_variance / self->gain / self->gain;
    if (config->detector == LTEA_PUCCH_ERROR_AWARE) {
        LTEA_TRY(ltea_pucch_update_error_model(&self->given_error, outcome->noise_variance));
    }
    const subframe_view view = {&self->setup,           &self->plan, &self->prior,
                                &self->model.to_shifts, self->ports, self->noise_variance,
                                self->noise_samples};
    *message = decode(self, &view);
    outcome->detected = config->false_alarm == 1 ||
                        ltea_pucch_is_present(&view, self->first_mode, *message,
                                              config->false_alarm * self->delay_probability);
    /* Under the noise, the energy alone can miss a user whom the message's correlation shows. */
    float power = self->signal_power;
    if (outcome->detected && power < self->noise_variance) {
        power = ltea_pucch_message_power(self, *message);
    }
    const double snr = power * (float)config->n_tx / self->noise_variance;
    outcome->snr_db = 10 * log10f((float)LTEA_CLAMP(snr, 1e-6, 1e6));
    return LTEA_OK;
}

static ltea_status receive(ltea_pucch_receiver *self, const ltea_pucch_grant *grant,
                           pucch_input input, const ltea_pucch_knowledge *knowledge, uint8_t *bits,
                           size_t n_bits, ltea_pucch_result *result)
{
    knowledge = knowledge != NULL ? knowledge : &no_knowledge;
    LTEA_STRUCT_READ(ltea_pucch_knowledge, known, knowledge, no_knowledge);
    LTEA_REQUIRE(bits != NULL || n_bits == 0, "bits is NULL");
    LTEA_TRY(ltea_struct_check("result", result));
    LTEA_TRY(ltea_pucch_plan(&self->setup, grant, n_bits, &self->plan));
    LTEA_TRY(check_method(self, &input, &known));
    input.response = known.response;
    LTEA_TRY(ltea_pucch_gather(self, &input));

    uint32_t message = 0;
    ltea_pucch_result outcome = {.snr_db = -60};
    if (self->gain > 0) {
        LTEA_TRY(detect(self, &input, known.noise_variance, &message, &outcome));
    }
    self->n_message_bits = n_bits;
    self->n_report_bits =
        self->plan.family == FAMILY_2 ? n_bits - (self->plan.grant.format - LTEA_PUCCH_2) : 0;
    message_to_payload(&self->plan.message, message, bits);
    LTEA_STRUCT_WRITE(result, outcome);
    return LTEA_OK;
}

ltea_status ltea_pucch_receive_grid(ltea_pucch_receiver *receiver, const ltea_pucch_grant *grant,
                                    const ltea_cf32 *grid, size_t n_grid,
                                    const ltea_pucch_knowledge *knowledge, uint8_t *bits,
                                    size_t n_bits, ltea_pucch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    const ltea_numerology *const carrier = &receiver->setup.carrier;
    LTEA_REQUIRE_INPUT(grid, n_grid, receiver->setup.config.n_rx * carrier->n_elements);
    const pucch_input input = {grid, NULL, carrier->n_elements, carrier->n_subcarriers, false};
    return receive(receiver, grant, input, knowledge, bits, n_bits, result);
}

ltea_status ltea_pucch_receive_block(ltea_pucch_receiver *receiver, const ltea_pucch_grant *grant,
                                     const ltea_cf32 *block, size_t n_block,
                                     const ltea_pucch_knowledge *knowledge, uint8_t *bits,
                                     size_t n_bits, ltea_pucch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    const size_t per_antenna = receiver->setup.carrier.n_symbols * WIDTH;
    LTEA_REQUIRE_INPUT(block, n_block, receiver->setup.config.n_rx * per_antenna);
    const pucch_input input = {block, NULL, per_antenna, WIDTH, true};
    return receive(receiver, grant, input, knowledge, bits, n_bits, result);
}

ltea_status ltea_pucch_receive(ltea_pucch_receiver *receiver, const ltea_pucch_grant *grant,
                               const ltea_cf32 *samples, size_t n_samples, uint8_t *bits,
                               size_t n_bits, ltea_pucch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    const ltea_numerology *const carrier = &receiver->setup.carrier;
    const size_t n_rx = receiver->setup.config.n_rx;
    LTEA_REQUIRE_INPUT(samples, n_samples, n_rx * carrier->n_samples);
    LTEA_TRY(ltea_ofdm_demodulate_offset(receiver->ofdm, carrier->prefix_length / 4, 0, samples,
                                         n_samples, receiver->grid, n_rx * carrier->n_elements));
    return ltea_pucch_receive_grid(receiver, grant, receiver->grid, n_rx * carrier->n_elements,
                                   NULL, bits, n_bits, result);
}

/* The best metric among the messages whose parity under a mask is 0, less that for 1. */
static float posterior_llr(const ltea_pucch_receiver *self, uint32_t mask)
{
    float best[2] = {-1e12F, -1e12F};
    for (uint32_t message = 0; message < 1U << self->n_message_bits; message++) {
        float *const side = &best[__builtin_parity(message & mask)];
        *side = LTEA_MAX(*side, self->metrics[message]);
    }
    return best[0] - best[1];
}

ltea_status ltea_pucch_receiver_llr(const ltea_pucch_receiver *receiver, float *llr, size_t n_llr)
{
    LTEA_REQUIRE_POINTER(receiver);
    LTEA_REQUIRE_OUTPUT(llr, n_llr, (size_t)LTEA_PUCCH_2_CODED_BITS);
    LTEA_REQUIRE(receiver->n_report_bits > 0,
                 "receiver's latest call did not receive format 2, 2a or 2b");
    const size_t n_report = receiver->n_report_bits;
    for (size_t i = 0; i < LTEA_PUCCH_2_CODED_BITS; i++) {
        llr[i] = receiver->gain == 0 ? 0
                 : receiver->setup.config.detector == LTEA_PUCCH_JOINT
                     ? posterior_llr(receiver, ltea_block_code_row(LTEA_BLOCK_CODE_20, n_report, i))
                     : receiver->llr[i];
    }
    return LTEA_OK;
}
