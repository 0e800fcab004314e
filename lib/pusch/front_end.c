/* From a resource grid to each data symbol's observations, channel and noise. */
#include "core/check.h"
#include "core/vector.h"
#include "pusch/receiver.h"

/* Copies a symbol's allocation from each of several grids to rows that lie `stride` apart. */
static void gather(const ltea_pusch_receiver *self, const reception *subframe,
                   const ltea_cf32 *grids, size_t n_grids, unsigned symbol, ltea_cf32 *rows,
                   size_t stride)
{
    for (size_t i = 0; i < n_grids; i++) {
        ltea_vector()->scale(grids + i * self->setup.carrier.n_elements +
                                 subframe->plan.offsets[symbol],
                             subframe->gain, rows + i * stride, subframe->plan.width);
    }
}

/* The mean power in the allocation's pilot symbols. */
static double pilot_power(const ltea_pusch_receiver *self, const pusch_plan *plan,
                          const ltea_cf32 *grids, size_t n_grids)
{
    double energy = 0;
    for (size_t i = 0; i < n_grids * LTEA_SLOTS; i++) {
        energy += ltea_vector()->energy(grids + i / LTEA_SLOTS * self->setup.carrier.n_elements +
                                            plan->offsets[plan->pilot_symbols[i % LTEA_SLOTS]],
                                        plan->width);
    }
    return energy / (double)(n_grids * LTEA_SLOTS * plan->width);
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
            const float own = ltea_vector()->peak(
                grids + i * self->setup.carrier.n_elements + plan->offsets[symbol], plan->width);
            peak = LTEA_MAX(peak, own);
        }
    }
    return peak;
}

ltea_status ltea_pusch_estimate(ltea_pusch_receiver *self, reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_rx = self->setup.config.n_rx;
    const size_t n_pilots = LTEA_SLOTS * plan->width;
    subframe->gain = gain_for(peak_of(self, plan, subframe->grid, n_rx));
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        gather(self, subframe, subframe->grid, n_rx, plan->pilot_symbols[slot],
               self->received + slot * plan->width, n_pilots);
    }
    const ltea_pilot_layout layout = {
        .size = sizeof layout,
        .n_subcarriers = (unsigned)plan->width,
        .hopping = plan->hopping,
    };
    subframe->report.size = sizeof subframe->report;
    LTEA_TRY(ltea_pusch_pilots(&self->setup, plan, self->pilots));
    return ltea_estimate_channel(self->estimator, &layout, self->received, n_rx * n_pilots,
                                 self->pilots, n_pilots, &subframe->report);
}

void ltea_pusch_adopt_channel(const ltea_pusch_receiver *self, reception *subframe,
                              float noise_variance)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_rx = self->setup.config.n_rx;
    subframe->gain =
        gain_for(peak_of(self, plan, subframe->grid, n_rx) +
                 peak_of(self, plan, subframe->known_channel, n_rx) + sqrtf(noise_variance));
    const double squared_gain = (double)subframe->gain * subframe->gain;
    subframe->report.noise_variance = noise_variance * squared_gain;
    subframe->report.signal_power =
        pilot_power(self, plan, subframe->known_channel, n_rx) * squared_gain;
}

ltea_status ltea_pusch_observe(ltea_pusch_receiver *self, const reception *subframe,
                               unsigned symbol, float *noise_variance)
{
    const size_t n_rx = self->setup.config.n_rx;
    const size_t width = subframe->plan.width;
    float channel_error = 0;
    gather(self, subframe, subframe->grid, n_rx, symbol, self->received, width);
    if (subframe->known_channel != NULL) {
        gather(self, subframe, subframe->known_channel, n_rx, symbol, self->channel, width);
    } else {
        LTEA_TRY(ltea_estimator_response(self->estimator, symbol, self->channel, n_rx * width,
                                         &channel_error));
    }
    *noise_variance = (float)subframe->report.noise_variance + channel_error;
    return LTEA_OK;
}
