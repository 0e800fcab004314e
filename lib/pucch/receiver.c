/* The PUCCH receiver's public functions. They check the host's arguments, and call chain.c. */
#include "base/memory.h"
#include "base/structs.h"
#include "pucch/chain.h"

struct ltea_pucch_receiver {
    pucch_setup setup;
    ltea_ofdm *ofdm;
    ltea_cf32 *grid; /* The demodulator's output, `[rx][symbol][subcarrier]`. */
    pucch_chain chain;

    /* Of the latest call that was not refused, for ltea_pucch_receiver_llr(). */
    size_t n_message_bits;
    size_t n_report_bits; /* 0 unless the format was 2, 2a or 2b. */
    bool was_silent;
};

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
    LTEA_TRY(ltea_pucch_prepare_chain(setup, &self->chain));
    ltea_status status = ltea_ofdm_create(&setup->ofdm, &self->ofdm);
    self->grid =
        ltea_allocate(setup->config.n_rx * setup->carrier.n_elements, sizeof(ltea_cf32), &status);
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
        free(receiver);
    }
}

/* Checks that the config's detector suits the format, and that it is told what it needs. */
static ltea_status check_method(const pucch_setup *setup, const ltea_pucch_grant *grant,
                                const ltea_pucch_knowledge *known, size_t n_input)
{
    const ltea_pucch_config *const config = &setup->config;
    LTEA_REQUIRE(grant->format != LTEA_PUCCH_3 || config->detector < LTEA_PUCCH_NONCOHERENT,
                 "detector is non-coherent or error-aware, which format 3 does not have");
    LTEA_REQUIRE(config->noise != LTEA_PUCCH_NOISE_PILOTS ||
                     (grant->format == LTEA_PUCCH_2 && config->cyclic_prefix == LTEA_CP_NORMAL),
                 "noise is to come from the pilots, which needs format 2 and the normal prefix");
    if (known->noise_variance != no_knowledge.noise_variance) {
        LTEA_REQUIRE_VARIANCE(known->noise_variance);
    }
    if (config->detector == LTEA_PUCCH_PERFECT || config->detector == LTEA_PUCCH_ERROR_AWARE) {
        const ltea_cf32 *const response = known->response;
        const size_t n_response = known->n_response;
        LTEA_REQUIRE(response != NULL,
                     "response is NULL, but this detector must be told the channel");
        LTEA_REQUIRE_INPUT(response, n_response, config->n_tx * n_input);
    } else {
        LTEA_REQUIRE(known->response == NULL,
                     "response is given, but this detector does not use it");
    }
    return LTEA_OK;
}

/* One call's grant and knowledge, as read from the host's structs. */
typedef struct request {
    pucch_candidates candidates;
    ltea_pucch_knowledge known;
} request;

static ltea_status read_request(const pucch_setup *setup, const ltea_pucch_grant *grant,
                                const ltea_pucch_knowledge *knowledge, const uint8_t *bits,
                                size_t n_bits, const ltea_pucch_result *result, request *wanted)
{
    knowledge = knowledge != NULL ? knowledge : &no_knowledge;
    LTEA_STRUCT_READ(ltea_pucch_knowledge, known, knowledge, no_knowledge);
    LTEA_REQUIRE(bits != NULL || n_bits == 0, "bits is NULL");
    LTEA_TRY(ltea_struct_check("result", result));
    wanted->known = known;
    return ltea_pucch_list_candidates(setup, grant, n_bits, &wanted->candidates);
}

static void deliver(ltea_pucch_receiver *self, const pucch_candidates *candidates,
                    pucch_decision *decision, uint8_t *bits, ltea_pucch_result *result)
{
    const pucch_plan *const plan = &decision->candidate->plan;
    const size_t n_bits = plan->message.n_bits;
    self->n_message_bits = n_bits;
    self->n_report_bits =
        plan->family == FAMILY_2 ? n_bits - (plan->grant.format - LTEA_PUCCH_2) : 0;
    self->was_silent = decision->is_silent;
    ltea_pucch_read_message(candidates, decision->candidate, decision->message, bits,
                            &decision->result);
    LTEA_STRUCT_WRITE(result, decision->result);
}

