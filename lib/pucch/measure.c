/*
 * Noise, interference and signal power in a resource block that other users share.
 *
 * Each user sits at one cyclic shift, so the power by shift shows who is there. The noise is the
 * mean over the shifts that look empty. For a full block there is also a combination of symbols
 * that no user sends: format 1's spare cover code, or the difference of a slot's two pilots.
 */
#include "pucch/receiver.h"

/* Relative to a peak of 1. Keeps the metrics within a float's precision when there is no noise. */
#define MIN_NOISE 1e-5F
#define MAX_SNR 1e9F

typedef struct occupancy {
    float total[PADDED], spare[PADDED]; /* Sums of powers, by cyclic shift. */
    float n_total, n_spare;             /* The terms in each sum. */
} occupancy;

/* Returns the number of symbols in the spare combination, which may be 0, and their signs. */
static unsigned spare_signs(pucch_family family, const slot_resource *resource, float *signs)
{
    const bool uses_pilots = family != FAMILY_1;
    const unsigned count = count_symbols(resource, uses_pilots);
    for (unsigned symbol = 0, seen = 0; symbol < resource->n_symbols; symbol++) {
        const bool used = resource->symbols[symbol].is_pilot == uses_pilots;
        signs[symbol] = !used ? 0 : 2 * seen++ < count ? 1.0F : -1.0F;
    }
    return count % 2 == 0 ? count : 0;
}

static void survey_slot(const ltea_pucch_receiver *self, size_t slot, const branch_slot *branch,
                        occupancy *found)
{
    const slot_resource *const resource = &self->plan.resources[0][slot];
    split_row shifts[SLOT_SYMBOLS];
    split_row spare = {{0}, {0}};
    float signs[SLOT_SYMBOLS];
    const unsigned n_signs = spare_signs(self->plan.family, resource, signs);
    memset(shifts, 0, sizeof shifts);
    ltea_pucch_search()->transform(&self->model.to_shifts, (const ltea_cf32 *)branch->symbols,
                                   resource->n_symbols, shifts);
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        /* Format 3's data fill every shift. */
        const float counts =
            self->plan.family != FAMILY_3 || resource->symbols[symbol].is_pilot ? 1.0F : 0.0F;
        found->n_total += counts;
#pragma omp simd
        for (size_t i = 0; i < WIDTH; i++) {
            const float re = shifts[symbol].re[i];
            const float im = shifts[symbol].im[i];
            found->total[i] += counts * (re * re + im * im);
            spare.re[i] += signs[symbol] * re;
            spare.im[i] += signs[symbol] * im;
        }
    }
    found->n_spare += n_signs > 0 ? 1.0F : 0.0F;
    for (size_t i = 0; n_signs > 0 && i < WIDTH; i++) {
        found->spare[i] += cf_power(split_at(&spare, i)) / (float)n_signs;
    }
}

/* A mean of n noise powers all but never exceeds the noise by this factor. */
static float plausible_ratio(float n)
{
    return 1 + 5 / sqrtf(n) + 6 / n;
}

/* A first guess that other users cannot raise much: the lower of two that each can fail. */
static float rough_noise(const occupancy *found)
{
    float lowest[3] = {INFINITY, INFINITY, INFINITY};
    float spare = 0;
    for (size_t shift = 0; shift < WIDTH; shift++) {
        float value = found->total[shift];
        for (size_t i = 0; i < 3; i++) {
            const float larger = LTEA_MAX(lowest[i], value);
            lowest[i] = LTEA_MIN(lowest[i], value);
            value = larger;
        }
        spare += found->spare[shift];
    }
    /* The third lowest of twelve lies about 0.8 standard deviations below their mean. */
    const float by_rank = lowest[2] / (found->n_total - 0.8F * sqrtf(found->n_total));
    return found->n_spare > 0 ? LTEA_MIN(by_rank, spare / (WIDTH * found->n_spare)) : by_rank;
}

static void estimate_noise(ltea_pucch_receiver *self, const occupancy *found)
{
    const bool pilots_only = self->setup.config.noise == LTEA_PUCCH_NOISE_PILOTS;
    const float rough = rough_noise(found);
    const float total_limit = rough * found->n_total * plausible_ratio(found->n_total);
    const float spare_limit =
        found->n_spare > 0 ? rough * found->n_spare * plausible_ratio(found->n_spare) : -1;
    float energy = 0;
    float count = 0;
    for (size_t shift = 0; shift < WIDTH; shift++) {
        const bool is_ours = shift <= 1 || shift == WIDTH - 1;
        if (!pilots_only && !is_ours && found->total[shift] <= total_limit) {
            energy += found->total[shift];
            count += found->n_total;
        } else if (pilots_only || found->spare[shift] <= spare_limit) {
            energy += found->spare[shift];
            count += found->n_spare;
        }
    }
    self->noise_variance = count > 0 ? energy / count : rough;
    self->noise_samples = count > 0 ? count : found->n_total;
}

