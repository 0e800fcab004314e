/* The channel of each data symbol from the pilots, and again from the pilots and the soft data. */
#include "core/check.h"
#include "core/vector.h"
#include "pusch/receiver.h"

static void cut_rows(const ltea_cf32 *rows, size_t n_rows, size_t width, const cluster *part,
                     ltea_cf32 *out)
{
    for (size_t row = 0; row < n_rows; row++) {
        memcpy(out + row * part->width, rows + row * width + part->first,
               part->width * sizeof *out);
    }
}

/* Copies the estimator's responses into a cluster's columns, and adds their errors to the noise. */
static ltea_status read_responses(ltea_pusch_receiver *self, reception *subframe,
                                  const cluster *part, ltea_cf32 *spare)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_layers = count_pilot_layers(&self->setup, plan);
    const size_t n_rows = self->setup.config.n_rx * n_layers;
    const size_t n_symbols =
        plan->n_data_symbols + (self->setup.config.reestimate ? LTEA_SLOTS : 0);
    const bool in_place = plan->n_clusters == 1 && !pilots_are_per_antenna(plan);
    const float amplitude = pilots_are_per_antenna(plan) ? sqrtf((float)n_layers) : 1;
    for (size_t index = 0; index < n_symbols; index++) {
        const bool is_data = index < plan->n_data_symbols;
        const unsigned symbol =
            is_data ? plan->data_symbols[index] : plan->pilot_symbols[index - plan->n_data_symbols];
        ltea_cf32 *const channel = channel_at(self, plan, index);
        float error = 0;
        LTEA_TRY(ltea_estimator_response(self->estimator, symbol, in_place ? channel : spare,
                                         n_rows * part->width, &error));
        for (size_t row = 0; !in_place && row < n_rows; row++) {
            ltea_vector()->scale(spare + row * part->width, amplitude,
                                 channel + row * plan->width + part->first, part->width);
        }
        if (is_data) {
            subframe->noise[index] += error * (float)part->width / (float)plan->width;
        }
    }
    return LTEA_OK;
}

/* Adds the cluster's share to the report. */
static ltea_status estimate_cluster(ltea_pusch_receiver *self, reception *subframe,
                                    const cluster *part, ltea_estimator_result *sum)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_rx = self->setup.config.n_rx;
    const ltea_pilot_layout layout = {
        .size = sizeof layout,
        .n_subcarriers = (unsigned)part->width,
        .hopping = plan->hopping,
        .n_layers = count_pilot_layers(&self->setup, plan),
        .n_partner_layers = plan->grant.partner != NULL,
    };
    const size_t n_received = n_rx * LTEA_SLOTS * part->width;
    ltea_cf32 *const received = self->scratch + n_rx * LTEA_SLOTS * plan->width;
    ltea_cf32 *const pilots = received + n_received;
    cut_rows(self->scratch, n_rx * LTEA_SLOTS, plan->width, part, received);
    cut_rows(self->pilots, layout.n_layers * LTEA_SLOTS, plan->width, part, pilots);
    ltea_estimator_result report = {.size = sizeof report};
    LTEA_TRY(ltea_estimate_channel(self->estimator, &layout, received, n_received, pilots,
                                   layout.n_layers * LTEA_SLOTS * part->width, &report));
    const double share = (double)part->width / (double)plan->width;
    sum->signal_power += share * report.signal_power;
    sum->noise_variance += share * report.noise_variance;
    sum->timing_offset_ns += share * report.timing_offset_ns;
    sum->frequency_offset_hz += share * report.frequency_offset_hz;
    if (self->setup.config.reject_interference) {
        /* Clusters do not hop, so the next may overwrite this one's second slot. */
        const size_t n_cells = n_rx * n_rx;
        LTEA_TRY(ltea_estimator_covariance(
            self->estimator, self->covariances + part->first / LTEA_PRB_SUBCARRIERS * n_cells,
            LTEA_SLOTS * part->width / LTEA_PRB_SUBCARRIERS * n_cells));
    }
    return subframe->just_in_time ? LTEA_OK : read_responses(self, subframe, part, received);
}

ltea_status ltea_pusch_estimate_pilots(ltea_pusch_receiver *self, reception *subframe,
                                       ltea_estimator_result *report)
{
    const pusch_plan *const plan = &subframe->plan;
    *report = (ltea_estimator_result){.size = sizeof *report};
    memset(subframe->noise, 0, sizeof subframe->noise);
    for (size_t i = 0; i < plan->n_clusters; i++) {
        LTEA_TRY(estimate_cluster(self, subframe, &plan->clusters[i], report));
    }
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        subframe->noise[index] += (float)subframe->report.noise_variance;
    }
    return LTEA_OK;
}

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
static void clean_pilot(ltea_pusch_receiver *self, const pusch_plan *plan, const evidence *slot_has,
                        size_t slot, size_t rx)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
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
    for (size_t index = slot_has->first; index < slot_has->end; index++) {
        const ltea_cf32 *const data = self->priors.means + index * plan->n_layers * width;
        vector->scale(received_at(self, plan, index) + rx * width, -1, rest, width);
        add_expected(plan, channel_at(self, plan, index) + antenna, data, width, rest);
        for (size_t layer = 0; layer < plan->n_layers; layer++) {
            vector->multiply_conj(rest, data + layer * width, term, width);
            vector->multiply(term, pilots + layer * LTEA_SLOTS * width, term, width);
            vector->accumulate(term,
                               (ltea_cf32){-slot_has->weights[index] / slot_has->totals[layer], 0},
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
            clean_pilot(self, &subframe->plan, &slot_has, slot, rx);
        }
    }
    ltea_estimator_result of_clean_pilots;
    return ltea_pusch_estimate_pilots(self, subframe, &of_clean_pilots);
}
