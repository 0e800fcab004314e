/* The synchroniser's steps for frequency offsets. offset_choice.h explains the measurements. */
#include "core/check.h"
#include "core/vector.h"
#include "pusch/acquisition.h"
#include "pusch/offset_choice.h"

/* The estimator follows the phase of an offset up to this, and aliases at 1000 Hz. */
#define FOLLOWED_HZ 900.0
/* The ICI is followed up while it shows an offset of this many deviations, and of this many Hz. */
#define ICI_DEVIATIONS 2.5
#define ICI_LEAST_HZ 60.0
/* The least share of an offset that the ICI shows; see ltea_residual_offset(). */
#define LEAST_ICI_SLOPE 0.25
/* With this deviation the ICI tells the aliases apart by itself. */
#define ICI_AMPLE_HZ 150.0
/* An estimate at an offset this near to the chosen one is kept, as it follows the rest. */
#define NEAR_HZ 15.0
/* The prefixes show our own offset if we have this share of the band's signal. */
#define OWN_SHARE 0.7
/* The band's offset is tried if the neighbours' ICI would be this share of our noise. */
#define NEIGHBOUR_SHARE 0.2

enum {
    MAX_SECANT_STEPS = 6
};

static bool is_significant(offset_estimate offset)
{
    return fabs(offset.hz) > LTEA_MAX(ICI_DEVIATIONS * offset.deviation_hz, ICI_LEAST_HZ);
}

/*
 * The power of the ICI that the users beside us cause at an offset. Summed over our subcarriers, a
 * neighbour's 1 / d^2 comes to about one subcarrier's whole ICI.
 */
static double neighbour_ici(const acquisition *now, double offset_hz)
{
    return ltea_acquire_power_beside(now) / (double)now->subframe->plan.width *
           ici_share(offset_hz);
}

ltea_status ltea_follow_neighbours(acquisition *now)
{
    const pusch_setup *const setup = &now->receiver->setup;
    const ltea_estimator_result *const report = &now->subframe->report;
    const double noise_before = report->noise_variance;
    if (ltea_acquire_power_beside(now) < 4 * (report->signal_power + noise_before)) {
        return LTEA_OK;
    }
    const double band_hz =
        ltea_correlate_prefixes(&setup->carrier, now->samples, setup->config.n_rx).hz;
    if (fabs(band_hz) > MAX_ICI_OFFSET_HZ ||
        neighbour_ici(now, band_hz) < NEIGHBOUR_SHARE * noise_before) {
        return LTEA_OK;
    }
    const fft_window before = now->source.window;
    LTEA_TRY(ltea_acquire_demodulate(now, (fft_window){before.advance, band_hz}));
    LTEA_TRY(ltea_acquire_estimate(now, band_hz, true));
    if (ltea_acquire_is_noisier(now, noise_before)) {
        LTEA_TRY(ltea_acquire_demodulate(now, before));
        LTEA_TRY(ltea_acquire_estimate(now, before.removed_hz, true));
    }
    return LTEA_OK;
}

/*
 * Finds the offset whose removal leaves no ICI. What the ICI shows has the right sign but may be
 * far too small, so this is the secant method, kept between the nearest offsets that were too low
 * and too high. The first step goes to where the DMRS phase points if the ICI agrees, as that is
 * nearly always the answer.
 */
static ltea_status measure_ici(acquisition *now, offset_estimate *ici)
{
    const reception *const subframe = now->subframe;
    offset_estimate left = ltea_residual_offset(&subframe->residual);
    const double by_phase_hz = subframe->report.frequency_offset_hz;
    double step_hz = fabs(left.hz - by_phase_hz) < fabs(by_phase_hz) / 2 ? by_phase_hz : left.hz;
    double low_hz = subframe->removed_offset_hz - MAX_ICI_OFFSET_HZ;
    double high_hz = subframe->removed_offset_hz + MAX_ICI_OFFSET_HZ;
    for (size_t step = 0; step < MAX_SECANT_STEPS && is_significant(left); step++) {
        const double from_hz = subframe->removed_offset_hz;
        *(left.hz > 0 ? &low_hz : &high_hz) = from_hz;
        const double bound_hz = left.hz > 0 ? high_hz : low_hz;
        const double to_hz =
            fabs(step_hz) < fabs(bound_hz - from_hz) ? from_hz + step_hz : (from_hz + bound_hz) / 2;
        LTEA_TRY(ltea_acquire_estimate(now, to_hz, true));
        const offset_estimate after = ltea_residual_offset(&subframe->residual);
        const double slope = (left.hz - after.hz) / (to_hz - from_hz);
        step_hz = after.hz / LTEA_MAX(slope, LEAST_ICI_SLOPE);
        left = after;
    }
    *ici = (offset_estimate){subframe->removed_offset_hz + left.hz, left.deviation_hz};
    return LTEA_OK;
}

