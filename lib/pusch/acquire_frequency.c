#include "pusch/acquire_frequency.h"

#include "base/check.h"
#include "dsp/vector.h"
#include "pusch/offset_choice.h"

/* The estimator follows the phase of an offset up to this, and aliases at 1000 Hz. */
#define FOLLOWED_HZ 900.0
/* The ICI is followed up while it shows an offset of this many deviations, and of this many Hz. */
#define ICI_DEVIATIONS 2.5
#define ICI_LEAST_HZ 60.0
/* The least share of an offset that the ICI shows; see ltea_residual_offset(). */
#define LEAST_ICI_SLOPE 0.25
/* An estimate at an offset this near to the chosen one is kept, as it follows the rest. */
#define NEAR_HZ 15.0
/* The prefixes show our own offset if we have this share of the signal in their bins, */
#define OWN_SHARE 0.7
/* or fall short of it by no more than this many deviations of the measured powers. */
#define SHARE_DEVIATIONS 2.0
/* The band's offset is tried if the neighbours' ICI would be this share of our noise. */
#define NEIGHBOUR_SHARE 0.2
/* A first user with less than this share of the strongest one's power is not synchronised to. */
#define REFERENCE_SHARE 0.1

enum {
    MAX_SECANT_STEPS = 6
};

static bool is_significant(offset_estimate offset)
{
    return fabs(offset.hz) > LTEA_MAX(ICI_DEVIATIONS * offset.deviation_hz, ICI_LEAST_HZ);
}

ltea_status ltea_choose_reference_user(acquisition *now)
{
    const ltea_estimator_result *const users = now->result->report.users;
    size_t strongest = 0;
    for (size_t i = 1; i < now->plan->n_users; i++) {
        strongest = users[i].signal_power > users[strongest].signal_power ? i : strongest;
    }
    if (users->signal_power >= REFERENCE_SHARE * users[strongest].signal_power) {
        return LTEA_OK;
    }
    now->probes.estimator->reference_user = strongest;
    return ltea_acquire_estimate(now, now->result->removed_hz, now->source.has_ici);
}

/* What the phase between its DMRS shows of the reference user's offset, beyond the removed one. */
static double offset_by_phase(const acquisition *now)
{
    return now->result->report.users[now->probes.estimator->reference_user].frequency_offset_hz;
}

/*
 * The power of the ICI that the users beside us cause at an offset. Summed over our subcarriers, a
 * neighbour's 1 / d^2 comes to about one subcarrier's whole ICI.
 */
static double neighbour_ici(const acquisition *now, double offset_hz)
{
    return ltea_acquire_power_beside(now) / (double)now->plan->width * ici_share(offset_hz);
}

ltea_status ltea_follow_neighbours(acquisition *now)
{
    const pusch_setup *const setup = now->plan->setup;
    const ltea_estimator_result *const report = &now->result->report.total;
    const double noise_before = report->noise_variance;
    if (ltea_acquire_power_beside(now) < 4 * (report->signal_power + noise_before)) {
        return LTEA_OK;
    }
    const double band_hz = ltea_band_offset_hz(&setup->carrier, now->samples, setup->config.n_rx);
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
    offset_estimate left = ltea_residual_offset(&now->result->report.residual);
    const double by_phase_hz = offset_by_phase(now);
    double step_hz = fabs(left.hz - by_phase_hz) < fabs(by_phase_hz) / 2 ? by_phase_hz : left.hz;
    double low_hz = now->result->removed_hz - MAX_ICI_OFFSET_HZ;
    double high_hz = now->result->removed_hz + MAX_ICI_OFFSET_HZ;
    for (size_t step = 0; step < MAX_SECANT_STEPS && is_significant(left); step++) {
        const double from_hz = now->result->removed_hz;
        *(left.hz > 0 ? &low_hz : &high_hz) = from_hz;
        const double bound_hz = left.hz > 0 ? high_hz : low_hz;
        const double to_hz =
            fabs(step_hz) < fabs(bound_hz - from_hz) ? from_hz + step_hz : (from_hz + bound_hz) / 2;
        LTEA_TRY(ltea_acquire_estimate(now, to_hz, true));
        const offset_estimate after = ltea_residual_offset(&now->result->report.residual);
        const double slope = (left.hz - after.hz) / (to_hz - from_hz);
        step_hz = after.hz / LTEA_MAX(slope, LEAST_ICI_SLOPE);
        left = after;
    }
    *ici = (offset_estimate){now->result->removed_hz + left.hz, left.deviation_hz};
    return LTEA_OK;
}

/* The prefixes count only if no DC offset, and little of the users beside us, leaks into them. */
static void measure_prefixes(const acquisition *now, offset_evidence *evidence)
{
    const ltea_estimator_result *const report = &now->result->report.total;
    for (size_t rx = 0; rx < count_rx(now->plan); rx++) {
        if (now->source.dc[rx].n_tones > 0) {
            return;
        }
    }
    const prefix_correlation prefixes =
        ltea_correlate_prefixes(now->plan, now->samples, now->buffers->prefix_tone);
    const double total = prefixes.power * now->result->gain * now->result->gain;
    const double own = report->signal_power * prefixes.captured;
    const double expected = own + report->noise_variance;
    const double deviation = expected * sqrt(1 / prefixes.n_pairs + 1 / evidence->n_freedoms);
    if (own > 0 &&
        own > OWN_SHARE * (total - report->noise_variance - SHARE_DEVIATIONS * deviation)) {
        evidence->by_prefixes = prefixes;
        evidence->prefix_coherence = own / LTEA_MAX(total, expected);
    }
}

