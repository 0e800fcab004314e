/* The channel of each data symbol, and the noise, from the DMRS of each cluster in turn. */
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

/* One cluster's DMRS, cut out of the allocation's. */
typedef struct cluster_pilots {
    ltea_pilot_layout layout;
    ltea_cf32 *received; /* [rx][slot][subcarrier] */
    ltea_cf32 *sent;     /* [layer][slot][subcarrier] */
    ltea_cf32 *spare;    /* Room for a response, and two more rows. */
} cluster_pilots;

/* Adds to the subframe's sums what the estimate leaves of one slot's DMRS. */
static ltea_status add_residual(ltea_pusch_receiver *self, reception *subframe,
                                const cluster_pilots *pilots, size_t slot, const float *noise,
                                fitted_pilot fit)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t width = fit.width;
    const size_t n_layers = pilots->layout.n_layers;
    const size_t n_response = self->setup.config.n_rx * n_layers * width;
    ltea_cf32 *const expected = pilots->spare + n_response;
    LTEA_TRY(ltea_estimator_response(self->estimator, subframe->plan.pilot_symbols[slot],
                                     pilots->spare, n_response, NULL));
    fit.sent = pilots->sent + slot * width;
    fit.expected = expected;
    fit.residual = expected + width;
    for (size_t rx = 0; rx < self->setup.config.n_rx; rx++) {
        const ltea_cf32 *const response = pilots->spare + rx * n_layers * width;
        memset(expected, 0, 2 * width * sizeof *expected);
        for (size_t layer = 0; layer < n_layers; layer++) {
            const bool is_own = layer + pilots->layout.n_partner_layers < n_layers;
            vector->multiply_add(response + layer * width, fit.sent + layer * LTEA_SLOTS * width,
                                 is_own ? expected : fit.residual, width);
        }
        vector->scale(fit.residual, -1, fit.residual, width);
        vector->accumulate(expected, (ltea_cf32){-1, 0}, fit.residual, width);
        vector->accumulate(pilots->received + (rx * LTEA_SLOTS + slot) * width, (ltea_cf32){1, 0},
                           fit.residual, width);
        fit.noise_variance = noise[rx * LTEA_SLOTS + slot];
        if (fit.noise_variance > 0) {
            ltea_residual_add(&fit, ici_skew(&self->setup.carrier, subframe->window),
                              &subframe->residual);
        }
    }
    return LTEA_OK;
}

/* Adds the cluster's share to the subframe's report, antenna noise and residual. */
static ltea_status add_measurements(ltea_pusch_receiver *self, reception *subframe,
                                    const cluster_pilots *pilots,
                                    const ltea_estimator_result *report)
{
    const size_t width = pilots->layout.n_subcarriers;
    const size_t n_inputs = self->setup.config.n_rx * LTEA_SLOTS;
    const double share = (double)width / (double)subframe->plan.width;
    subframe->report.signal_power += share * report->signal_power;
    subframe->report.noise_variance += share * report->noise_variance;
    subframe->report.timing_offset_ns += share * report->timing_offset_ns;
    subframe->report.frequency_offset_hz += share * report->frequency_offset_hz;
    float noise[LTEA_MAX_RX * LTEA_SLOTS];
    LTEA_TRY(ltea_estimator_noise(self->estimator, noise, n_inputs));
    for (size_t input = 0; input < n_inputs; input++) {
        subframe->pilot_noise[input / LTEA_SLOTS][input % LTEA_SLOTS] +=
            (float)share * noise[input];
    }
    /* Least squares fits the DMRS exactly, and leaves no residual. */
    if (self->setup.config.estimation == LTEA_ESTIMATION_LEAST_SQUARES) {
        return LTEA_OK;
    }
    const fitted_pilot fit = {
        .width = width,
        .fitted_share = (double)(report->n_paths * pilots->layout.n_layers) / (double)width,
        .mean_delay_ns = report->timing_offset_ns,
    };
    LTEA_TRY(add_residual(self, subframe, pilots, 0, noise, fit));
    return add_residual(self, subframe, pilots, 1, noise, fit);
}

static ltea_status estimate_cluster(ltea_pusch_receiver *self, reception *subframe,
                                    const cluster *part, bool as_received)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_rx = self->setup.config.n_rx;
    const size_t n_received = n_rx * LTEA_SLOTS * part->width;
    const unsigned n_layers = count_pilot_layers(&self->setup, plan);
    const size_t n_sent = n_layers * LTEA_SLOTS * part->width;
    ltea_cf32 *const received = self->scratch + n_rx * LTEA_SLOTS * plan->width;
    const cluster_pilots pilots = {
        .layout =
            {
                .size = sizeof pilots.layout,
                .n_subcarriers = (unsigned)part->width,
                .hopping = plan->hopping,
                .n_layers = n_layers,
                .n_partner_layers = plan->grant.partner != NULL,
                .echo_margin_ns = subframe->echo_margin_ns,
            },
        .received = received,
        .sent = received + n_received,
        .spare = received + n_received + n_sent,
    };
    cut_rows(self->scratch, n_rx * LTEA_SLOTS, plan->width, part, pilots.received);
    cut_rows(self->pilots, n_layers * LTEA_SLOTS, plan->width, part, pilots.sent);
    ltea_estimator_result report = {.size = sizeof report};
    LTEA_TRY(ltea_estimate_channel(self->estimator, &pilots.layout, pilots.received, n_received,
                                   pilots.sent, n_sent, &report));
    if (as_received) {
        LTEA_TRY(add_measurements(self, subframe, &pilots, &report));
    }
    if (self->setup.config.reject_interference) {
        /* Clusters do not hop, so the next may overwrite this one's second slot. */
        const size_t n_cells = n_rx * n_rx;
        LTEA_TRY(ltea_estimator_covariance(
            self->estimator, self->covariances + part->first / LTEA_PRB_SUBCARRIERS * n_cells,
            LTEA_SLOTS * part->width / LTEA_PRB_SUBCARRIERS * n_cells));
    }
    return subframe->just_in_time ? LTEA_OK : read_responses(self, subframe, part, pilots.spare);
}

ltea_status ltea_pusch_estimate_pilots(ltea_pusch_receiver *self, reception *subframe,
                                       bool as_received)
{
    const pusch_plan *const plan = &subframe->plan;
    if (as_received) {
        subframe->report = (ltea_estimator_result){.size = sizeof subframe->report};
        subframe->residual = (pilot_residual){0};
        memset(subframe->pilot_noise, 0, sizeof subframe->pilot_noise);
    }
    memset(subframe->noise, 0, sizeof subframe->noise);
    for (size_t i = 0; i < plan->n_clusters; i++) {
        LTEA_TRY(estimate_cluster(self, subframe, &plan->clusters[i], as_received));
    }
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        subframe->noise[index] += (float)subframe->report.noise_variance;
    }
    return LTEA_OK;
}