/* The prefixes show the offset of the whole band, so they count only if little else is in it. */
static void measure_prefixes(const acquisition *now, offset_evidence *evidence)
{
    const pusch_setup *const setup = &now->receiver->setup;
    const reception *const subframe = now->subframe;
    const prefix_correlation prefixes =
        ltea_correlate_prefixes(&setup->carrier, now->samples, setup->config.n_rx);
    const double total = prefixes.power * subframe->gain * subframe->gain;
    const double own =
        subframe->report.signal_power * (double)subframe->plan.width / setup->carrier.fft_size;
    bool has_dc = false;
    for (size_t rx = 0; rx < setup->config.n_rx; rx++) {
        has_dc |= now->source.dc[rx].n_tones > 0;
    }
    if (!has_dc && own > 0 && own > OWN_SHARE * (total - subframe->report.noise_variance)) {
        evidence->by_prefixes = prefixes;
        evidence->prefix_coherence = own / LTEA_MAX(total, own + subframe->report.noise_variance);
    }
}

/* Runs the equaliser for the phase of the data. That uses up the estimate. */
static ltea_status measure_data(const acquisition *now, offset_evidence *evidence)
{
    ltea_pusch_receiver *const self = now->receiver;
    reception *const subframe = now->subframe;
    ltea_acquire_correct_data(now);
    LTEA_TRY(ltea_pusch_observe(self, subframe));
    LTEA_TRY(ltea_pusch_equalize(self, subframe, false));
    evidence->data = (equalised_data){
        &self->setup.carrier,        &subframe->plan,      self->estimates, self->variances,
        subframe->variances_per_row, evidence->by_phase_hz};
    return LTEA_OK;
}

static ltea_status gather_evidence(acquisition *now, offset_evidence *evidence)
{
    const reception *const subframe = now->subframe;
    const ltea_estimator_result *const report = &subframe->report;
    *evidence = (offset_evidence){.hopping = subframe->plan.hopping,
                                  .n_freedoms = (double)(subframe->plan.width * LTEA_SLOTS *
                                                         now->receiver->setup.config.n_rx)};
    LTEA_TRY(measure_ici(now, &evidence->by_ici));
    evidence->by_phase_hz = subframe->removed_offset_hz + report->frequency_offset_hz;
    if (now->samples != NULL && evidence->by_ici.deviation_hz > ICI_AMPLE_HZ) {
        measure_prefixes(now, evidence);
    }
    const double snr = report->signal_power * now->receiver->setup.config.n_rx /
                       (subframe->plan.n_layers * report->noise_variance + 1e-300);
    return ltea_offset_needs_data(evidence, &subframe->plan, snr) ? measure_data(now, evidence)
                                                                  : LTEA_OK;
}

/* A grid that was simulated subcarrier by subcarrier has no ICI, and must not be given any. */
static bool grid_has_ici(offset_estimate ici, double offset_hz)
{
    const bool cannot_tell =
        fabs(offset_hz) > FOLLOWED_HZ && fabs(offset_hz) < 2 * ici.deviation_hz;
    return cannot_tell || fabs(ici.hz - offset_hz) < fabs(ici.hz);
}

ltea_status ltea_correct_frequency(acquisition *now)
{
    const reception *const subframe = now->subframe;
    const ltea_estimator_result *const report = &subframe->report;
    const double noise_before = report->noise_variance;
    const double window_hz = now->source.window.removed_hz;
    offset_evidence evidence;
    LTEA_TRY(gather_evidence(now, &evidence));
    const double chosen_hz = ltea_offset_choose(&evidence);

    const double rest_hz = chosen_hz - window_hz;
    const bool has_ici =
        (now->samples != NULL || grid_has_ici(evidence.by_ici, rest_hz)) &&
        report->signal_power * ici_share(rest_hz) > WORTHWHILE_SHARE * report->noise_variance;
    const bool must_turn = evidence.hopping || fabs(rest_hz) > FOLLOWED_HZ;
    const double offset_hz = must_turn || has_ici ? chosen_hz : window_hz;
    const double tolerance_hz =
        has_ici && now->source.offset_hz != 0 && !evidence.hopping ? NEAR_HZ : 0;
    if (evidence.data.estimates != NULL ||
        fabs(offset_hz - subframe->removed_offset_hz) > tolerance_hz) {
        LTEA_TRY(ltea_acquire_estimate(now, offset_hz, has_ici));
    }
    /* A partner may have another offset, and suffer more from ours than we gain. */
    if (!must_turn && has_ici && subframe->plan.grant.partner != NULL &&
        ltea_acquire_is_noisier(now, noise_before)) {
        return ltea_acquire_estimate(now, window_hz, false);
    }
    return LTEA_OK;
}
