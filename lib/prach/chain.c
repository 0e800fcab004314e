#include "prach/chain.h"

#include "base/memory.h"
#include "base/scalar.h"
#include "prach/remnants.h"

/* Once this share of the energy is cancelled, the noise is 0.7 dB lower, and new peaks may show. */
#define SEARCH_AGAIN 0.15F
/* A peak with more than this share shapes the sub-bands' powers itself, so they give no weights. */
#define SHAPES_SPECTRUM 0.25
/* The fading of an arrival may explain a peak that is below this share of it. */
#define FADING_RATIO 0.25
/*
 * It does so if cancelling it leaves less than EXPLAINED of the peak, and removes WITH_IMAGES times
 * the peak's energy in all. Fading has images on both sides, and another preamble has none.
 */
#define EXPLAINED 0.1
#define WITH_IMAGES 1.2
/* The search ends this far below the strongest arrival. */
#define DYNAMIC_RANGE 1e-6

enum {
    MAX_ROUNDS = 2 * MAX_ARRIVALS /* Bounds the time, whatever the input. */
};

void ltea_prach_chain_prepare(prach_chain *chain, ltea_status *status)
{
    ltea_prach_band_prepare(&chain->band, &chain->plan, status);
    ltea_prach_spectra_prepare(&chain->spectra, &chain->band, status);
    ltea_prach_correlator_prepare(&chain->correlator, &chain->plan, status);
    ltea_prach_canceller_prepare(&chain->canceller, &chain->band, &chain->correlator, status);
    chain->saved_samples =
        ltea_reserve(chain->plan.config.n_rx * chain->band.length, sizeof(ltea_cf32), status);
    chain->arrivals = ltea_reserve(MAX_ARRIVALS, sizeof(prach_arrival), status);
    chain->saved_arrivals = ltea_reserve(MAX_ARRIVALS, sizeof(prach_arrival), status);
}

void ltea_prach_chain_release(prach_chain *chain)
{
    ltea_prach_band_release(&chain->band);
    ltea_prach_spectra_release(&chain->spectra);
    ltea_prach_correlator_release(&chain->correlator);
    ltea_prach_canceller_release(&chain->canceller);
    free(chain->saved_samples);
    free(chain->arrivals);
    free(chain->saved_arrivals);
}

/*
 * Finds the zone that holds a peak. An offset of m whole subcarriers moves a preamble's zone by m p
 * lags, and the restricted sets keep those Doppler images apart.
 */
static prach_arrival arrival_at(const prach_chain *chain, const prach_peak *peak)
{
    const prach_plan *const plan = &chain->plan;
    const preamble_set *const set = &plan->preambles;
    const int fraction = chain->spectra.at[peak->spectrum].step;
    prach_arrival arrival = {.root = peak->root,
                             .preamble = -1,
                             .lag = peak->lag,
                             .offset = (double)fraction / plan->n_fractions};
    for (int m = -2; m <= 2; m++) {
        const int step = m * plan->n_fractions + fraction;
        const double lag = peak->lag - m * (double)set->roots[peak->root].inverse;
        for (int i = 0; abs(step) <= plan->max_step && i < LTEA_PRACH_PREAMBLES; i++) {
            const double position = lag + set->shift_of[i] + plan->early_lags;
            const double in_zone = position - set->n_zc * floor(position / set->n_zc);
            if (set->root_of[i] == peak->root && in_zone < plan->zone_lags) {
                arrival.preamble = i;
                arrival.lag = lag;
                arrival.delay = in_zone - plan->early_lags;
                arrival.offset += m;
                return arrival;
            }
        }
    }
    return arrival;
}

/* The sub-bands' weights for cancelling a peak, unless it is the peak itself that shaped them. */
static const float *weights_for(const prach_spectrum *spectrum, const double *energy)
{
    const double share = strength(energy, spectrum->energy) / (double)spectrum->white.n_rows;
    return share > SHAPES_SPECTRUM ? NULL : spectrum->weights;
}

/*
 * Tries whether a peak is a Doppler image or a leftover of stronger arrivals on its root, by
 * cancelling those again with fading. If it is not, that is undone, as it would damage the peak.
 */
