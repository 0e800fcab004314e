/* The noise, the modes and the signal power that the detectors work with. */
#include "dsp/vector.h"
#include "pucch/noise.h"
#include "pucch/receiver.h"

/* Relative to a peak of 1. Keeps the metrics within a float's precision when there is no noise. */
#define MIN_NOISE 1e-5F
#define MAX_SNR 1e9F
/* What a given noise variance counts as. */
#define MANY_SAMPLES 1e7F

/* Scales each live antenna of a slot to the receiver's noise, and completes its observation. */
static void level_slot(ltea_pucch_receiver *self, size_t port, size_t number,
                       const slot_survey *survey, const float *variances, float mean_variance,
                       bool has_truth)
{
    slot_observation *const slot = &self->ports[port].slots[number];
    const size_t count = slot->symbols.n_rows * WIDTH;
    size_t n_live = 0;
    memset(slot->total, 0, sizeof slot->total);
    for (size_t rx = 0; rx < slot->symbols.n_rx; rx++) {
        branch_slot *const branch = &self->branches[rx * self->setup.config.n_tx + port][number];
        const float gain = variances[rx] > 0 ? mean_variance / variances[rx] : 0;
        n_live += variances[rx] > 0;
        if (gain != 1) {
            ltea_vector()->scale(branch->symbols[0], sqrtf(gain), branch->symbols[0], count);
        }
        if (gain != 1 && has_truth) {
            ltea_vector()->scale(branch->truth[0], sqrtf(gain), branch->truth[0], count);
        }
        for (size_t shift = 0; shift < WIDTH; shift++) {
            slot->total[shift] += gain * survey->total[rx][shift];
        }
    }
    slot->symbols.n_live = slot->merged.n_live = n_live;
    const float scale = 1 / (float)(survey->n_total * LTEA_MAX(n_live, 1));
    for (size_t shift = 0; shift < WIDTH; shift++) {
        slot->total[shift] *= scale;
    }
}

static void estimate_noise(const ltea_pucch_receiver *self, const slot_survey surveys[LTEA_SLOTS],
                           float known_noise, noise_estimate *noise)
{
    if (known_noise >= 0) {
        const double variance = (double)known_noise * self->gain * self->gain;
        *noise = (noise_estimate){.n_samples = MANY_SAMPLES};
        for (size_t i = 0; i < LTEA_SLOTS * LTEA_MAX_RX; i++) {
            noise->variances[i % LTEA_SLOTS][i / LTEA_SLOTS] =
                (float)LTEA_CLAMP(variance, MIN_NOISE, 1e9);
        }
    } else if (self->setup.config.noise == LTEA_PUCCH_NOISE_PILOTS) {
        ltea_pucch_noise_of_pilots(surveys, noise);
    } else {
        ltea_pucch_noise_of_unused_codes(surveys, noise);
    }
}

void ltea_pucch_level_noise(ltea_pucch_receiver *self, float known_noise, bool has_truth)
{
    const ltea_pucch_config *const config = &self->setup.config;
    slot_survey surveys[MAX_PORTS][LTEA_SLOTS];
    noise_estimate noises[MAX_PORTS];
    double sum = 0;
    size_t n_live = 0;
    self->noise_samples = 1;
    for (size_t port = 0; port < config->n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            ltea_pucch_survey(&self->model.to_shifts, self->plan.family,
                              &self->plan.resources[port][slot],
                              &self->ports[port].slots[slot].symbols, &surveys[port][slot]);
        }
        estimate_noise(self, surveys[port], known_noise, &noises[port]);
        for (size_t i = 0; i < LTEA_SLOTS * config->n_rx; i++) {
            sum += noises[port].variances[i % LTEA_SLOTS][i / LTEA_SLOTS];
            n_live += noises[port].variances[i % LTEA_SLOTS][i / LTEA_SLOTS] > 0;
        }
        /* Two ports in one resource block show the same noise twice. */
        self->noise_samples = LTEA_MAX(self->noise_samples, noises[port].n_samples);
    }
    const float mean = (float)(sum / (double)LTEA_MAX(n_live, 1));
    float strongest = 0;
    for (size_t i = 0; i < config->n_tx * LTEA_SLOTS; i++) {
        const size_t port = i / LTEA_SLOTS;
        const size_t slot = i % LTEA_SLOTS;
        memcpy(self->ports[port].slots[slot].is_empty, noises[port].is_empty[slot],
               sizeof noises[port].is_empty[slot]);
        level_slot(self, port, slot, &surveys[port][slot], noises[port].variances[slot], mean,
                   has_truth);
        strongest = LTEA_MAX(strongest, self->ports[port].slots[slot].total[0]);
    }
    /* The peak may have been that of a spur or a burst, which is gone now. */
    self->noise_variance = LTEA_MAX(mean, MIN_NOISE * LTEA_CLAMP(strongest, 1e-7F, 1));
}

