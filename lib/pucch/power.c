#include "pucch/power.h"

#include "dsp/vector.h"
#include "pucch/message.h"

/* A mode's SNR is limited to this, which keeps the detectors' weights within a float's range. */
#define MAX_SNR 1e9F

/* The energy that a channel of power 1 per element would bring to all live branches. */
static float unit_energy(const subframe_view *view)
{
    size_t n_symbols = 0;
    for (size_t i = 0; i < view->setup->config.n_tx * LTEA_SLOTS; i++) {
        const slot_block *const block = view->slots[i / LTEA_SLOTS][i % LTEA_SLOTS].symbols;
        n_symbols += block->n_live * block->n_rows;
    }
    return (float)(WIDTH * LTEA_MAX(n_symbols, 1));
}

static float live_branches(const subframe_view *view, size_t slot)
{
    size_t count = 0;
    for (size_t port = 0; port < view->setup->config.n_tx; port++) {
        count += view->slots[port][slot].symbols->n_live;
    }
    return (float)count;
}

void ltea_pucch_estimate_powers(const subframe_view *view, const channel_model *model,
                                const modal_rows *modes, channel_powers *powers)
{
    const size_t n_rows = view->plan->message.n_rows;
    const float noise = view->noise_variance;
    float excess = 0;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t mode = 0; mode < modes->n_modes; mode++) {
            excess -= live_branches(view, slot) * (float)n_rows * modes->noises[slot][mode];
            for (size_t branch = 0; branch < modes->n_branches; branch++) {
                for (size_t row = 0; row < n_rows; row++) {
                    excess += cf_power(split_at(&modes->at[branch][slot][row], mode));
                }
            }
        }
    }
    powers->signal = LTEA_MAX(excess, 0) / unit_energy(view);
    /* Nothing under 6 dB for the whole subframe could be decoded, so no weights need suit that. */
    const float weakest = 4 * noise / (float)(WIDTH * view->setup->carrier.n_symbols);
    const double assumed = LTEA_MAX(powers->signal, weakest);
    const double scale = model->absolute ? (double)view->gain * view->gain : assumed;
    for (size_t mode = 0; mode < WIDTH; mode++) {
        powers->by_mode[mode] = (float)LTEA_MIN(model->powers[mode] * scale, MAX_SNR * noise);
    }
}

float ltea_pucch_message_power(const subframe_view *view, const modal_rows *modes, uint32_t message)
{
    const message_plan *const plan = &view->plan->message;
    ltea_cf32 sent[LTEA_SLOTS][MAX_ROWS];
    ltea_pucch_modulate(plan, message, sent);
    float excess = 0;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const float energy = (float)ltea_vector()->energy(sent[slot], plan->n_rows);
        for (size_t mode = 0; mode < modes->n_modes; mode++) {
            excess -= live_branches(view, slot) * modes->noises[slot][mode];
            for (size_t branch = 0; branch < modes->n_branches; branch++) {
                ltea_cf32 sum = {0, 0};
                for (size_t row = 0; row < plan->n_rows; row++) {
                    const ltea_cf32 seen = split_at(&modes->at[branch][slot][row], mode);
                    sum = cf_add(sum, cf_mul_conj(seen, sent[slot][row]));
                }
                excess += cf_power(sum) / energy;
            }
        }
    }
    /* The estimate cannot resolve less than the noise of one correlation. */
    return LTEA_MAX(excess, view->noise_variance) / unit_energy(view);
}
