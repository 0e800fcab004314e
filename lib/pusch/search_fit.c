/*
 * A generalised likelihood ratio test (GLRT) over channels that occupy a run of adjacent taps.
 *
 * Runs of 1, 2, 4 and so on taps are tried, up to the delay spread of ETU, each at the delay where
 * it holds the most energy. The most significant one wins. The start follows from the power delay
 * profile in that run, and the frequency offset from the ICI in it, by one Newton step.
 */
#include "pusch/search_fit.h"

#include "dsp/vector.h"
#include "pusch/search_statistics.h"

enum {
    /* The points in a row of the widest cluster: see cluster_taps::reach. */
    MAX_POINTS = 2 * (2 + 2 * LTEA_MAX_SUBCARRIERS / 11) + 1
};

#define MAX_SPREAD_NS 5000.0
/* Beyond an SINR of 30 dB, a better fit says more about the model than about the hypothesis. */
#define LEAST_RESIDUAL 1e-3
/* A path with this share of a run's energy gives the start by itself. */
#define DOMINANT_SHARE 0.7

/* A cluster's power delay profile, over all slots, antennas and layers. */
typedef struct profile {
    float powers[MAX_POINTS];
    float sums[MAX_POINTS + 2]; /* sums[i + 2] = powers[i] + powers[i - 2] + ... */
} profile;

/* Delays, in symbols from the hypothesis. */
typedef struct delay_span {
    double centre, length;
} delay_span;

/* The taps of one cluster in a span: every other point from `first` on. */
typedef struct tap_run {
    size_t first, n_taps;
} tap_run;

typedef struct evidence {
    double of_slot[LTEA_SLOTS];
    size_t n_dimensions; /* In each slot. */
} evidence;

static tap_run run_in(const cluster_taps *taps, delay_span span)
{
    const double width = (double)taps->width;
    const size_t n_taps = LTEA_MAX((size_t)(span.length * width + 0.5), 1);
    const double first = (double)taps->reach + 2 * width * span.centre - (double)(n_taps - 1);
    const double last_first = (double)(2 * (taps->reach - (n_taps - 1)));
    return (tap_run){(size_t)(LTEA_CLAMP(first, 0, last_first) + 0.5), n_taps};
}

static void make_profile(const search_target *target, const cluster_taps *taps, profile *out)
{
    const size_t n_points = 2 * taps->reach + 1;
    memset(out->powers, 0, n_points * sizeof *out->powers);
    for (size_t row = 0; row < LTEA_SLOTS * target->n_rx * target->n_layers; row++) {
        for (size_t i = 0; i < n_points; i++) {
            out->powers[i] += cf_power(taps->response[row * n_points + i]);
        }
    }
    out->sums[0] = out->sums[1] = 0;
    for (size_t i = 0; i < n_points; i++) {
        out->sums[i + 2] = out->sums[i] + out->powers[i];
    }
}

/* The energy in a span, with each cluster's share weighted by its subcarriers. */
static double energy_in(const search_target *target, const search_taps *taps,
                        const profile *profiles, delay_span span)
{
    double energy = 0;
    for (size_t i = 0; i < target->n_clusters; i++) {
        const tap_run run = run_in(&taps->clusters[i], span);
        const float *const sums = profiles[i].sums + run.first;
        energy += (double)taps->clusters[i].width * (sums[2 * run.n_taps] - sums[0]);
    }
    return energy;
}

/* Finds the strongest run of taps that has, or nearly has, the hypothesis's own delay in it. */
static delay_span place_run(const search_target *target, const search_taps *taps,
                            const profile *profiles, const cluster_taps *widest, size_t n_taps)
{
    const double point = 0.5 / (double)widest->width;
    const size_t reach = n_taps == 1 ? widest->reach / 2 : n_taps;
    delay_span best = {0, 2 * point * (double)n_taps};
    double most = -1;
    for (size_t i = 0; i <= 2 * reach; i++) {
        const delay_span span = {((double)i - (double)reach) * point, best.length};
        const bool fits = fabs((double)i - (double)reach) + (double)n_taps <= (double)widest->reach;
        const double energy = fits ? energy_in(target, taps, profiles, span) : -1;
        if (energy > most) {
            most = energy;
            best = span;
        }
    }
    return best;
}

