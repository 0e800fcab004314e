#include "pusch/synchroniser.h"

#include "base/check.h"
#include "base/memory.h"
#include "pusch/acquire_echoes.h"
#include "pusch/acquire_frequency.h"
#include "pusch/resource_map.h"

ltea_status ltea_synchroniser_prepare(synchroniser *self, const pusch_setup *setup)
{
    const size_t row_size =
        (size_t)setup->config.n_rx * setup->carrier.n_subcarriers * sizeof(ltea_cf32);
    ltea_status status = ltea_ofdm_create(&setup->ofdm, &self->ofdm);
    self->demodulated = ltea_reserve(setup->carrier.n_symbols, row_size, &status);
    ltea_corrector_prepare(&self->corrector, setup, &status);
    self->prefix_tone = ltea_reserve(setup->carrier.prefix_length, sizeof(ltea_cf32), &status);
    self->direct_channel = ltea_reserve(LTEA_SLOTS * setup->capacity.n_layers, row_size, &status);
    self->echo_channel = ltea_reserve(LTEA_SLOTS * setup->capacity.n_layers, row_size, &status);
    return status;
}

void ltea_synchroniser_release(synchroniser *self)
{
    ltea_ofdm_destroy(self->ofdm);
    free(self->demodulated);
    ltea_corrector_release(&self->corrector);
    free(self->prefix_tone);
    free(self->direct_channel);
    free(self->echo_channel);
}

/*
 * Demodulates with a better FFT window, and with our offset taken out of the samples, which is more
 * exact than taking it out of our subcarriers. Either may let in more from the users beside us than
 * it saves, so the second try is the window alone, and the third goes back.
 */
static ltea_status demodulate_again(acquisition *now)
{
    const double noise_before = now->result->report.total.noise_variance;
    const double offset_hz = now->result->removed_hz;
    const bool has_ici = now->source.has_ici && now->source.offset_hz != 0;
    const fft_window before = now->source.window;
    delay_profile profile;
    LTEA_TRY(ltea_estimator_paths(now->probes.estimator->estimator, profile.delays_ns,
                                  PROFILE_PATHS, profile.powers_db, PROFILE_PATHS,
                                  &profile.n_paths));
    unsigned advance = before.advance;
    const bool moves = ltea_place_window(&now->plan->setup->carrier, &profile, &advance) >
                       WORTHWHILE_SHARE * noise_before;
    advance = moves ? advance : before.advance;

    const struct {
        fft_window window;
        bool is_tried;
    } tries[] = {
        {{advance, offset_hz}, has_ici},
        {{advance, before.removed_hz}, moves},
        {before, has_ici || moves},
    };
    for (size_t i = 0; i < LTEA_COUNT(tries); i++) {
        if (tries[i].is_tried) {
            LTEA_TRY(ltea_acquire_demodulate(now, tries[i].window));
            LTEA_TRY(ltea_acquire_estimate(now, offset_hz, has_ici));
            if (!ltea_acquire_is_noisier(now, noise_before)) {
                break;
            }
        }
    }
    /* After a hop the estimator does not follow what is left of an offset that ISI has blurred. */
    const bool was_blurred = now->plan->hopping && now->source.window.advance != before.advance;
    return was_blurred ? ltea_correct_frequency(now) : LTEA_OK;
}

static void measure_dc(acquisition *now)
{
    const pusch_setup *const setup = now->plan->setup;
    const ltea_numerology *const carrier = &setup->carrier;
    for (size_t rx = 0; rx < setup->config.n_rx; rx++) {
        now->source.dc[rx] = ltea_dc_measure(
            carrier, now->source.window, now->source.values + rx * carrier->n_elements,
            now->samples != NULL ? now->samples + rx * carrier->n_samples : NULL);
    }
}

ltea_status ltea_synchronise(synchroniser *self, const later_stages *probes, const pusch_plan *plan,
                             const ltea_cf32 *samples, const ltea_cf32 *grid,
                             const ltea_pusch_knowledge *known, synchronised *result)
{
    acquisition now = {self, *probes, plan, known, samples, {.values = grid}, result};
    LTEA_TRY(ltea_dmrs_begin(probes->estimator, plan));
    if (samples != NULL) {
        LTEA_TRY(
            ltea_acquire_demodulate(&now, (fft_window){plan->setup->carrier.prefix_length / 4, 0}));
    }
    /* The corrections work on adjacent subcarriers, so a comb gets none. */
    const bool is_comb = plan->spacing > 1;
    if (!is_comb) {
        measure_dc(&now);
    }
    result->gain = gain_for_peak(ltea_allocation_peak(plan, now.source.values, count_rx(plan)));
    LTEA_TRY(ltea_acquire_estimate(&now, 0, false));
    if (is_comb) {
        return LTEA_OK;
    }
    LTEA_TRY(ltea_choose_reference_user(&now));
    if (samples != NULL) {
        LTEA_TRY(ltea_follow_neighbours(&now));
    }
    /*
     * In the DMRS, ICI looks like echoes, so the frequency is corrected first. But no offset in
     * range causes more ICI than signal, and under a stronger echo the offset could not be
     * measured.
     */
    if (result->report.total.noise_variance > result->report.total.signal_power) {
        LTEA_TRY(ltea_seek_echoes(&now));
    }
    LTEA_TRY(ltea_correct_frequency(&now));
    LTEA_TRY(ltea_seek_echoes(&now));
    if (samples != NULL) {
        LTEA_TRY(demodulate_again(&now));
    }
    ltea_acquire_correct_data(&now);
    return ltea_find_hop_offsets(&now);
}
