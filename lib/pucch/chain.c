/*
 *     gather -> excise -> remove sequences -> whiten -> remove covers -> find users -> project
 *
 *                   +-> joint detector -> equaliser (format 3) -+
 *         -> power -+                                           +-> DTX decision
 *                   +-> estimate -> demap -> decode ------------+
 */
#include "pucch/chain.h"

#include "base/check.h"
#include "coding/block_code.h"
#include "pucch/despread.h"
#include "pucch/dtx.h"
#include "pucch/equaliser.h"
#include "pucch/excision.h"
#include "pucch/flatten.h"
#include "pucch/gather.h"
#include "pucch/joint.h"
#include "pucch/symbolwise.h"

/* The SNR that is reported lies within this many dB of 0. */
#define MAX_SNR_DB 60
#define MAX_SNR 1e6

ltea_status ltea_pucch_prepare_chain(const pucch_setup *setup, pucch_chain *chain)
{
    chain->setup = setup;
    LTEA_TRY(ltea_pucch_prepare_models(setup, &chain->model, &chain->error));
    return ltea_pucch_prepare_prior(setup, &chain->prior);
}

/*
 * A host that gives the noise variance, or asks for the papers' estimate, vouches that it is white.
 */
static bool expects_interference(const pucch_setup *setup, const ltea_pucch_knowledge *known)
{
    return known->noise_variance < 0 && setup->config.noise == LTEA_PUCCH_NOISE_UNUSED_CODES;
}

/*
 * Runs the stages from whitening to the search for other users, and gives a view of their output.
 */
static void observe(pucch_chain *self, const pucch_plan *plan, const ltea_pucch_knowledge *known,
                    float gain, subframe_view *view)
{
    const pucch_setup *const setup = self->setup;
    const basis *const to_shifts = &self->model.to_shifts;
    ltea_pucch_whiten(setup, plan, to_shifts, (double)known->noise_variance * gain * gain,
                      &self->symbols, known->response != NULL ? &self->response : NULL,
                      &self->levels);
    const subframe_blocks *const rows =
        ltea_pucch_remove_covers(plan, setup->config.n_tx, &self->symbols, &self->merged);
    *view = (subframe_view){.setup = setup,
                            .plan = plan,
                            .prior = &self->prior,
                            .to_shifts = to_shifts,
                            .gain = gain,
                            .noise_variance = self->levels.noise_variance,
                            .noise_samples = self->levels.noise_samples};
    for (size_t port = 0; port < setup->config.n_tx; port++) {
        const port_input input = {plan->family, rows->at[port], self->levels.at[port],
                                  &self->maps[port], view->noise_variance};
        ltea_pucch_map_block(setup, plan, port, &self->maps[port]);
        ltea_pucch_find_users(&self->prior, to_shifts, &input, self->users[port]);
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            view->slots[port][slot] =
                (slot_observation){&self->symbols.at[port][slot], &rows->at[port][slot],
                                   &self->levels.at[port][slot],  &self->users[port][slot],
                                   self->maps[port].at[slot],     self->blanked[port][slot]};
        }
    }
}

/*
 * Only the joint detector reads the projected rows, so only it gains from their rejection filters.
 * It uses them with a known noise variance too, as that says nothing of the block's other users.
 */
static void project(const subframe_view *view, const channel_model *model,
                    const ltea_pucch_knowledge *known, modal_rows *modes)
{
    const ltea_pucch_config *const config = &view->setup->config;
    neighbour_treatment treatment = NEIGHBOURS_IGNORED;
    if (config->detector == LTEA_PUCCH_JOINT && config->noise == LTEA_PUCCH_NOISE_UNUSED_CODES) {
        treatment = NEIGHBOURS_REJECTED;
    } else if (expects_interference(view->setup, known)) {
        treatment = NEIGHBOURS_AS_NOISE;
    }
    if (view->plan->family == FAMILY_3) {
        ltea_pucch_flatten(view, treatment, modes);
    } else {
        ltea_pucch_project(view, model, treatment, modes);
    }
}