/* The sum of a conj(b) over a run, in each layer of one slot and antenna. */
static ltea_cf32 run_product(const search_target *target, const cluster_taps *taps, tap_run run,
                             const ltea_cf32 *a, const ltea_cf32 *b)
{
    ltea_cf32 sum = {0, 0};
    for (size_t layer = 0; layer < target->n_layers; layer++) {
        const size_t first = layer * (2 * taps->reach + 1) + run.first;
        for (size_t i = first; i < first + 2 * run.n_taps; i += 2) {
            sum = cf_add(sum, cf_mul_conj(a[i], b[i]));
        }
    }
    return sum;
}

static size_t first_point(const search_target *target, const cluster_taps *taps, size_t slot,
                          size_t rx)
{
    return (slot * target->n_rx + rx) * target->n_layers * (2 * taps->reach + 1);
}

static evidence weigh(const search_target *target, const search_taps *all, delay_span span)
{
    evidence sum = {{0, 0}, 0};
    for (const cluster_taps *taps = all->clusters; taps < all->clusters + target->n_clusters;
         taps++) {
        const tap_run run = run_in(taps, span);
        const size_t n_dimensions = run.n_taps * target->n_layers;
        sum.n_dimensions += target->n_rx * n_dimensions;
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            for (size_t rx = 0; rx < target->n_rx; rx++) {
                const ltea_cf32 *const h = taps->response + first_point(target, taps, slot, rx);
                const double residual = 1 - (double)run_product(target, taps, run, h, h).re;
                sum.of_slot[slot] -= evidence_scale(taps->width, n_dimensions) *
                                     log(LTEA_MAX(residual, LEAST_RESIDUAL));
            }
        }
    }
    return sum;
}

/* The delay of the strongest path: the vertex of a parabola through three magnitudes. */
static double path_delay(const search_target *target, const search_taps *taps,
                         const profile *profiles, delay_span path)
{
    double sum = 0;
    double total = 0;
    for (size_t i = 0; i < target->n_clusters; i++) {
        const cluster_taps *const c = &taps->clusters[i];
        const size_t nearest = run_in(c, path).first;
        const size_t point = LTEA_CLAMP(nearest, 1, 2 * c->reach - 1);
        const float *const powers = profiles[i].powers + point;
        const double before = sqrtf(powers[-1]);
        const double after = sqrtf(powers[1]);
        const double bend = 2 * sqrtf(powers[0]) - before - after;
        const double vertex = bend > 0 ? (after - before) / (2 * bend) : 0;
        /* The variance of a delay falls with the energy, and with the square of the bandwidth. */
        const double weight = pow((double)c->width, 3) * powers[0];
        sum += weight * ((double)point - (double)c->reach + LTEA_CLAMP(vertex, -1, 1)) /
               (2 * (double)c->width);
        total += weight;
    }
    return total > 0 ? sum / total : 0;
}

/* The centroid of what stands above the noise in a span. */
static double mean_delay(const search_target *target, const search_taps *taps,
                         const profile *profiles, delay_span span)
{
    const double n_branches = (double)(LTEA_SLOTS * target->n_rx);
    const double n_layers = (double)target->n_layers;
    double sum = 0;
    double total = 0;
    for (size_t i = 0; i < target->n_clusters; i++) {
        const cluster_taps *const c = &taps->clusters[i];
        const tap_run run = run_in(c, span);
        const float *const sums = profiles[i].sums + run.first;
        const double noise = n_layers * (n_branches - (sums[2 * run.n_taps] - sums[0])) /
                             ((double)c->width - n_layers * (double)run.n_taps);
        const size_t end = LTEA_MIN(run.first + 2 * run.n_taps, 2 * c->reach + 1);
        for (size_t point = LTEA_MAX(run.first, 1) - 1; point < end; point++) {
            const double power = LTEA_MAX(profiles[i].powers[point] - noise, 0);
            sum += power * ((double)point - (double)c->reach) / 2;
            total += power * (double)c->width;
        }
    }
    return total > 0 ? sum / total : 0;
}

