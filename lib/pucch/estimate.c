/* Equation numbers are those of Chaitanya and Larsson (2012). */
#include "pucch/estimate.h"

#include "base/check.h"
#include "dsp/vector.h"
#include "pucch/message.h"

/* The least-squares (LS) estimate on each subcarrier, (28). Returns the energy of the DMRS. */
static float least_squares(const carrier_row *carried, const slot_block *rows, size_t rx,
                           ltea_cf32 *estimate)
{
    float energy = 0;
    memset(estimate, 0, WIDTH * sizeof *estimate);
    for (size_t row = 0; row < rows->n_rows; row++) {
        if (is_pilot_row(&carried[row])) {
            const ltea_cf32 pilot = row_value(&carried[row], false, false);
            ltea_vector()->accumulate(rows->at[rx][row], cf_conj(pilot), estimate, WIDTH);
            energy += cf_power(pilot);
        }
    }
    LTEA_ASSERT(energy > 0);
    ltea_vector()->scale(estimate, 1 / energy, estimate, WIDTH);
    return energy;
}

/* From the LS estimate to the MMSE one and its error variance along the modes: (38) and (40). */
static void wiener_filter(const estimator_input *input, size_t slot, float pilot_energy,
                          const ltea_cf32 *by_subcarrier, ltea_cf32 *by_mode, float *uncertainty)
{
    change_axes(&input->model->to_modes, by_subcarrier, by_mode);
    for (size_t mode = 0; mode < WIDTH; mode++) {
        const float error = input->modes->noises[slot][mode] / pilot_energy;
        const float gain = input->powers[mode] / (input->powers[mode] + error);
        by_mode[mode] = cf_scale(by_mode[mode], gain);
        uncertainty[mode] = gain * error;
    }
}

/* Estimates one antenna's channel from its DMRS. It is the same in every row of the slot. */
static void from_pilots(const estimator_input *input, size_t port, size_t slot, size_t rx,
                        slot_estimate *out)
{
    const pucch_setup *const setup = input->view->setup;
    const slot_block *const rows = input->view->slots[port][slot].rows;
    ltea_cf32 *const mean = out->mean[rx][0];
    ltea_cf32 ls[WIDTH];
    const float energy = least_squares(input->view->plan->message.rows[slot], rows, rx, ls);
    if (setup->config.detector == LTEA_PUCCH_LS_AVERAGED) {
        const ltea_cf32 sum = ltea_vector()->dot(ls, setup->ramps[0], WIDTH);
        ltea_vector()->rotate(setup->ramps[0], cf_scale(sum, 1.0F / WIDTH), mean, WIDTH);
    } else if (setup->config.detector == LTEA_PUCCH_NONCOHERENT) {
        wiener_filter(input, slot, energy, ls, mean, out->uncertainty);
        memcpy(out->noise, input->modes->noises[slot], sizeof out->noise);
        out->to_axes = &input->model->to_modes;
    } else if (setup->config.detector == LTEA_PUCCH_MISMATCHED_MMSE) {
        ltea_cf32 by_mode[WIDTH];
        float ignored[WIDTH];
        wiener_filter(input, slot, energy, ls, by_mode, ignored);
        memset(mean, 0, sizeof ls);
        for (size_t mode = 0; mode < input->model->n_modes; mode++) {
            ltea_vector()->accumulate(input->model->vectors[mode], by_mode[mode], mean, WIDTH);
        }
    } else {
        LTEA_ASSERT(setup->config.detector == LTEA_PUCCH_MISMATCHED_LS);
        memcpy(mean, ls, sizeof ls);
    }
    for (size_t row = 1; row < rows->n_rows; row++) {
        memcpy(out->mean[rx][row], mean, sizeof ls);
    }
}

/* Takes one antenna's channel from the host's response: as the truth, or with its known error. */
static void from_response(const estimator_input *input, const slot_block *given, size_t rx,
                          slot_estimate *out)
{
    if (input->view->setup->config.detector == LTEA_PUCCH_PERFECT) {
        memcpy(out->mean[rx], given->at[rx], given->n_rows * sizeof **given->at);
        return;
    }
    out->to_axes = &input->error->to_axes;
    for (size_t row = 0; row < given->n_rows; row++) {
        change_axes(&input->error->to_mean, given->at[rx][row], out->mean[rx][row]);
    }
    for (size_t axis = 0; axis < WIDTH; axis++) {
        out->uncertainty[axis] = input->error->variances[axis] * input->view->noise_variance;
    }
}

void ltea_pucch_estimate_channel(const estimator_input *input, channel_estimate *estimate)
{
    const ltea_pucch_config *const config = &input->view->setup->config;
    for (size_t i = 0; i < config->n_tx * LTEA_SLOTS; i++) {
        const size_t port = i / LTEA_SLOTS;
        const size_t slot = i % LTEA_SLOTS;
        slot_estimate *const out = &estimate->at[port][slot];
        /* A coherent detector takes the mean for the truth. The others overwrite this. */
        out->to_axes = NULL;
        for (size_t axis = 0; axis < WIDTH; axis++) {
            out->uncertainty[axis] = 0;
            out->noise[axis] = input->view->noise_variance;
        }
        for (size_t rx = 0; rx < config->n_rx; rx++) {
            if (input->given != NULL) {
                from_response(input, &input->given->at[port][slot], rx, out);
            } else {
                from_pilots(input, port, slot, rx, out);
            }
        }
    }
}