static uint32_t detect_jointly(pucch_chain *self, const subframe_view *view)
{
    const uint32_t message = ltea_pucch_detect_jointly(self->setup, view->plan, &self->modes,
                                                       self->powers.by_mode, &self->metrics);
    return view->plan->family == FAMILY_3
               ? ltea_pucch_refine_format_3(view, self->powers.signal, message, &self->metrics)
               : message;
}

static uint32_t detect_by_symbol(pucch_chain *self, const subframe_view *view,
                                 const ltea_pucch_knowledge *known)
{
    const ltea_pucch_config *const config = &self->setup->config;
    const message_plan *const message = &view->plan->message;
    estimator_input input = {view, &self->model, &self->modes, self->powers.by_mode,
                             NULL, &self->error};
    if (known->response != NULL) {
        input.given = ltea_pucch_average_channel(view->plan, config->n_tx, &self->response,
                                                 &self->merged_response);
    }
    ltea_pucch_estimate_channel(&input, &self->estimate);
    ltea_pucch_demap(view, &self->estimate, &self->soft);
    if (view->plan->family == FAMILY_2) {
        ltea_pucch_deinterleave(message, &self->soft, self->report_llr);
    }
    return ltea_pucch_decode_soft(message, config->decoding, &self->soft, &self->metrics);
}

/* Replaces a message that the UE never sends on this resource by the best one that it may send. */
static uint32_t best_usable(const pucch_candidate *candidate, const word_metrics *metrics,
                            uint32_t message)
{
    if (candidate->usable == 0 || candidate->usable >> message & 1) {
        return message;
    }
    uint32_t best = (uint32_t)__builtin_ctz(candidate->usable);
    for (uint32_t other = best + 1; other < ACK_MESSAGES; other++) {
        if (candidate->usable >> other & 1 && metrics->at[other] > metrics->at[best]) {
            best = other;
        }
    }
    return best;
}

/*
 * Decides between the decision's message and DTX, and sets the result's `detected` and `snr_db`.
 * By the union bound, each of `n_candidates` may have an equal share of the false alarms.
 */
static void decide(const subframe_view *view, const modal_rows *modes, float power,
                   size_t n_candidates, pucch_decision *decision)
{
    const ltea_pucch_config *const config = &view->setup->config;
    ltea_pucch_result *const result = &decision->result;
    const double share = config->false_alarm / (double)n_candidates;
    if (share < 1) {
        decision->log_false_alarm =
            log(count_messages(decision->candidate) / modes->probability) +
            ltea_pucch_log_p_value(view, modes->first_mode, decision->message,
                                   share * modes->probability);
    }
    result->detected = config->false_alarm == 1 || decision->log_false_alarm <= log(share);
    /* Under the noise, the energy alone can miss a user whom the message's correlation shows. */
    if (result->detected && power < view->noise_variance) {
        power = ltea_pucch_message_power(view, modes, decision->message);
    }
    const double snr = power * (float)config->n_tx / view->noise_variance;
    result->snr_db = 10 * log10f((float)LTEA_CLAMP(snr, 1 / MAX_SNR, MAX_SNR));
}

/* Runs the stages that follow de-spreading in frequency. `gain` is that of ltea_pucch_gather(). */
static ltea_status run_stages(pucch_chain *self, const pucch_candidate *candidate,
                              size_t n_candidates, const ltea_pucch_knowledge *known, float gain,
                              pucch_decision *decision)
{
    const ltea_pucch_detector detector = self->setup->config.detector;
    ltea_pucch_result *const result = &decision->result;
    *decision = (pucch_decision){.candidate = candidate,
                                 .log_false_alarm = INFINITY,
                                 .is_silent = gain == 0,
                                 .result.snr_db = -MAX_SNR_DB};
    if (decision->is_silent) {
        return LTEA_OK;
    }
    subframe_view view;
    observe(self, &candidate->plan, known, gain, &view);
    result->noise_variance = known->noise_variance >= 0 ? known->noise_variance
                                                        : (double)view.noise_variance / gain / gain;
    if (detector == LTEA_PUCCH_ERROR_AWARE) {
        LTEA_TRY(ltea_pucch_update_error_model(&self->error, result->noise_variance));
    }
    project(&view, &self->model, known, &self->modes);
    ltea_pucch_estimate_powers(&view, &self->model, &self->modes, &self->powers);
    const uint32_t message = detector == LTEA_PUCCH_JOINT ? detect_jointly(self, &view)
                                                          : detect_by_symbol(self, &view, known);
    LTEA_ASSERT(message >> candidate->plan.message.n_bits == 0);
    decision->message = best_usable(candidate, &self->metrics, message);
    decide(&view, &self->modes, self->powers.signal, n_candidates, decision);
    return LTEA_OK;
}