/* Sets the SNR and both estimates of the offset. Each symbol counts by its own noise level. */
static void measure_offset(const search_target *target, const search_taps *all, delay_span span,
                           search_fit *fit)
{
    double slope = 0;     /* Of the log-likelihood over the offset in subcarriers, halved. */
    double curvature = 0; /* Likewise. */
    double spread = 0;    /* Twice the variance of the slope. */
    double signal = 0;
    double n_elements = 0;
    ltea_cf32 turn = {0, 0};
    for (const cluster_taps *taps = all->clusters; taps < all->clusters + target->n_clusters;
         taps++) {
        const tap_run run = run_in(taps, span);
        const double n_dimensions = (double)(run.n_taps * target->n_layers);
        const double n_free = (double)taps->width - n_dimensions;
        /* The ICI that falls within the run passes for a part of the channel. */
        const double gain = taps->ici_gain * n_free / ((double)taps->width - 1);
        for (size_t rx = 0; rx < target->n_rx; rx++) {
            const ltea_cf32 *h[LTEA_SLOTS];
            double noise[LTEA_SLOTS];
            for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
                const size_t first = first_point(target, taps, slot, rx);
                h[slot] = taps->response + first;
                const double share = run_product(target, taps, run, h[slot], h[slot]).re;
                noise[slot] = LTEA_MAX(1 - share, 1e-6) / n_free;
                const double energy = share / noise[slot] - n_dimensions;
                slope -=
                    run_product(target, taps, run, taps->ici + first, h[slot]).re / noise[slot];
                curvature += gain * energy;
                spread += gain * share / noise[slot];
                signal += energy;
                n_elements += (double)taps->width;
            }
            turn = cf_add(turn, cf_scale(run_product(target, taps, run, h[1], h[0]),
                                         (float)(1 / sqrt(noise[0] * noise[1]))));
        }
    }
    curvature = LTEA_MAX(curvature, 1);
    const double offset_hz = fit->place.offset_hz + LTEA_SUBCARRIER_SPACING_HZ * slope / curvature;
    fit->place.offset_hz = LTEA_CLAMP(offset_hz, -target->max_offset_hz, target->max_offset_hz);
    fit->offset_deviation_hz = LTEA_SUBCARRIER_SPACING_HZ * sqrt(spread / 2) / curvature;
    fit->aliased_offset_hz = atan2f(turn.im, turn.re) / (2 * M_PI * LTEA_SLOT_SECONDS);
    fit->snr = all->noise_gain * signal / n_elements;
}

search_fit ltea_search_fit(const search_target *target, const search_taps *taps,
                           const search_hypothesis *place)
{
    profile profiles[LTEA_MAX_CLUSTERS];
    const cluster_taps *widest = taps->clusters;
    for (size_t i = 0; i < target->n_clusters; i++) {
        make_profile(target, &taps->clusters[i], &profiles[i]);
        widest = taps->clusters[i].width > widest->width ? &taps->clusters[i] : widest;
    }
    /* Two thirds of the dimensions are left to measure the noise in. */
    const size_t max_taps =
        LTEA_MIN(2 + (size_t)((double)widest->width * MAX_SPREAD_NS / LTEA_SYMBOL_NS),
                 widest->width / (3 * target->n_layers));
    const delay_span path = place_run(target, taps, profiles, widest, 1);
    delay_span best = path;
    search_fit fit = {.place = *place, .significance = -INFINITY};
    for (size_t power = 1; power < 2 * max_taps; power *= 2) {
        const delay_span span =
            power == 1 ? path
                       : place_run(target, taps, profiles, widest, LTEA_MIN(power, max_taps));
        const evidence found = weigh(target, taps, span);
        /* Half of the false alarms go to the single path, and the longer runs share the rest. */
        const double cost = M_LN2 + (power == 1 ? 0 : log(ceil(log2((double)max_taps))));
        const double significance =
            ltea_gamma_significance(found.of_slot[0] + found.of_slot[1], 2 * found.n_dimensions) -
            cost;
        if (significance > fit.significance) {
            best = span;
            fit.significance = significance;
            for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
                fit.slot_significance[slot] =
                    ltea_gamma_significance(found.of_slot[slot], found.n_dimensions);
                fit.slot_energy[slot] = taps->energy[slot];
            }
        }
    }
    const bool dominant = energy_in(target, taps, profiles, path) >=
                          DOMINANT_SHARE * energy_in(target, taps, profiles, best);
    fit.place.start +=
        target->carrier.fft_size * (dominant ? path_delay(target, taps, profiles, path)
                                             : mean_delay(target, taps, profiles, best));
    measure_offset(target, taps, best, &fit);
    return fit;
}