/* Gives the power of the user at each cyclic shift, or 0 where there seems to be none. */
static void find_others(const ltea_pucch_receiver *self, const occupancy *found, float *others)
{
    const float limit = self->noise_variance * plausible_ratio(found->n_total);
    const float ours = found->total[0] / found->n_total;
    for (size_t shift = 1; shift < WIDTH; shift++) {
        /* A timing offset can put this much of our own power there. */
        const size_t distance = LTEA_MIN(shift, WIDTH - shift);
        const float theirs =
            found->total[shift] / found->n_total - 0.55F * ours / (float)(distance * distance);
        others[shift] = theirs > limit ? theirs : 0;
    }
}

static float sent_energy(const message_plan *message, size_t slot)
{
    float energy = 0;
    for (size_t row = 0; row < message->n_rows; row++) {
        energy += cf_power(message->rows[slot][row].terms[0]) +
                  cf_power(message->rows[slot][row].terms[1]);
    }
    return energy;
}

static void estimate_powers(ltea_pucch_receiver *self)
{
    const message_plan *const message = &self->plan.message;
    float excess = 0;
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        const split_row *const modes = self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS].modes;
        for (size_t row = 0; row < message->n_rows; row++) {
            for (size_t mode = 0; mode < self->n_modes; mode++) {
                excess += cf_power(split_at(&modes[row], mode)) - self->mode_noises[mode];
            }
        }
    }
    const float energy = WIDTH * (sent_energy(message, 0) + sent_energy(message, 1));
    self->signal_power = LTEA_MAX(excess, 0) / (energy * (float)self->n_branches);
    /* Nothing weaker than this could be decoded, so the weights need not suit it. */
    const double assumed = LTEA_MAX(self->signal_power, 4 * self->noise_variance / energy);
    const double scale = self->model.absolute ? (double)self->gain * self->gain : assumed;
    for (size_t mode = 0; mode < WIDTH; mode++) {
        self->mode_powers[mode] =
            (float)LTEA_MIN(self->model.powers[mode] * scale, MAX_SNR * self->noise_variance);
    }
}

void ltea_pucch_measure(ltea_pucch_receiver *self, float known_noise)
{
    const bool is_format_3 = self->plan.family == FAMILY_3;
    occupancy found = {.n_total = 0};
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        branch_slot *const branch = &self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS];
        /* Two ports in one resource block would show the same noise twice. */
        if (known_noise < 0 && i / LTEA_SLOTS % self->setup.config.n_tx == 0) {
            survey_slot(self, i % LTEA_SLOTS, branch, &found);
        }
        if (!is_format_3) {
            const void *const rows =
                self->plan.family == FAMILY_2 ? (void *)branch->symbols : branch->merged;
            ltea_pucch_search()->transform(&self->model.to_modes, rows, self->plan.message.n_rows,
                                           branch->modes);
        }
    }
    if (known_noise < 0) {
        estimate_noise(self, &found);
    } else {
        self->noise_variance = (float)LTEA_MIN((double)known_noise * self->gain * self->gain, 1e9);
        self->noise_samples = 1e7;
    }
    self->noise_variance = LTEA_MAX(self->noise_variance, MIN_NOISE);
    self->n_modes = is_format_3 ? 1 : self->model.n_modes;
    self->delay_probability = 1;
    float others[WIDTH] = {0};
    if (known_noise < 0 && self->setup.config.noise == LTEA_PUCCH_NOISE_UNUSED_CODES) {
        find_others(self, &found, others);
    }
    for (size_t mode = 0; mode < WIDTH; mode++) {
        self->mode_noises[mode] = self->noise_variance;
    }
    for (size_t shift = 1; !is_format_3 && shift < WIDTH; shift++) {
        for (size_t mode = 0; others[shift] > 0 && mode < self->n_modes; mode++) {
            self->mode_noises[mode] += self->model.shares[mode][shift] * others[shift];
        }
    }
    if (is_format_3) {
        ltea_pucch_flatten(self, others);
    }
    estimate_powers(self);
}

/*
 * For one message, the energy in the first mode over the estimated noise has an F distribution.
 * The union bound over the messages is nearly tight at the rates that matter.
 */
double ltea_pucch_false_alarm_bound(const ltea_pucch_receiver *self, uint32_t message)
{
    const message_plan *const plan = &self->plan.message;
    ltea_cf32 sent[LTEA_SLOTS][MAX_ROWS];
    ltea_pucch_modulate(plan, message, sent);
    double statistic = 0;
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        const size_t slot = i % LTEA_SLOTS;
        ltea_cf32 sum = {0, 0};
        float energy = 0;
        for (size_t row = 0; row < plan->n_rows; row++) {
            const ltea_cf32 seen = split_at(&self->branches[i / LTEA_SLOTS][slot].modes[row], 0);
            sum = cf_add(sum, cf_mul_conj(seen, sent[slot][row]));
            energy += cf_power(sent[slot][row]);
        }
        statistic += cf_power(sum) / (energy * self->mode_noises[0]);
    }
    const double n = self->noise_samples;
    double term = exp(-n * log1p(statistic / n));
    double tail = 0;
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        tail += term;
        term *= (n + (double)i) / (double)(i + 1) * statistic / (n + statistic);
    }
    return tail * (double)(1U << plan->n_bits) / self->delay_probability;
}