static ltea_status gather(pucch_chain *self, const pucch_plan *plan, const ltea_cf32 *grid,
                          const ltea_pucch_knowledge *known, float *gain)
{
    const element_layout layout = ltea_pucch_grid_layout(self->setup, plan);
    return ltea_pucch_gather(self->setup, plan, &layout, grid, known->response, &self->elements,
                             &self->response, gain);
}

/* Takes the gathered elements to the de-spread symbols. */
static void despread(pucch_chain *self, const pucch_plan *plan, const ltea_pucch_knowledge *known)
{
    const pucch_setup *const setup = self->setup;
    memset(self->blanked, 0, sizeof self->blanked);
    for (size_t port = 0; port < setup->config.n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            const slot_resource *const resource = &plan->resources[port][slot];
            slot_block *const elements = &self->elements.at[port][slot];
            if (expects_interference(setup, known)) {
                ltea_pucch_excise(setup, &self->model.to_shifts, plan->family, resource, elements,
                                  &self->blanked[port][slot]);
            }
            ltea_pucch_remove_sequences(setup, plan->family, resource, elements,
                                        &self->symbols.at[port][slot]);
        }
    }
}

/*
 * Candidates may lie in different resource blocks, with different noise and neighbours. Their
 * energies therefore cannot be compared, but the chances that they are false alarms can. In equal
 * noise, that is the generalised likelihood ratio test (GLRT) over resources and messages.
 */
ltea_status ltea_pucch_chain_from_grid(pucch_chain *chain, const pucch_candidates *candidates,
                                       const ltea_cf32 *grid, const ltea_pucch_knowledge *known,
                                       pucch_decision *decision)
{
    float gain;
    /* A NaN in a later candidate must refuse the call before the latest report's LLRs are lost. */
    for (size_t i = 1; i < candidates->count; i++) {
        LTEA_TRY(gather(chain, &candidates->at[i].plan, grid, known, &gain));
    }
    for (size_t i = 0; i < candidates->count; i++) {
        const pucch_candidate *const candidate = &candidates->at[i];
        pucch_decision own;
        LTEA_TRY(gather(chain, &candidate->plan, grid, known, &gain));
        if (gain > 0) {
            despread(chain, &candidate->plan, known);
        }
        LTEA_TRY(run_stages(chain, candidate, candidates->count, known, gain, &own));
        if (i == 0 || own.log_false_alarm < decision->log_false_alarm) {
            *decision = own;
        }
    }
    return LTEA_OK;
}

ltea_status ltea_pucch_chain_from_block(pucch_chain *chain, const pucch_candidate *candidate,
                                        const ltea_cf32 *block, const ltea_pucch_knowledge *known,
                                        pucch_decision *decision)
{
    const element_layout layout = ltea_pucch_block_layout(chain->setup);
    float gain;
    LTEA_TRY(ltea_pucch_gather(chain->setup, &candidate->plan, &layout, block, known->response,
                               &chain->symbols, &chain->response, &gain));
    memset(chain->blanked, 0, sizeof chain->blanked);
    return run_stages(chain, candidate, 1, known, gain, decision);
}

void ltea_pucch_chain_llr(const pucch_chain *chain, size_t n_bits, size_t n_report,
                          float llr[LTEA_PUCCH_2_CODED_BITS])
{
    for (size_t i = 0; i < LTEA_PUCCH_2_CODED_BITS; i++) {
        const uint32_t mask = ltea_block_code_row(LTEA_BLOCK_CODE_20, n_report, i);
        llr[i] = chain->setup->config.detector == LTEA_PUCCH_JOINT
                     ? ltea_pucch_posterior_llr(&chain->metrics, n_bits, mask)
                     : chain->report_llr[i];
    }
}
