/* Estimates the channel again, with the decoder's soft symbols as more pilots. */
#include "core/check.h"
#include "core/vector.h"
#include "pusch/receiver.h"

#include <float.h>

/* How much each data symbol of a slot says about the channel, where a pilot says 1. */
typedef struct evidence {
    size_t first, end; /* The slot's data symbols. */
    float weights[MAX_DATA_SYMBOLS];
    float totals[LTEA_MAX_LAYERS];
    float pilot_share;
} evidence;

/* What is unknown about a symbol acts as noise. */
static evidence weigh_slot(const ltea_pusch_receiver *self, const reception *subframe, size_t slot)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t half = self->setup.carrier.n_symbols / LTEA_SLOTS - 1;
    const size_t per_row = count_row_variances(plan);
    const double snr = subframe->report.signal_power / (subframe->report.noise_variance + 1e-30);
    evidence slot_has = {.first = slot * half, .end = slot == 0 ? half : plan->n_data_symbols};
    for (size_t index = slot_has.first; index < slot_has.end; index++) {
        const size_t first_row = index * plan->n_layers;
        double unknown = 0;
        for (size_t i = 0; i < plan->n_layers * per_row; i++) {
            unknown += self->priors.variances[first_row * per_row + i];
        }
        slot_has.weights[index] =
            (float)(1 / (1 + snr * unknown / (double)(plan->n_layers * per_row)));
        for (size_t layer = 0; layer < plan->n_layers; layer++) {
            const double energy = ltea_vector()->energy(
                self->priors.means + (first_row + layer) * plan->width, plan->width);
            slot_has.totals[layer] += slot_has.weights[index] * (float)energy / (float)plan->width;
        }
    }
    for (size_t layer = 0; layer < plan->n_layers; layer++) {
        slot_has.totals[layer] += 1;
        slot_has.pilot_share += 1 / slot_has.totals[layer] / (float)plan->n_layers;
    }
    return slot_has;
}

/* Adds each layer's channel times its row of `sent`, the rows lying `stride` apart. */
static void add_expected(const pusch_plan *plan, const ltea_cf32 *channel, const ltea_cf32 *sent,
                         size_t stride, ltea_cf32 *sum)
{
    for (size_t layer = 0; layer < plan->n_layers; layer++) {
        ltea_vector()->multiply_add(channel + layer * plan->width, sent + layer * stride, sum,
                                    plan->width);
    }
}

/*
 * Replaces one received pilot by what the estimate predicts, plus the weighted mean of what it gets
 * wrong over the whole slot. That is a pilot with less noise, for the same estimator.
 */
static void clean_pilot(ltea_pusch_receiver *self, const reception *subframe,
                        const evidence *slot_has, size_t slot, size_t rx)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const pusch_plan *const plan = &subframe->plan;
    const size_t width = plan->width;
    const size_t antenna = rx * plan->n_layers * width;
    const ltea_cf32 *const pilots = self->pilots + slot * width;
    ltea_cf32 *const pilot = self->scratch + (rx * LTEA_SLOTS + slot) * width;
    ltea_cf32 *const rest = self->scratch + self->setup.config.n_rx * LTEA_SLOTS * width;
    ltea_cf32 *const term = rest + width;
    memset(rest, 0, width * sizeof *rest);
    add_expected(plan, channel_at(self, plan, plan->n_data_symbols + slot) + antenna, pilots,
                 LTEA_SLOTS * width, rest);
    vector->scale(pilot, slot_has->pilot_share, pilot, width);
    vector->accumulate(rest, (ltea_cf32){1 - slot_has->pilot_share, 0}, pilot, width);
    /* The rows are weighted by their noise. The antenna's share of that is undone, and a burst's
     * stays. */
    const float unweight =
        sqrtf(antenna_variance(subframe, rx) / ((float)subframe->report.noise_variance + FLT_MIN));
    for (size_t index = slot_has->first; index < slot_has->end; index++) {
        const ltea_cf32 *const data = self->priors.means + index * plan->n_layers * width;
        vector->scale(received_at(self, plan, index) + rx * width, -1, rest, width);
        add_expected(plan, channel_at(self, plan, index) + antenna, data, width, rest);
        for (size_t layer = 0; layer < plan->n_layers; layer++) {
            vector->multiply_conj(rest, data + layer * width, term, width);
            vector->multiply(term, pilots + layer * LTEA_SLOTS * width, term, width);
            vector->accumulate(
                term,
                (ltea_cf32){-unweight * slot_has->weights[index] / slot_has->totals[layer], 0},
                pilot, width);
        }
    }
}

ltea_status ltea_pusch_reestimate(ltea_pusch_receiver *self, reception *subframe)
{
    ltea_pusch_gather_pilots(self, subframe);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const evidence slot_has = weigh_slot(self, subframe, slot);
        for (size_t rx = 0; rx < self->setup.config.n_rx; rx++) {
            clean_pilot(self, subframe, &slot_has, slot, rx);
        }
    }
    LTEA_TRY(ltea_pusch_estimate_pilots(self, subframe, false));
    return ltea_pusch_observe(self, subframe);
}
