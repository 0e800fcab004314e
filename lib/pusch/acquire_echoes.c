#include "pusch/acquire_echoes.h"

#include "base/check.h"
#include "pusch/echo_test.h"

#include <string.h>

/* The ICI of fast fading imitates echoes of up to this share of the signal (600 Hz gives 0.08%). */
#define LEAST_ECHO_SHARE 0.002
/* Direct paths with less than this share leave no ripple to test, and could not be decoded alone.
 */
#define LEAST_DIRECT_SHARE 0.05
/* The log-likelihood ratio by which the data have to speak for echoes, or against them. */
#define ECHO_EVIDENCE 2.0

static ltea_status estimate_with_margin(acquisition *now, double margin_ns)
{
    now->probes.estimator->echo_margin_ns = margin_ns;
    return ltea_acquire_estimate(now, now->result->removed_hz, now->source.has_ici);
}

static size_t channel_length(const pusch_plan *plan)
{
    return count_rx(plan) * count_columns(plan) * plan->width;
}

/* Keeps the channel of the data symbol just before each DMRS, which stands for its whole slot. */
static ltea_status keep_channels(const acquisition *now, const link_state *state,
                                 ltea_cf32 *channels)
{
    const size_t n_values = channel_length(now->plan);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        observed_symbol symbol;
        float error = 0;
        LTEA_TRY(ltea_fetch_symbol(now->probes.observer, now->plan, state,
                                   now->plan->pilot_symbols[slot] - 1 - slot, &symbol, &error));
        memcpy(channels + slot * n_values, symbol.channel, n_values * sizeof *channels);
    }
    return LTEA_OK;
}

/* Sums the evidence of all data symbols for the latest estimate's echoes. The direct channel is
 * set. */
static ltea_status weigh_echoes(const acquisition *now, const link_state *state, double *evidence)
{
    const pusch_plan *const plan = now->plan;
    LTEA_TRY(keep_channels(now, state, now->buffers->echo_channel));
    *evidence = 0;
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        const size_t first = slot_of(plan, index) * channel_length(plan);
        observed_symbol symbol;
        float error = 0;
        antenna_noise expected[LTEA_MAX_RX];
        LTEA_TRY(ltea_fetch_symbol(now->probes.observer, plan, state, index, &symbol, &error));
        ltea_expected_noise(state, index, &symbol, expected);
        symbol.channel = now->buffers->echo_channel + first;
        *evidence += ltea_echo_evidence(&symbol, now->buffers->direct_channel + first, expected);
    }
    return LTEA_OK;
}

ltea_status ltea_seek_echoes(acquisition *now)
{
    const dmrs_report *const report = &now->result->report;
    if (now->plan->setup->config.estimation != LTEA_ESTIMATION_ADAPTIVE ||
        now->probes.estimator->echo_margin_ns > 0 ||
        !ltea_residual_suggests_echo(&report->residual)) {
        return LTEA_OK;
    }
    const ltea_estimator_result direct = report->total;
    link_state state = ltea_acquire_state(now);
    LTEA_TRY(keep_channels(now, &state, now->buffers->direct_channel));

    LTEA_TRY(estimate_with_margin(now, ECHO_MARGIN_NS));
    const double explained = direct.noise_variance - report->total.noise_variance;
    if (explained < WORTHWHILE_SHARE * direct.noise_variance ||
        explained < LEAST_ECHO_SHARE * report->total.signal_power) {
        return estimate_with_margin(now, 0);
    }
    /* Interference rejection expects other users, so there an echo has to be proven. */
    const bool rejects = state.covariances.values != NULL;
    if (direct.signal_power < LEAST_DIRECT_SHARE * explained && !rejects) {
        return LTEA_OK;
    }
    double evidence = 0;
    state = ltea_acquire_state(now);
    LTEA_TRY(weigh_echoes(now, &state, &evidence));
    return evidence > (rejects ? ECHO_EVIDENCE : -ECHO_EVIDENCE) ? LTEA_OK
                                                                 : estimate_with_margin(now, 0);
}
