#include "pusch/link_state.h"

#include "dsp/vector.h"
#include "pusch/resource_map.h"

covariance_set ltea_known_covariances(const pusch_plan *plan, const ltea_pusch_knowledge *known,
                                      float gain)
{
    const size_t n_matrices = known->n_covariances / count_rx(plan) / count_rx(plan);
    const size_t n_slots = n_matrices > plan->width ? LTEA_SLOTS : 1;
    return (covariance_set){known->covariances, n_matrices / n_slots, n_slots, gain};
}

/*
 * The noise on the data of a slot whose DMRS is noisier than the antenna's other one. If the DMRS
 * also has that much more power than the data, a burst hit it alone. A burst may reach into the
 * symbols next to the DMRS, so it is compared with those two away.
 */
static float noise_beside_pilot(const pusch_plan *plan, const link_state *state, size_t rx,
                                size_t slot, float noisy)
{
    const ltea_cf32 *const grid = state->grid + rx * plan->setup->carrier.n_elements;
    const unsigned pilot = plan->pilot_symbols[slot];
    const double excess = ltea_allocation_power(plan, pilot, grid) -
                          fmin(ltea_allocation_power(plan, pilot - 2, grid),
                               ltea_allocation_power(plan, pilot + 2, grid));
    const float clean = state->antenna_noise[rx];
    return excess * state->gain * state->gain > (noisy - clean) / 2 ? clean : noisy;
}

link_state ltea_estimated_state(const pusch_plan *plan, const ltea_cf32 *grid, float gain,
                                const dmrs_estimator *estimator, const dmrs_report *report,
                                const ltea_pusch_knowledge *known)
{
    link_state state = {.grid = grid,
                        .gain = gain,
                        .origin = CHANNEL_ESTIMATED,
                        .estimator = estimator,
                        .noise = (float)report->total.noise_variance,
                        .covariances = ltea_known_covariances(plan, known, gain)};
    if (known->covariances == NULL && plan->setup->config.reject_interference) {
        state.covariances =
            (covariance_set){estimator->covariances, plan->width / LTEA_IRC_SUBCARRIERS,
                             plan->hopping ? LTEA_SLOTS : 1, 1};
    }
    for (size_t rx = 0; rx < count_rx(plan); rx++) {
        const float *const pilots = report->noise[rx];
        const float clean =
            pilots[0] > 0 && pilots[1] > 0 ? fminf(pilots[0], pilots[1]) : pilots[0] + pilots[1];
        state.antenna_noise[rx] = clean;
        float slots[LTEA_SLOTS];
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            slots[slot] = pilots[slot] > clean
                              ? noise_beside_pilot(plan, &state, rx, slot, pilots[slot])
                              : clean;
        }
        for (size_t index = 0; index < plan->n_data_symbols; index++) {
            state.symbol_noise[index][rx] = slots[slot_of(plan, index)];
        }
    }
    return state;
}

/* Sets the noise from one value, `[rx]` or `[data symbol][rx]`. The gain is set. */
static void take_noise(const pusch_plan *plan, const float *noise, size_t n_noise,
                       link_state *state)
{
    const size_t n_rx = count_rx(plan);
    double precision = 0;
    double n_live = 0;
    for (size_t rx = 0; rx < n_rx; rx++) {
        state->antenna_noise[rx] = INFINITY;
        for (size_t index = 0; index < plan->n_data_symbols; index++) {
            const float variance =
                (float)(noise[(index * n_rx + rx) % n_noise] * ((double)state->gain * state->gain));
            state->symbol_noise[index][rx] = variance;
            state->antenna_noise[rx] = fminf(state->antenna_noise[rx], variance);
        }
        precision += state->antenna_noise[rx] > 0 ? 1 / (double)state->antenna_noise[rx] : 0;
        n_live += state->antenna_noise[rx] > 0;
    }
    state->noise = n_live > 0 ? (float)(n_live / precision) : 0;
}

