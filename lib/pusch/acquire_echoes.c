/* The synchroniser's step for echoes that come later than the estimator usually looks. */
#include "core/check.h"
#include "pusch/acquisition.h"
#include "pusch/echo_test.h"

#include <string.h>

/* How much later than usual echoes are sought: to 23 us with the normal prefix. */
#define ECHO_MARGIN_NS 16000.0
/* The ICI of fast fading imitates echoes of up to this share of the signal (600 Hz gives 0.08%). */
#define LEAST_ECHO_SHARE 0.002
/* Direct paths with less than this share leave no ripple to test, and could not be decoded alone.
 */
#define LEAST_DIRECT_SHARE 0.05
/* The log-likelihood ratio by which the data have to speak for echoes, or against them. */
#define ECHO_EVIDENCE 2.0

static ltea_status estimate_with_margin(acquisition *now, double margin_ns)
{
    now->subframe->echo_margin_ns = margin_ns;
    return ltea_acquire_estimate(now, now->subframe->removed_offset_hz, now->source.has_ici);
}

/* The data symbol just before a slot's DMRS, whose channel stands for the whole slot's. */
static size_t mid_slot(const pusch_plan *plan, size_t slot)
{
    return plan->pilot_symbols[slot] - 1 - slot;
}

/* The receiver's `direct_channel` holds each slot's channel without the echoes. */
static double weigh_echoes(const ltea_pusch_receiver *self, const reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    double evidence = 0;
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        const size_t slot = slot_of(plan, index);
        observed_symbol symbol = ltea_pusch_symbol_at(self, subframe, index);
        symbol.channel = channel_at(self, plan, mid_slot(plan, slot));
        antenna_noise expected[LTEA_MAX_RX];
        ltea_pusch_expected_noise(self, subframe, index, expected);
        evidence += ltea_echo_evidence(
            &symbol, self->direct_channel + slot * symbol.n_rx * symbol.n_columns * symbol.width,
            expected);
    }
    return evidence;
}

ltea_status ltea_seek_echoes(acquisition *now)
{
    ltea_pusch_receiver *const self = now->receiver;
    reception *const subframe = now->subframe;
    if (self->setup.config.estimation != LTEA_ESTIMATION_ADAPTIVE || subframe->echo_margin_ns > 0 ||
        !ltea_residual_suggests_echo(&subframe->residual)) {
        return LTEA_OK;
    }
    /* The test needs the channel of several symbols at once. */
    subframe->just_in_time = false;
    ltea_acquire_correct_data(now);
    LTEA_TRY(estimate_with_margin(now, 0));
    LTEA_TRY(ltea_pusch_apply_precoders(self, subframe));
    const double noise_without = subframe->report.noise_variance;
    const double direct_power = subframe->report.signal_power;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const observed_symbol symbol =
            ltea_pusch_symbol_at(self, subframe, mid_slot(&subframe->plan, slot));
        const size_t n_values = symbol.n_rx * symbol.n_columns * symbol.width;
        memcpy(self->direct_channel + slot * n_values, symbol.channel,
               n_values * sizeof *symbol.channel);
    }

    LTEA_TRY(estimate_with_margin(now, ECHO_MARGIN_NS));
    const double explained = noise_without - subframe->report.noise_variance;
    if (explained < WORTHWHILE_SHARE * noise_without ||
        explained < LEAST_ECHO_SHARE * subframe->report.signal_power) {
        return estimate_with_margin(now, 0);
    }
    if (direct_power < LEAST_DIRECT_SHARE * explained && !rejects_interference(self, subframe)) {
        return LTEA_OK;
    }
    LTEA_TRY(ltea_pusch_gather_data(self, subframe));
    /* Interference rejection expects other users, so there an echo has to be proven. */
    const double needed = rejects_interference(self, subframe) ? ECHO_EVIDENCE : -ECHO_EVIDENCE;
    return weigh_echoes(self, subframe) > needed ? LTEA_OK : estimate_with_margin(now, 0);
}
