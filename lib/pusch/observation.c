/*
 * Prepares each data symbol for an equaliser that assumes white noise of one variance: by
 * interference rejection combining (IRC) if that is asked for, and by a weight for each antenna and
 * symbol.
 */
#include "core/check.h"
#include "core/vector.h"
#include "pusch/receiver.h"

static ltea_status whiten_rows(ltea_pusch_receiver *self, const pusch_plan *plan,
                               const ltea_cf32 *filters, size_t n_filters, ltea_cf32 *rows,
                               size_t n_columns)
{
    const unsigned n_rx = self->setup.config.n_rx;
    const size_t n_values = n_rx * n_columns * plan->width;
    LTEA_TRY(ltea_whiten(n_rx, plan->width, filters, n_filters, rows, n_values, self->scratch,
                         n_values));
    memcpy(rows, self->scratch, n_values * sizeof *rows);
    return LTEA_OK;
}

/* The channel's error comes from the same interference, so whitening serves for it too. */
static ltea_status whiten(ltea_pusch_receiver *self, reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    const unsigned n_rx = self->setup.config.n_rx;
    const bool given = subframe->known.covariances != NULL;
    const size_t n_cells = n_rx * n_rx;
    const size_t n_all = given ? subframe->known.n_covariances
                               : (plan->hopping ? LTEA_SLOTS : 1) * plan->grant.n_prb * n_cells;
    const bool per_slot = given ? n_all > plan->width * n_cells : plan->hopping;
    const size_t n_filters = per_slot ? n_all / LTEA_SLOTS : n_all;
    LTEA_TRY(ltea_whitening_filters(n_rx, given ? subframe->known.covariances : self->covariances,
                                    n_all, self->filters, n_all));
    ltea_vector()->scale(self->filters, given ? 1 / subframe->gain : 1, self->filters, n_all);

    const float white = (float)subframe->report.noise_variance;
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        const ltea_cf32 *const filters =
            self->filters + (per_slot ? slot_of(plan, index) * n_filters : 0);
        LTEA_TRY(whiten_rows(self, plan, filters, n_filters, received_at(self, plan, index), 1));
        LTEA_TRY(whiten_rows(self, plan, filters, n_filters, channel_at(self, plan, index),
                             subframe->per_antenna ? self->setup.config.n_tx : plan->n_layers));
        subframe->noise[index] = white > 0 ? subframe->noise[index] / white : 1;
    }
    return LTEA_OK;
}

static float row_power(const ltea_pusch_receiver *self, const reception *subframe, size_t rx,
                       unsigned symbol)
{
    const size_t width = subframe->plan.width;
    ltea_pusch_gather(self, subframe, subframe->grid + rx * self->setup.carrier.n_elements, 1,
                      symbol, self->scratch, width);
    return (float)(ltea_vector()->energy(self->scratch, width) / (double)width);
}

/* Decides for each DMRS symbol that is noisier than the other slot's whether its data are too. */
static void set_data_noise(const ltea_pusch_receiver *self, reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    for (size_t input = 0; input < self->setup.config.n_rx * LTEA_SLOTS; input++) {
        const size_t rx = input / LTEA_SLOTS;
        const size_t slot = input % LTEA_SLOTS;
        const float clean = antenna_variance(subframe, rx);
        float noise = LTEA_MAX(subframe->pilot_noise[rx][slot], clean);
        if (noise > clean) {
            /* A burst may reach into the symbols next to the DMRS, so these are two away. */
            const unsigned pilot = plan->pilot_symbols[slot];
            const float data_power = fminf(row_power(self, subframe, rx, pilot - 2),
                                           row_power(self, subframe, rx, pilot + 2));
            noise =
                noise_beside_pilot(noise, clean, row_power(self, subframe, rx, pilot), data_power);
        }
        subframe->data_noise[rx][slot] = noise;
    }
}

ltea_status ltea_pusch_gather_data(ltea_pusch_receiver *self, reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    set_data_noise(self, subframe);
    for (size_t index = 0; !subframe->just_in_time && index < plan->n_data_symbols; index++) {
        ltea_pusch_gather(self, subframe, subframe->grid, self->setup.config.n_rx,
                          plan->data_symbols[index], received_at(self, plan, index), plan->width);
    }
    return ltea_pusch_apply_precoders(self, subframe);
}

observed_symbol ltea_pusch_symbol_at(const ltea_pusch_receiver *self, const reception *subframe,
                                     size_t index)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t place = subframe->just_in_time ? 0 : index;
    return (observed_symbol){
        .received = received_at(self, plan, place),
        .channel = channel_at(self, plan, place),
        .n_rx = self->setup.config.n_rx,
        .n_columns = subframe->per_antenna ? self->setup.config.n_tx : plan->n_layers,
        .width = plan->width,
        .is_coded = subframe->per_antenna,
    };
}

/* The channel's error on an antenna is in proportion to the noise on its DMRS. */
void ltea_pusch_expected_noise(const ltea_pusch_receiver *self, const reception *subframe,
                               size_t index, antenna_noise *expected)
{
    const float common = (float)subframe->report.noise_variance;
    const float error_share = common > 0 ? subframe->noise[index] / common - 1 : 0;
    for (size_t rx = 0; rx < self->setup.config.n_rx; rx++) {
        expected[rx] = (antenna_noise){subframe->data_noise[rx][slot_of(&subframe->plan, index)],
                                       error_share * antenna_variance(subframe, rx)};
    }
}

/* Noise that the host has stated is taken as true. */
static void weigh_symbol(const ltea_pusch_receiver *self, const reception *subframe, size_t index)
{
    if (subframe->known.response != NULL) {
        return;
    }
    antenna_noise expected[LTEA_MAX_RX];
    ltea_pusch_expected_noise(self, subframe, index, expected);
    for (size_t rx = 0; rejects_interference(self, subframe) && rx < self->setup.config.n_rx;
         rx++) {
        expected[rx] = (antenna_noise){1, subframe->noise[index] - 1};
    }
    const observed_symbol symbol = ltea_pusch_symbol_at(self, subframe, index);
    ltea_weigh_antennas(&symbol, expected, subframe->noise[index]);
}

ltea_status ltea_pusch_observe(ltea_pusch_receiver *self, reception *subframe)
{
    LTEA_TRY(ltea_pusch_gather_data(self, subframe));
    if (rejects_interference(self, subframe)) {
        LTEA_TRY(whiten(self, subframe));
    }
    for (size_t index = 0; !subframe->just_in_time && index < subframe->plan.n_data_symbols;
         index++) {
        weigh_symbol(self, subframe, index);
    }
    return LTEA_OK;
}

ltea_status ltea_pusch_observe_symbol(ltea_pusch_receiver *self, reception *subframe, size_t index)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_rx = self->setup.config.n_rx;
    float error = 0;
    ltea_pusch_gather(self, subframe, subframe->grid, n_rx, plan->data_symbols[index],
                      self->received, plan->width);
    LTEA_TRY(ltea_estimator_response(self->estimator, plan->data_symbols[index], self->channel,
                                     n_rx * plan->n_layers * plan->width, &error));
    subframe->noise[index] += error;
    weigh_symbol(self, subframe, index);
    return LTEA_OK;
}
