#include "downlink/path_choice.h"

#include "base/check.h"
#include "base/scalar.h"
#include "downlink/estimator_kernels.h"

/*
 * A path's log-likelihood ratio must outweigh the logarithm of the number of delays at which noise
 * could imitate it, plus a margin. The margins, and the prior below, give the least error over EPA,
 * EVA and ETU from -10 to 35 dB.
 */
#define STRONG_MARGIN 4.0
#define SECOND_MARGIN 1.5
#define WEAK_MARGIN (-0.7) /* A second path has shown that the channel is dispersive. */
/* A weak path is e times less likely for each such distance from the first path, or from 0. */
#define PRIOR_DECAY_NS 1000.0
/* The slope of that ratio over a path's energy, in units of the noise, near the threshold. */
#define EVIDENCE_SLOPE 0.6F
/* A path dominates if it has this share of all the paths' energy. */
#define DOMINANT_SHARE 0.8
/* Moving the candidates to it must gain so many times the noise. Noise alone gains a half. */
#define WORTHWHILE_GAIN 2.5

enum {
    MAX_CANDIDATES = 768 /* Two periods of the finest grid. */
};

/* The log-likelihood ratio of a path whose n values have this mean power over the noise. */
static double evidence(double power_over_noise, double n_values)
{
    return power_over_noise > 1 ? n_values * (power_over_noise - 1 - log(power_over_noise)) : 0;
}

/* The noise of a live series, if a further path explains this energy. */
static double noise_after(const pursuit *search, size_t width, double energy)
{
    double left = (double)(search->n_series * width) - energy;
    for (size_t rx = 0; rx < search->n_inputs; rx++) {
        left -= search->explained[rx];
    }
    const double n_live = (double)search->n_series * ltea_pursuit_live_share(search);
    return LTEA_MAX(left / n_live / (double)(width - search->n_found - 1), MIN_NOISE_VARIANCE);
}

static ltea_cf32 correlation_of(const pursuit *search, size_t series, size_t candidate)
{
    const float *const re = search->correlations + 2 * series * search->stride + candidate;
    return (ltea_cf32){re[0], re[search->stride]};
}

/* How well a candidate's gain in each row of ports 0 and 1 agrees with that in the next row. */
static float agreement(const pursuit *search, const crs_pilots *pilots, ltea_cf32 comb_turn,
                       size_t candidate)
{
    const size_t n_rx = pilots->n_rx;
    ltea_cf32 sum = {0, 0};
    for (size_t row = 1; row < pilots->n_rows && pilots->ports[row] < 2; row++) {
        const size_t upper = is_upper_comb(pilots, row) ? row : row - 1;
        const size_t lower = 2 * row - 1 - upper;
        for (size_t rx = 0; rx < n_rx && pilots->ports[row] == pilots->ports[row - 1]; rx++) {
            sum = cf_add(sum, cf_mul_conj(correlation_of(search, upper * n_rx + rx, candidate),
                                          correlation_of(search, lower * n_rx + rx, candidate)));
        }
    }
    return cf_mul(sum, cf_mul(comb_turn, comb_turn)).re;
}

/*
 * The extended prefix is longer than a comb's period, so each candidate has an alias, whose gain
 * changes its sign from one comb to the other. This rules out one of the two, by their agreement
 * over the width of a path.
 */
static void rule_out_aliases(pursuit *search, const crs_pilots *pilots, const ltea_cf32 *comb_turns)
{
    const size_t period = search->n_candidates / 2;
    const size_t reach = divide_up(search->n_points, search->n_subcarriers);
    float leads[MAX_CANDIDATES / 2];
    for (size_t i = 0; i < period; i++) {
        leads[i] = agreement(search, pilots, comb_turns[i], i) -
                   agreement(search, pilots, comb_turns[i + period], i + period);
    }
    for (size_t i = 0; i < period; i++) {
        float lead = 0;
        for (size_t j = i - LTEA_MIN(i, reach); j <= i + reach && j < period; j++) {
            lead += leads[j];
        }
        search->residual_norms[lead >= 0 ? i + period : i] = 0;
    }
}

static bool add_strong_path(pursuit *search, size_t width)
{
    const double n_live = (double)search->n_series * ltea_pursuit_live_share(search);
    float energy = 0;
    const size_t candidate = ltea_delay_search()->best(search, &energy);
    const double power = energy / n_live / noise_after(search, width, energy);
    if (evidence(power, n_live) <= log((double)width) + STRONG_MARGIN) {
        return false;
    }
    ltea_pursuit_add(search, candidate);
    return true;
}