link_state ltea_known_state(const pusch_plan *plan, const ltea_cf32 *grid,
                            const ltea_pusch_knowledge *known)
{
    const size_t n_rx = count_rx(plan);
    const float gain =
        gain_for_peak(ltea_allocation_peak(plan, grid, n_rx) +
                      ltea_allocation_peak(plan, known->response, n_rx * plan->n_antennas) +
                      sqrtf(known->noise_variance));
    link_state state = {.grid = grid,
                        .gain = gain,
                        .origin = CHANNEL_OF_CARRIER,
                        .channel = known->response,
                        .is_true = true,
                        .covariances = ltea_known_covariances(plan, known, gain)};
    take_noise(plan, &known->noise_variance, 1, &state);
    return state;
}

static float largest(const float *values, size_t count)
{
    float most = 0;
    for (size_t i = 0; i < count; i++) {
        most = fmaxf(most, values[i]);
    }
    return most;
}

link_state ltea_supplied_state(const pusch_plan *plan, const ltea_pusch_inputs *inputs,
                               const ltea_pusch_knowledge *known)
{
    const bool has_columns = inputs->channel != NULL;
    const size_t n_channel = has_columns ? inputs->n_channel : inputs->n_antenna_channel;
    const size_t per_symbol =
        count_rx(plan) * (has_columns ? count_columns(plan) : plan->n_antennas) * plan->width;
    const size_t n_errors = inputs->channel_error != NULL ? inputs->n_channel_error : 0;
    link_state state = {
        .grid = inputs->grid,
        .data = inputs->data,
        .origin = has_columns ? CHANNEL_OF_COLUMNS : CHANNEL_OF_ANTENNAS,
        .channel = has_columns ? inputs->channel : inputs->antenna_channel,
        .channel_step = n_channel > per_symbol ? per_symbol : 0,
    };
    const float data_peak = inputs->data != NULL
                                ? ltea_vector()->peak(inputs->data, inputs->n_data)
                                : ltea_allocation_peak(plan, inputs->grid, count_rx(plan));
    state.gain = gain_for_peak(
        data_peak + ltea_vector()->peak(state.channel, n_channel) +
        sqrtf(largest(inputs->noise, inputs->n_noise) + largest(inputs->channel_error, n_errors)));
    state.covariances = ltea_known_covariances(plan, known, state.gain);
    take_noise(plan, inputs->noise, inputs->n_noise, &state);
    for (size_t index = 0; n_errors > 0 && index < plan->n_data_symbols; index++) {
        state.errors[index] =
            (float)(inputs->channel_error[index % n_errors] * ((double)state.gain * state.gain));
    }
    return state;
}

/* The mean power of one column or antenna of a host's channel, at one data symbol. */
static double link_power(const pusch_plan *plan, const link_state *state, const user_plan *user,
                         size_t index, size_t rx, size_t column)
{
    const size_t n_rx = count_rx(plan);
    if (state->origin == CHANNEL_OF_CARRIER) {
        const size_t link = user->first_antenna * n_rx + rx * user->n_tx + column;
        return ltea_allocation_power(plan, plan->data_symbols[index],
                                     state->channel + link * plan->setup->carrier.n_elements);
    }
    const size_t row = state->origin == CHANNEL_OF_COLUMNS
                           ? rx * count_columns(plan) + user->first_layer + column
                           : rx * plan->n_antennas + user->first_antenna + column;
    return ltea_vector()->energy(state->channel + index * state->channel_step + row * plan->width,
                                 plan->width) /
           (double)plan->width;
}

/* It is measured in the middle of each slot. Antennas share a power of 1, which layers already
 * hold. */
double ltea_state_signal_power(const pusch_plan *plan, const link_state *state,
                               const user_plan *user)
{
    const bool has_layers = state->origin == CHANNEL_OF_COLUMNS && !has_diversity(plan);
    const size_t n_columns = has_layers ? user->grant.n_layers : user->n_tx;
    double sum = 0;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t link = 0; link < count_rx(plan) * n_columns; link++) {
            sum += link_power(plan, state, user, (2 * slot + 1) * plan->n_data_symbols / 4,
                              link / n_columns, link % n_columns);
        }
    }
    return sum * state->gain * state->gain /
           (double)(LTEA_SLOTS * count_rx(plan) * (has_layers ? 1 : n_columns));
}
