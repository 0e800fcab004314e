/*
 * From samples or a grid to a corrected grid and its channel estimate.
 *
 * The estimator follows a small timing or frequency offset, but cannot undo the interference that
 * it causes. So the DMRS are estimated as they come, and again for each correction that the
 * estimate calls for; a clean subframe calls for none. The data symbols are corrected once, at the
 * end.
 */
#include "core/check.h"
#include "pusch/acquisition.h"

/*
 * Demodulates with a better FFT window, and with our offset taken out of the samples, which is more
 * exact than taking it out of our subcarriers. Either may let in more from the users beside us than
 * it saves, so the second try is the window alone, and the third goes back.
 */
static ltea_status demodulate_again(acquisition *now)
{
    const reception *const subframe = now->subframe;
    const double noise_before = subframe->report.noise_variance;
    const double offset_hz = subframe->removed_offset_hz;
    const bool has_ici = now->source.has_ici && now->source.offset_hz != 0;
    const fft_window before = now->source.window;
    delay_profile profile;
    LTEA_TRY(ltea_estimator_paths(now->receiver->estimator, profile.delays_ns, PROFILE_PATHS,
                                  profile.powers_db, PROFILE_PATHS, &profile.n_paths));
    unsigned advance = before.advance;
    const bool moves = ltea_place_window(&now->receiver->setup.carrier, &profile, &advance) >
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
    const bool was_blurred = subframe->plan.hopping && now->source.window.advance != before.advance;
    return was_blurred ? ltea_correct_frequency(now) : LTEA_OK;
}

static void measure_dc(acquisition *now)
{
    const pusch_setup *const setup = &now->receiver->setup;
    const ltea_numerology *const carrier = &setup->carrier;
    for (size_t rx = 0; rx < setup->config.n_rx; rx++) {
        now->source.dc[rx] = ltea_dc_measure(
            carrier, now->source.window, now->source.values + rx * carrier->n_elements,
            now->samples != NULL ? now->samples + rx * carrier->n_samples : NULL);
    }
}

ltea_status ltea_pusch_synchronise(ltea_pusch_receiver *self, reception *subframe,
                                   const ltea_cf32 *samples, const ltea_cf32 *grid)
{
    acquisition now = {self, subframe, samples, {.values = grid}};
    if (samples != NULL) {
        LTEA_TRY(
            ltea_acquire_demodulate(&now, (fft_window){self->setup.carrier.prefix_length / 4, 0}));
    }
    measure_dc(&now);
    LTEA_TRY(ltea_pusch_prepare_estimate(self, subframe, now.source.values));
    LTEA_TRY(ltea_acquire_estimate(&now, 0, false));
    if (samples != NULL) {
        LTEA_TRY(ltea_follow_neighbours(&now));
    }
    /*
     * In the DMRS, ICI looks like echoes, so the frequency is corrected first. But no offset in
     * range causes more ICI than signal, and under a stronger echo the offset could not be
     * measured.
     */
    if (subframe->report.noise_variance > subframe->report.signal_power) {
        LTEA_TRY(ltea_seek_echoes(&now));
    }
    LTEA_TRY(ltea_correct_frequency(&now));
    LTEA_TRY(ltea_seek_echoes(&now));
    if (samples != NULL) {
        LTEA_TRY(demodulate_again(&now));
    }
    ltea_acquire_correct_data(&now);
    return LTEA_OK;
}