ltea_status ltea_pucch_receive_grid(ltea_pucch_receiver *receiver, const ltea_pucch_grant *grant,
                                    const ltea_cf32 *grid, size_t n_grid,
                                    const ltea_pucch_knowledge *knowledge, uint8_t *bits,
                                    size_t n_bits, ltea_pucch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    const pucch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_INPUT(grid, n_grid, setup->config.n_rx * setup->carrier.n_elements);
    request wanted;
    pucch_decision decision;
    LTEA_TRY(read_request(setup, grant, knowledge, bits, n_bits, result, &wanted));
    LTEA_TRY(check_method(setup, &wanted.candidates.grant, &wanted.known, n_grid));
    LTEA_TRY(ltea_pucch_chain_from_grid(&receiver->chain, &wanted.candidates, grid, &wanted.known,
                                        &decision));
    deliver(receiver, &wanted.candidates, &decision, bits, result);
    return LTEA_OK;
}

ltea_status ltea_pucch_receive_block(ltea_pucch_receiver *receiver, const ltea_pucch_grant *grant,
                                     const ltea_cf32 *block, size_t n_block,
                                     const ltea_pucch_knowledge *knowledge, uint8_t *bits,
                                     size_t n_bits, ltea_pucch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    const pucch_setup *const setup = &receiver->setup;
    LTEA_REQUIRE_INPUT(block, n_block, setup->config.n_rx * setup->carrier.n_symbols * WIDTH);
    request wanted;
    pucch_decision decision;
    LTEA_TRY(read_request(setup, grant, knowledge, bits, n_bits, result, &wanted));
    LTEA_REQUIRE(wanted.candidates.at[0].plan.family == FAMILY_2 && setup->config.n_tx == 1,
                 "format must be 2, 2a or 2b, and n_tx 1, for a de-spread block");
    LTEA_TRY(check_method(setup, &wanted.candidates.grant, &wanted.known, n_block));
    LTEA_TRY(ltea_pucch_chain_from_block(&receiver->chain, &wanted.candidates.at[0], block,
                                         &wanted.known, &decision));
    deliver(receiver, &wanted.candidates, &decision, bits, result);
    return LTEA_OK;
}

ltea_status ltea_pucch_receive(ltea_pucch_receiver *receiver, const ltea_pucch_grant *grant,
                               const ltea_cf32 *samples, size_t n_samples, uint8_t *bits,
                               size_t n_bits, ltea_pucch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    const ltea_numerology *const carrier = &receiver->setup.carrier;
    const size_t n_rx = receiver->setup.config.n_rx;
    LTEA_REQUIRE_INPUT(samples, n_samples, n_rx * carrier->n_samples);
    /* The FFT window starts a quarter of the prefix early, which leaves room for early users. */
    LTEA_TRY(ltea_ofdm_demodulate_offset(receiver->ofdm, carrier->prefix_length / 4, 0, samples,
                                         n_samples, receiver->grid, n_rx * carrier->n_elements));
    return ltea_pucch_receive_grid(receiver, grant, receiver->grid, n_rx * carrier->n_elements,
                                   NULL, bits, n_bits, result);
}

ltea_status ltea_pucch_receiver_llr(const ltea_pucch_receiver *receiver, float *llr, size_t n_llr)
{
    LTEA_REQUIRE_POINTER(receiver);
    LTEA_REQUIRE_OUTPUT(llr, n_llr, (size_t)LTEA_PUCCH_2_CODED_BITS);
    LTEA_REQUIRE(receiver->n_report_bits > 0,
                 "receiver's latest call did not receive format 2, 2a or 2b");
    if (receiver->was_silent) {
        memset(llr, 0, LTEA_PUCCH_2_CODED_BITS * sizeof *llr);
    } else {
        ltea_pucch_chain_llr(&receiver->chain, receiver->n_message_bits, receiver->n_report_bits,
                             llr);
    }
    return LTEA_OK;
}