/*
 * Makes the map to the modes that rejects a slot's neighbours, and gives the noise that each mode
 * is left with. The modes are made orthogonal under the interference (Gram-Schmidt), since the
 * joint detector takes their noises to be independent.
 */
static void reject_by_mode(const channel_model *model, const interference *others, basis *map,
                           float *noises)
{
    ltea_cf32 vectors[WIDTH][WIDTH];
    ltea_cf32 filters[WIDTH][WIDTH];
    memset(map, 0, sizeof *map);
    memcpy(vectors, model->vectors, sizeof vectors);
    for (size_t mode = 0; mode < model->n_modes; mode++) {
        for (size_t earlier = 0; earlier < mode; earlier++) {
            const ltea_cf32 shared = ltea_vector()->dot(vectors[mode], filters[earlier], WIDTH);
            ltea_vector()->accumulate(vectors[earlier], cf_scale(shared, -1), vectors[mode], WIDTH);
        }
        noises[mode] = ltea_pucch_reject(others, vectors[mode], filters[mode]);
        for (size_t k = 0; k < WIDTH; k++) {
            map->rows[k].re[mode] = filters[mode][k].re;
            map->rows[k].im[mode] = -filters[mode][k].im;
        }
    }
}

/* The other detectors keep the plain modes, and count what those let through as noise. */
static void add_leakage(const ltea_pucch_receiver *self, const float *theirs, float *noises)
{
    for (size_t mode = 0; mode < self->n_modes; mode++) {
        float leakage[PADDED];
        ltea_pucch_leakage(&self->prior, self->model.vectors[mode], leakage);
        for (size_t shift = 0; shift < WIDTH; shift++) {
            noises[mode] += leakage[shift] * theirs[shift];
        }
    }
}

/* Formats 1 and 2. Adds this port's share to the slot's `mode_noises`. */
static void project_slot(ltea_pucch_receiver *self, size_t port, size_t number,
                         bool rejects_neighbours)
{
    const ltea_pucch_config *const config = &self->setup.config;
    const slot_observation *const slot = &self->ports[port].slots[number];
    const slot_block *const rows = shifted_rows(self->plan.family, slot);
    const basis *map = &self->model.to_modes;
    basis rejecting;
    float noises[WIDTH];
    for (size_t mode = 0; mode < WIDTH; mode++) {
        noises[mode] = self->noise_variance;
    }
    if (rejects_neighbours && slot->is_shared) {
        float theirs[WIDTH];
        ltea_pucch_without_us(self->ports[port].map.at[number], slot->powers, theirs);
        if (config->detector == LTEA_PUCCH_JOINT) {
            interference others;
            ltea_pucch_model_interference(&self->prior.usual, theirs, self->noise_variance,
                                          &others);
            reject_by_mode(&self->model, &others, &rejecting, noises);
            map = &rejecting;
        } else {
            add_leakage(self, theirs, noises);
        }
    }
    for (size_t rx = 0; rx < rows->n_rx; rx++) {
        ltea_pucch_block()->transform(map, rows->at[rx][0], rows->n_rows,
                                      self->branches[rx * config->n_tx + port][number].modes);
    }
    for (size_t mode = 0; mode < WIDTH; mode++) {
        self->mode_noises[number][mode] +=
            (noises[mode] - self->noise_variance) / (float)config->n_tx;
    }
}

