#include "pusch/acquisition.h"

#include "core/check.h"
#include "core/vector.h"

ltea_status ltea_acquire_demodulate(acquisition *now, fft_window window)
{
    ltea_pusch_receiver *const self = now->receiver;
    const size_t n_rx = self->setup.config.n_rx;
    now->source.values = self->grid;
    now->source.window = window;
    return ltea_ofdm_demodulate_offset(self->ofdm, window.advance, window.removed_hz, now->samples,
                                       n_rx * self->setup.carrier.n_samples, self->grid,
                                       n_rx * self->setup.carrier.n_elements);
}

static void correct(const acquisition *now, const unsigned *symbols, size_t n_symbols)
{
    now->subframe->grid =
        ltea_correct_symbols(&now->receiver->corrector, &now->receiver->setup, &now->subframe->plan,
                             &now->source, symbols, n_symbols);
}

ltea_status ltea_acquire_estimate(acquisition *now, double offset_hz, bool has_ici)
{
    reception *const subframe = now->subframe;
    const double rest_hz = offset_hz - now->source.window.removed_hz;
    now->source.offset_hz = LTEA_CLAMP(rest_hz, -MAX_ICI_OFFSET_HZ, MAX_ICI_OFFSET_HZ);
    now->source.has_ici = has_ici;
    correct(now, subframe->plan.pilot_symbols, LTEA_SLOTS);
    subframe->window = now->source.window;
    subframe->removed_offset_hz = now->source.window.removed_hz + now->source.offset_hz;
    return ltea_pusch_estimate(now->receiver, subframe);
}

void ltea_acquire_correct_data(const acquisition *now)
{
    correct(now, now->subframe->plan.data_symbols, now->subframe->plan.n_data_symbols);
}

bool ltea_acquire_is_noisier(const acquisition *now, double noise_before)
{
    const double n_values =
        (double)(now->subframe->plan.width * now->receiver->setup.config.n_rx * LTEA_SLOTS);
    return now->subframe->report.noise_variance >
           noise_before * (1 + WORTHWHILE_SHARE + 1 / sqrt(n_values));
}

double ltea_acquire_power_beside(const acquisition *now)
{
    const pusch_setup *const setup = &now->receiver->setup;
    const pusch_plan *const plan = &now->subframe->plan;
    const size_t n_rows = setup->config.n_rx * LTEA_SLOTS;
    const cluster *const last = &plan->clusters[plan->n_clusters - 1];
    double energy = 0;
    for (size_t row = 0; row < n_rows; row++) {
        const size_t start = plan->offsets[plan->pilot_symbols[row % LTEA_SLOTS]];
        const size_t end = start + last->shift + last->width;
        const ltea_cf32 *const grid =
            now->source.values + row / LTEA_SLOTS * setup->carrier.n_elements;
        if (start % setup->carrier.n_subcarriers > 0) {
            energy +=
                ltea_vector()->energy(grid + start - LTEA_PRB_SUBCARRIERS, LTEA_PRB_SUBCARRIERS);
        }
        if (end % setup->carrier.n_subcarriers > 0) {
            energy += ltea_vector()->energy(grid + end, LTEA_PRB_SUBCARRIERS);
        }
    }
    return energy * now->subframe->gain * now->subframe->gain /
           (double)(n_rows * LTEA_PRB_SUBCARRIERS);
}
