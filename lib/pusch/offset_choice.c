#include "pusch/offset_choice.h"

#include "base/check.h"
#include "base/scalar.h"
#include "pusch/ici.h"

#define ALIAS_HZ (1 / LTEA_SLOT_SECONDS)
/*
 * The prior: a few links are anywhere that can be corrected, and the others within about this
 * deviation of 0 Hz, or of the range that the host gives.
 */
#define USUAL_HZ 350.0
#define UNUSUAL_SHARE 0.02
/* Most links are within this, as the estimator too assumes. It matters for the fine offset only. */
#define TRACKED_HZ 30.0
#define TRACKED_SHARE 0.85
/* Fading moves the frequency at the two DMRS symbols about this far from its mean. */
#define FADING_HZ 200.0
/*
 * The likelihoods rest on an estimate of the SNR, and have longer tails if that is from few DMRS
 * values. With this many they count half, which keeps false aliases on one resource block near
 * 0.1%.
 */
#define DOUBTED_FREEDOMS 10.0
/* After a hop, the step of the search. The peak is 500 Hz wide on each side. */
#define STEP_HZ 100.0
/* With this deviation the ICI tells the aliases apart by itself. */
#define ICI_AMPLE_HZ 150.0
/*
 * The prefixes are asked unless the ICI and the prior together speak against every alias by these
 * log odds. They are high as the estimator may fit ICI as paths, which hides an offset.
 */
#define ICI_CERTAINTY 10.0
/* The data are asked unless the coarse measurements speak against every alias by this
 * log-likelihood ratio, */
#define ALIAS_DOUBT 1.5
/* provided that they are expected to give at least this one. */
#define LEAST_DATA_EVIDENCE 3.0
/* After a hop there are more offsets to mistake, and below this ratio mistakes cost more than they
 * gain. */
#define LEAST_HOPPING_EVIDENCE 8.0

/* The host's range makes the top of the Gaussian flat. */
static double log_prior(const offset_evidence *evidence, double hz)
{
    const double beyond_hz = LTEA_MAX(fabs(hz) - evidence->range_hz, 0);
    const double area = 1 + 2 * evidence->range_hz * gaussian_density(0, USUAL_HZ);
    return log((1 - UNUSUAL_SHARE) * gaussian_density(beyond_hz, USUAL_HZ) / area +
               UNUSUAL_SHARE / (2 * MAX_ICI_OFFSET_HZ));
}

/*
 * Of the ICI, which is Gaussian, and of the prefixes, whose phase has a von Mises distribution.
 * Neither is trusted beyond what fading does to the frequency.
 */
static double coarse_likelihood(const offset_evidence *evidence, double hz)
{
    const offset_estimate ici = evidence->by_ici;
    const double by_ici = -(hz - ici.hz) * (hz - ici.hz) /
                          (2 * (ici.deviation_hz * ici.deviation_hz + FADING_HZ * FADING_HZ));
    const double coherence = LTEA_MIN(evidence->prefix_coherence, 0.99);
    const double sharpness =
        2 * coherence / (1 - coherence * coherence) * evidence->by_prefixes.magnitude;
    const double fading = 2 * M_PI * FADING_HZ / LTEA_SUBCARRIER_SPACING_HZ;
    return by_ici +
           sharpness / (1 + sharpness * fading * fading) *
               cf_from_turns((hz - evidence->by_prefixes.hz) / LTEA_SUBCARRIER_SPACING_HZ).re;
}

/* The alias nearest to 0 Hz. */
static double lowest_alias(const offset_evidence *evidence)
{
    return remainder(evidence->by_phase_hz, ALIAS_HZ);
}

/* The coarse log-likelihood ratio of that alias to the likelier of its neighbours. */
static double lead_of_lowest_alias(const offset_evidence *evidence)
{
    const double lowest = lowest_alias(evidence);
    return coarse_likelihood(evidence, lowest) -
           LTEA_MAX(coarse_likelihood(evidence, lowest - ALIAS_HZ),
                    coarse_likelihood(evidence, lowest + ALIAS_HZ));
}

bool ltea_offset_needs_prefixes(const offset_evidence *evidence)
{
    if (evidence->by_ici.deviation_hz <= ICI_AMPLE_HZ) {
        return false;
    }
    const double lowest = fabs(lowest_alias(evidence));
    const double prior_lead = log_prior(evidence, lowest) - log_prior(evidence, ALIAS_HZ - lowest);
    return evidence->hopping || lead_of_lowest_alias(evidence) + prior_lead < ICI_CERTAINTY;
}