/* The energy that a channel of power 1 per element would bring to all live branches. */
static float unit_energy(const ltea_pucch_receiver *self)
{
    size_t n_symbols = 0;
    for (size_t i = 0; i < self->setup.config.n_tx * LTEA_SLOTS; i++) {
        const slot_block *const block = &self->ports[i / LTEA_SLOTS].slots[i % LTEA_SLOTS].symbols;
        n_symbols += block->n_live * block->n_rows;
    }
    return (float)(WIDTH * LTEA_MAX(n_symbols, 1));
}

static float live_branches(const ltea_pucch_receiver *self, size_t slot)
{
    size_t count = 0;
    for (size_t port = 0; port < self->setup.config.n_tx; port++) {
        count += self->ports[port].slots[slot].symbols.n_live;
    }
    return (float)count;
}

static void estimate_powers(ltea_pucch_receiver *self)
{
    const size_t n_rows = self->plan.message.n_rows;
    float excess = 0;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t mode = 0; mode < self->n_modes; mode++) {
            excess -= live_branches(self, slot) * (float)n_rows * self->mode_noises[slot][mode];
            for (size_t branch = 0; branch < self->n_branches; branch++) {
                for (size_t row = 0; row < n_rows; row++) {
                    excess += cf_power(split_at(&self->branches[branch][slot].modes[row], mode));
                }
            }
        }
    }
    self->signal_power = LTEA_MAX(excess, 0) / unit_energy(self);
    /* Nothing weaker than this could be decoded, so the weights need not suit it. */
    const float weakest = 4 * self->noise_variance / (float)(WIDTH * self->setup.carrier.n_symbols);
    const double assumed = LTEA_MAX(self->signal_power, weakest);
    const double scale = self->model.absolute ? (double)self->gain * self->gain : assumed;
    for (size_t mode = 0; mode < WIDTH; mode++) {
        self->mode_powers[mode] =
            (float)LTEA_MIN(self->model.powers[mode] * scale, MAX_SNR * self->noise_variance);
    }
}

void ltea_pucch_measure(ltea_pucch_receiver *self, bool rejects_neighbours)
{
    for (size_t mode = 0; mode < WIDTH; mode++) {
        self->mode_noises[0][mode] = self->mode_noises[1][mode] = self->noise_variance;
    }
    if (self->plan.family == FAMILY_3) {
        self->n_modes = 1;
        ltea_pucch_flatten(self, rejects_neighbours);
    } else {
        self->n_modes = self->model.n_modes;
        self->delay_probability = 1;
        memcpy(self->first_mode, self->model.vectors[0], sizeof self->first_mode);
        for (size_t i = 0; i < self->setup.config.n_tx * LTEA_SLOTS; i++) {
            project_slot(self, i / LTEA_SLOTS, i % LTEA_SLOTS, rejects_neighbours);
        }
    }
    estimate_powers(self);
}

float ltea_pucch_message_power(const ltea_pucch_receiver *self, uint32_t message)
{
    const message_plan *const plan = &self->plan.message;
    ltea_cf32 sent[LTEA_SLOTS][MAX_ROWS];
    ltea_pucch_modulate(plan, message, sent);
    float excess = 0;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const float energy = (float)ltea_vector()->energy(sent[slot], plan->n_rows);
        for (size_t mode = 0; mode < self->n_modes; mode++) {
            excess -= live_branches(self, slot) * self->mode_noises[slot][mode];
            for (size_t branch = 0; branch < self->n_branches; branch++) {
                ltea_cf32 sum = {0, 0};
                for (size_t row = 0; row < plan->n_rows; row++) {
                    const ltea_cf32 seen = split_at(&self->branches[branch][slot].modes[row], mode);
                    sum = cf_add(sum, cf_mul_conj(seen, sent[slot][row]));
                }
                excess += cf_power(sum) / energy;
            }
        }
    }
    /* The estimate cannot resolve less than the noise of one correlation. */
    return LTEA_MAX(excess, self->noise_variance) / unit_energy(self);
}
