/* Reads the allocation out of resource grids, at a safe scale: the DMRS, or a channel that is
 * known. */
#include "core/check.h"
#include "core/vector.h"
#include "pusch/receiver.h"

void ltea_pusch_gather(const ltea_pusch_receiver *self, const reception *subframe,
                       const ltea_cf32 *grids, size_t n_grids, unsigned symbol, ltea_cf32 *rows,
                       size_t stride)
{
    const pusch_plan *const plan = &subframe->plan;
    for (size_t i = 0; i < n_grids; i++) {
        const ltea_cf32 *const start =
            grids + i * self->setup.carrier.n_elements + plan->offsets[symbol];
        for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
            ltea_vector()->scale(start + c->shift, subframe->gain, rows + i * stride + c->first,
                                 c->width);
        }
    }
}

/* Scaling by the peak keeps every later square and product in range, whatever the input. */
static float gain_for(float peak)
{
    return 1 / LTEA_MAX(peak, 1e-36F);
}

static float peak_of(const ltea_pusch_receiver *self, const pusch_plan *plan,
                     const ltea_cf32 *grids, size_t n_grids)
{
    float peak = 0;
    for (size_t i = 0; i < n_grids; i++) {
        for (size_t symbol = 0; symbol < self->setup.carrier.n_symbols; symbol++) {
            const ltea_cf32 *const start =
                grids + i * self->setup.carrier.n_elements + plan->offsets[symbol];
            for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
                const float own = ltea_vector()->peak(start + c->shift, c->width);
                peak = LTEA_MAX(peak, own);
            }
        }
    }
    return peak;
}

void ltea_pusch_gather_pilots(ltea_pusch_receiver *self, const reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        ltea_pusch_gather(self, subframe, subframe->grid, self->setup.config.n_rx,
                          plan->pilot_symbols[slot], self->scratch + slot * plan->width,
                          LTEA_SLOTS * plan->width);
    }
}

ltea_status ltea_pusch_prepare_estimate(ltea_pusch_receiver *self, reception *subframe,
                                        const ltea_cf32 *grid)
{
    subframe->gain = gain_for(peak_of(self, &subframe->plan, grid, self->setup.config.n_rx));
    return ltea_pusch_pilots(&self->setup, &subframe->plan, self->pilots);
}

ltea_status ltea_pusch_estimate(ltea_pusch_receiver *self, reception *subframe)
{
    subframe->per_antenna = pilots_are_per_antenna(&subframe->plan);
    ltea_pusch_gather_pilots(self, subframe);
    return ltea_pusch_estimate_pilots(self, subframe, true);
}

void ltea_pusch_adopt_channel(ltea_pusch_receiver *self, reception *subframe)
{
    const ltea_cf32 *const response = subframe->known.response;
    const float noise_variance = subframe->known.noise_variance;
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_rx = self->setup.config.n_rx;
    const size_t n_links = n_rx * count_columns(&self->setup, plan);
    subframe->gain = gain_for(peak_of(self, plan, subframe->grid, n_rx) +
                              peak_of(self, plan, response, n_links) + sqrtf(noise_variance));
    const double squared_gain = (double)subframe->gain * subframe->gain;
    const size_t n_users = plan->grant.partner != NULL ? 2 : 1;
    const size_t per_user = n_links / n_users;
    subframe->report.noise_variance = noise_variance * squared_gain;

    subframe->per_antenna = self->setup.config.n_tx > 1;
    subframe->just_in_time = false;
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        subframe->noise[index] = (float)subframe->report.noise_variance;
        for (size_t user = 0; user < n_users; user++) {
            ltea_pusch_gather(
                self, subframe, response + user * per_user * self->setup.carrier.n_elements,
                per_user, plan->data_symbols[index],
                channel_at(self, plan, index) + user * plan->width, n_users * plan->width);
        }
    }
    const size_t n_values = n_links * plan->width;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const ltea_cf32 *const mid_slot =
            channel_at(self, plan, (2 * slot + 1) * plan->n_data_symbols / 4);
        subframe->report.signal_power += (double)n_users *
                                         ltea_vector()->energy(mid_slot, n_values) /
                                         (double)(LTEA_SLOTS * n_values);
    }
}

ltea_status ltea_pusch_apply_precoders(ltea_pusch_receiver *self, reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    if (!subframe->per_antenna || plan->grant.diversity != LTEA_DIVERSITY_NONE) {
        return LTEA_OK;
    }
    subframe->per_antenna = false;
    precoding how;
    ltea_pusch_precoding(&self->setup, plan, &how);
    const size_t per_column = how.shape.n_rx * plan->width;
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        ltea_cf32 *const channel = channel_at(self, plan, index);
        LTEA_TRY(ltea_precode_channel(&how.shape, how.matrices, how.n_values, channel,
                                      how.shape.n_tx * per_column, self->scratch,
                                      plan->n_layers * per_column));
        memcpy(channel, self->scratch, plan->n_layers * per_column * sizeof *channel);
    }
    return LTEA_OK;
}