/* Runs the equaliser, for the phase of the data. */
static ltea_status equalize(const acquisition *now)
{
    const link_state state = ltea_acquire_state(now);
    LTEA_TRY(ltea_observer_begin(now->probes.observer, now->plan, &state));
    return ltea_equalize_subframe(now->probes.equalizer, now->probes.observer, now->plan, &state,
                                  NULL);
}

static offset_evidence no_evidence(const pusch_plan *plan)
{
    return (offset_evidence){.hopping = plan->hopping,
                             .range_hz = plan->setup->config.offset_range_hz,
                             .n_freedoms = (double)(plan->width * LTEA_SLOTS * count_rx(plan)),
                             .by_ici = {0, INFINITY}};
}

/* The SNR of one of the layers that `signal` describes, summed over the antennas. */
static double layer_snr(const acquisition *now, const ltea_estimator_result *signal,
                        size_t n_layers)
{
    return signal->signal_power * (double)count_rx(now->plan) /
           ((double)n_layers * now->result->report.total.noise_variance + 1e-300);
}

static ltea_status gather_evidence(acquisition *now, offset_evidence *evidence)
{
    const ltea_estimator_result *const report = &now->result->report.total;
    const user_plan *const user = &now->plan->users[now->probes.estimator->reference_user];
    *evidence = no_evidence(now->plan);
    LTEA_TRY(measure_ici(now, &evidence->by_ici));
    evidence->by_phase_hz = now->result->removed_hz + offset_by_phase(now);
    if (now->samples != NULL && ltea_offset_needs_prefixes(evidence)) {
        measure_prefixes(now, evidence);
    }
    if (!ltea_offset_needs_data(evidence, now->plan, user,
                                layer_snr(now, report, now->plan->layers.n_layers))) {
        return LTEA_OK;
    }
    evidence->data =
        (equalised_data){now->plan, user, &now->probes.equalizer->equalised, evidence->by_phase_hz};
    return equalize(now);
}

/* A grid that was simulated subcarrier by subcarrier has no ICI, and must not be given any. */
static bool grid_has_ici(offset_estimate ici, double offset_hz)
{
    const bool cannot_tell =
        fabs(offset_hz) > FOLLOWED_HZ && fabs(offset_hz) < 2 * ici.deviation_hz;
    return cannot_tell || fabs(ici.hz - offset_hz) < fabs(ici.hz);
}

/*
 * ICI adds to the noise, and takes the same power from the signal, which at a low SNR is the larger
 * loss. Only turning the samples back wins that part back, as zero forcing raises the noise as
 * much.
 */
static bool is_worth_removing(const acquisition *now, double offset_hz)
{
    const ltea_estimator_result *const report = &now->result->report.total;
    const double at_stake =
        report->signal_power + (now->samples != NULL ? report->noise_variance : 0);
    return at_stake * ici_share(offset_hz) > WORTHWHILE_SHARE * report->noise_variance;
}

ltea_status ltea_correct_frequency(acquisition *now)
{
    const double noise_before = now->result->report.total.noise_variance;
    const double window_hz = now->source.window.removed_hz;
    offset_evidence evidence;
    LTEA_TRY(gather_evidence(now, &evidence));
    const double chosen_hz = ltea_offset_choose(&evidence);

    const double rest_hz = chosen_hz - window_hz;
    const bool has_ici = (now->samples != NULL || grid_has_ici(evidence.by_ici, rest_hz)) &&
                         is_worth_removing(now, rest_hz);
    const bool must_turn = evidence.hopping || fabs(rest_hz) > FOLLOWED_HZ;
    const double offset_hz = must_turn || has_ici ? chosen_hz : window_hz;
    const double tolerance_hz =
        has_ici && now->source.offset_hz != 0 && !evidence.hopping ? NEAR_HZ : 0;
    if (fabs(offset_hz - now->result->removed_hz) > tolerance_hz) {
        LTEA_TRY(ltea_acquire_estimate(now, offset_hz, has_ici));
    }
    /* The other users may have another offset, and suffer more from ours than we gain. */
    if (!must_turn && has_ici && now->plan->n_users > 1 &&
        ltea_acquire_is_noisier(now, noise_before)) {
        return ltea_acquire_estimate(now, window_hz, false);
    }
    return LTEA_OK;
}

ltea_status ltea_find_hop_offsets(const acquisition *now)
{
    const pusch_plan *const plan = now->plan;
    if (!plan->hopping || plan->n_users == 1) {
        return LTEA_OK;
    }
    LTEA_TRY(equalize(now));
    for (size_t i = 0; i < plan->n_users; i++) {
        const user_plan *const user = &plan->users[i];
        offset_evidence evidence = no_evidence(plan);
        if (i != now->probes.estimator->reference_user &&
            ltea_offset_needs_data(
                &evidence, plan, user,
                layer_snr(now, &now->result->report.users[i], user->grant.n_layers))) {
            evidence.data = (equalised_data){plan, user, &now->probes.equalizer->equalised, 0};
            now->probes.estimator->hop_offsets_hz[i] = ltea_offset_choose(&evidence);
        }
    }
    return LTEA_OK;
}