static bool add_weak_path(pursuit *search, const crs_pilots *pilots, const ltea_cf32 *comb_turns)
{
    float energies[MAX_CANDIDATES];
    LTEA_ASSERT(search->stride <= MAX_CANDIDATES);
    ltea_crs_estimator()->static_energies(search, pilots, comb_turns, energies);
    const float likeliest =
        search->n_found > 0 ? (float)search->found[0].candidate : (float)-search->first_delay;
    const float decay = (float)(LTEA_SYMBOL_NS / (double)search->n_points / PRIOR_DECAY_NS);
    const float slope = EVIDENCE_SLOPE / (float)noise_after(search, pilots->width, 0);
    size_t best = 0;
    float best_score = -INFINITY;
    for (size_t i = 0; i < search->n_candidates; i++) {
        const float score = slope * energies[i] - decay * fabsf((float)i - likeliest);
        if (score > best_score && energies[i] > 0) {
            best_score = score;
            best = i;
        }
    }
    const double n_links =
        (double)(pilots->frame.cell.n_ports * (search->n_inputs - search->n_silent));
    const double power =
        energies[best] / n_links / noise_after(search, pilots->width, energies[best]);
    const double n_likely = 2 * PRIOR_DECAY_NS / LTEA_SYMBOL_NS * (double)search->n_subcarriers;
    const double threshold = log(n_likely) + decay * fabsf((float)best - likeliest) +
                             (search->n_found > 1 ? WEAK_MARGIN : SECOND_MARGIN);
    /* The first path needs no evidence: a weak one is still better than none. */
    if (power <= 1 || (search->n_found > 0 && evidence(power, n_links) <= threshold)) {
        return false;
    }
    ltea_pursuit_add(search, best);
    return true;
}

void ltea_choose_paths(pursuit *search, const crs_pilots *pilots, const ltea_cf32 *comb_turns)
{
    /* A quarter of the dimensions is always left for measuring the noise. */
    const size_t most = LTEA_MIN((size_t)MAX_FOUND, 3 * pilots->width / 4);
    ltea_pursuit_forget(search, pilots->n_rows * pilots->n_rx);
    if (pilots->frame.cell.cyclic_prefix == LTEA_CP_EXTENDED) {
        rule_out_aliases(search, pilots, comb_turns);
    }
    bool is_found = true;
    while (is_found && search->n_found < most) {
        is_found = add_strong_path(search, pilots->width);
    }
    is_found = true;
    while (is_found && search->n_found < most) {
        is_found = add_weak_path(search, pilots, comb_turns);
    }
}

/* The energy of all series along a candidate, before any path was taken out. */
static double original_energy(const pursuit *search, size_t candidate)
{
    double energy = 0;
    for (size_t series = 0; series < search->n_series; series++) {
        ltea_cf32 sum = correlation_of(search, series, candidate);
        for (size_t path = 0; path < search->n_found; path++) {
            sum = cf_add(sum, cf_scale(search->found[path].coordinates[series],
                                       search->basis[path * search->stride + candidate]));
        }
        energy += cf_power(sum);
    }
    return energy;
}

double ltea_dominant_path_shift(const pursuit *search, const crs_pilots *pilots)
{
    const size_t peak = search->n_found > 0 ? search->found[0].candidate : 0;
    if (peak == 0 || peak + 1 == search->n_candidates) {
        return 0;
    }
    double explained = 0;
    for (size_t rx = 0; rx < search->n_inputs; rx++) {
        explained += search->explained[rx];
    }
    /* The main lobe is close to a parabola in the energy's fourth root. */
    const double energy = original_energy(search, peak);
    const double early = sqrt(sqrt(original_energy(search, peak - 1) / energy));
    const double late = sqrt(sqrt(original_energy(search, peak + 1) / energy));
    if (energy < DOMINANT_SHARE * explained || early + late >= 2) {
        return 0;
    }
    const double shift = LTEA_CLAMP((late - early) / (2 * (2 - early - late)), -1, 1);
    const double gain = energy * (late - early) * shift;
    return gain > WORTHWHILE_GAIN * noise_after(search, pilots->width, 0) ? shift : 0;
}