bool ltea_offset_needs_data(const offset_evidence *evidence, const pusch_plan *plan,
                            const user_plan *user, double snr)
{
    const double expected = ltea_fourth_power_evidence(plan, user, snr);
    if (evidence->hopping) {
        return expected > LEAST_HOPPING_EVIDENCE;
    }
    return expected > LEAST_DATA_EVIDENCE && lead_of_lowest_alias(evidence) < ALIAS_DOUBT;
}

/* The evidence, with the data reduced to their sums. */
typedef struct offset_likelihood {
    const offset_evidence *evidence;
    fourth_powers powers;
} offset_likelihood;

static double likelihood(const offset_likelihood *of, double hz)
{
    const offset_evidence *const evidence = of->evidence;
    const double trust = evidence->n_freedoms / (evidence->n_freedoms + DOUBTED_FREEDOMS);
    const double by_data =
        evidence->data.symbols != NULL ? ltea_fourth_power_likelihood(&of->powers, hz) : 0;
    return trust * (coarse_likelihood(evidence, hz) + by_data);
}

/* The most probable of the offsets that are a whole number of steps from `origin_hz`. */
static double search(const offset_likelihood *of, double origin_hz, double step_hz)
{
    const int n_steps = (int)(MAX_ICI_OFFSET_HZ / step_hz);
    double best_hz = origin_hz;
    double best = -INFINITY;
    for (int i = -n_steps; i <= n_steps; i++) {
        const double hz = origin_hz + i * step_hz;
        const double posterior = log_prior(of->evidence, hz) + likelihood(of, hz);
        if (fabs(hz) <= MAX_ICI_OFFSET_HZ && posterior > best) {
            best = posterior;
            best_hz = hz;
        }
    }
    return best_hz;
}

/* The vertex and the width of a parabola through the likelihood around a peak. */
static offset_estimate fit_peak(const offset_likelihood *of, double peak_hz)
{
    const double below = likelihood(of, peak_hz - STEP_HZ);
    const double above = likelihood(of, peak_hz + STEP_HZ);
    const double curvature = LTEA_MAX(2 * likelihood(of, peak_hz) - below - above, 1e-9);
    const double shift = (above - below) / (2 * curvature);
    return (offset_estimate){peak_hz + STEP_HZ * LTEA_CLAMP(shift, -1, 1),
                             STEP_HZ / sqrt(curvature)};
}

/*
 * Draws a measurement towards 0 Hz, as its scatter would cost a link without an offset some
 * sensitivity. This is the posterior mean if the link is either tracked, or anywhere that the prior
 * allows.
 */
static double shrink(const offset_likelihood *of, offset_estimate peak, offset_estimate refined)
{
    const double error = refined.deviation_hz * refined.deviation_hz;
    const double tracked = TRACKED_HZ * TRACKED_HZ;
    /* A wide peak is no Gaussian, so its tail at 0 Hz is not taken from its width alone. */
    const double at_zero = refined.deviation_hz < peak.deviation_hz
                               ? 0
                               : exp(LTEA_MIN(likelihood(of, 0) - likelihood(of, peak.hz), 0)) /
                                     sqrt(2 * M_PI * (error + tracked));
    const double if_tracked =
        TRACKED_SHARE * LTEA_MAX(gaussian_density(refined.hz, sqrt(tracked + error)), at_zero);
    const double if_not = (1 - TRACKED_SHARE) * exp(log_prior(of->evidence, refined.hz));
    const double usual = USUAL_HZ * USUAL_HZ + of->evidence->range_hz * of->evidence->range_hz / 3;
    const double kept = fabs(refined.hz) < ALIAS_HZ / 2 ? usual / (usual + error) : 1;
    return refined.hz * (if_tracked * tracked / (tracked + error) + if_not * kept) /
           (if_tracked + if_not);
}

double ltea_offset_choose(const offset_evidence *evidence)
{
    const bool has_data = evidence->data.symbols != NULL;
    offset_likelihood of = {.evidence = evidence};
    if (has_data) {
        of.powers = ltea_sum_fourth_powers(&evidence->data);
    }
    if (!evidence->hopping) {
        return search(&of, lowest_alias(evidence), ALIAS_HZ);
    }
    const offset_estimate peak = fit_peak(&of, search(&of, 0, STEP_HZ));
    return shrink(&of, peak, has_data ? ltea_refine_by_decisions(&evidence->data, peak) : peak);
}