static bool cancel_as_image(prach_chain *chain, const prach_peak *peak, const double *energy)
{
    const size_t n_bytes = chain->plan.config.n_rx * chain->band.length * sizeof(ltea_cf32);
    const prach_spectrum before = chain->spectra.at[peak->spectrum];
    const double own = strength(energy, before.weighted);
    bool has_tried = false;
    for (size_t i = 0; i < chain->n_arrivals; i++) {
        prach_arrival *const other = &chain->arrivals[i];
        if (other->root == peak->root &&
            own < FADING_RATIO * strength(other->energy, before.weighted)) {
            if (!has_tried) {
                memcpy(chain->saved_samples, chain->band.samples, n_bytes);
                memcpy(chain->saved_arrivals, chain->arrivals, chain->n_arrivals * sizeof *other);
            }
            has_tried = true;
            ltea_prach_cancel(&chain->canceller, weights_for(&before, energy), FADING_TERMS, other);
        }
    }
    if (!has_tried) {
        return false;
    }
    double left[LTEA_MAX_RX] = {0};
    ltea_prach_spectra_update(&chain->spectra, &chain->band);
    const double removed = strength(before.energy, before.weighted) -
                           strength(chain->spectra.at[peak->spectrum].energy, before.weighted);
    if (!ltea_prach_measure(&chain->correlator, &chain->spectra, peak, left) ||
        (strength(left, before.weighted) < EXPLAINED * own && removed > WITH_IMAGES * own)) {
        return true;
    }
    memcpy(chain->band.samples, chain->saved_samples, n_bytes);
    memcpy(chain->arrivals, chain->saved_arrivals, chain->n_arrivals * sizeof *chain->arrivals);
    ltea_prach_spectra_update(&chain->spectra, &chain->band);
    return false;
}

static void add_arrival(prach_chain *chain, const prach_peak *peak, const double *energy)
{
    const prach_spectrum *const spectrum = &chain->spectra.at[peak->spectrum];
    prach_arrival *const arrival = &chain->arrivals[chain->n_arrivals];
    *arrival = arrival_at(chain, peak);
    for (size_t i = 0; i < chain->n_arrivals; i++) {
        if (strength(energy, spectrum->weighted) <
            ltea_prach_remnant_limit(&chain->band, &chain->arrivals[i], arrival,
                                     spectrum->weighted)) {
            arrival->preamble = -1;
        }
    }
    if (arrival->preamble >= 0) {
        arrival->lead = ltea_prach_first_path(&chain->correlator, &chain->spectra, peak,
                                              arrival->delay + chain->plan.early_lags);
    }
    const float *const weights = weights_for(spectrum, energy);
    ltea_prach_refine_offset(&chain->canceller, weights, spectrum->weighted, arrival);
    ltea_prach_cancel(&chain->canceller, weights, 1, arrival);
    ltea_prach_spectra_update(&chain->spectra, &chain->band);
    chain->n_arrivals++;
}

/* Whether a peak is beyond the dynamic range. Without noise, rounding errors would never end. */
static bool is_negligible(const prach_chain *chain, const prach_peak *peak, const double *energy)
{
    const double *const totals = chain->spectra.at[peak->spectrum].weighted;
    return chain->n_arrivals > 0 &&
           strength(energy, totals) < DYNAMIC_RANGE * strength(chain->arrivals[0].energy, totals);
}

void ltea_prach_find_arrivals(prach_chain *chain)
{
    prach_correlator *const correlator = &chain->correlator;
    float cancelled = 0; /* Since the last search. */
    chain->n_arrivals = 0;
    ltea_prach_spectra_update(&chain->spectra, &chain->band);
    ltea_prach_search(correlator, &chain->spectra);
    for (size_t round = 0; round < MAX_ROUNDS && chain->n_arrivals < MAX_ARRIVALS; round++) {
        prach_peak peak;
        const bool has_peak = ltea_prach_next_peak(correlator, &chain->spectra, &peak);
        if (has_peak) {
            double energy[LTEA_MAX_RX] = {0};
            ltea_prach_measure(correlator, &chain->spectra, &peak, energy);
            if (is_negligible(chain, &peak, energy)) {
                return;
            }
            if (!cancel_as_image(chain, &peak, energy)) {
                add_arrival(chain, &peak, energy);
            }
            cancelled += peak.share;
        } else if (!correlator->overflowed || cancelled == 0) {
            return;
        }
        if (!has_peak || cancelled > SEARCH_AGAIN) {
            ltea_prach_search(correlator, &chain->spectra);
            cancelled = 0;
        }
    }
}
