/*
 * The detectors of Chaitanya and Larsson (2012), Table II, which judge each symbol on its own.
 *
 * They differ only in what they believe about the channel: a mean, and independent uncertainties
 * along some axes. A row y then has the likelihood of (34) for a value x: Gaussian around x times
 * the mean, with the noise plus |x|^2 times the uncertainty as its variance.
 */
#include "dsp/vector.h"
#include "dsp/walsh.h"
#include "pucch/receiver.h"

/* One row's observations against the belief, summed over the branches, along each axis. */
typedef struct evidence {
    float seen[WIDTH], expected[WIDTH]; /* |y|^2 and |mean|^2 */
    ltea_cf32 matched[WIDTH];           /* y conj(mean) */
    float uncertainty[WIDTH], noise[WIDTH];
} evidence;

typedef evidence subframe_evidence[LTEA_SLOTS][SLOT_SYMBOLS];

/* The rows with twelve subcarriers: format 3's data count as one until the DFT is undone. */
static size_t count_wide_rows(const pucch_plan *plan)
{
    return plan->family == FAMILY_3 ? 2 : plan->message.n_rows;
}

static void change_axes(const basis *map, const ltea_cf32 *in, ltea_cf32 *out)
{
    split_row mapped;
    ltea_pucch_block()->transform(map, in, 1, &mapped);
    for (size_t i = 0; i < WIDTH; i++) {
        out[i] = split_at(&mapped, i);
    }
}

/* (28). Returns the pilots' energy. */
static float least_squares(const pucch_plan *plan, size_t slot, const branch_slot *branch,
                           ltea_cf32 *estimate)
{
    float energy = 0;
    memset(estimate, 0, WIDTH * sizeof *estimate);
    for (size_t row = 0; row < count_wide_rows(plan); row++) {
        if (is_pilot_row(&plan->message.rows[slot][row])) {
            const ltea_cf32 pilot = row_value(&plan->message.rows[slot][row], false, false);
            ltea_vector()->accumulate(row_of(plan, branch, row), cf_conj(pilot), estimate, WIDTH);
            energy += cf_power(pilot);
        }
    }
    ltea_vector()->scale(estimate, 1 / energy, estimate, WIDTH);
    return energy;
}

/* (38) and (40), along the modes. */
static void shrink(const ltea_pucch_receiver *self, size_t slot, float pilot_energy,
                   ltea_cf32 *estimate, float *uncertainty)
{
    change_axes(&self->model.to_modes, estimate, estimate);
    for (size_t mode = 0; mode < WIDTH; mode++) {
        const float error = self->mode_noises[slot][mode] / pilot_energy;
        const float gain = self->mode_powers[mode] / (self->mode_powers[mode] + error);
        estimate[mode] = cf_scale(estimate[mode], gain);
        uncertainty[mode] = gain * error;
    }
}

/* Gives the channel's mean from the pilots, on subcarriers or, if it returns a map, on its axes. */
static const basis *learn_from_pilots(const ltea_pucch_receiver *self, size_t slot,
                                      const branch_slot *branch, ltea_cf32 *mean,
                                      float *uncertainty)
{
    const ltea_pucch_detector detector = self->setup.config.detector;
    const float pilot_energy = least_squares(&self->plan, slot, branch, mean);
    if (detector == LTEA_PUCCH_LS_AVERAGED) {
        const ltea_cf32 sum = ltea_vector()->dot(mean, self->setup.ramps[0], WIDTH);
        ltea_vector()->rotate(self->setup.ramps[0], cf_scale(sum, 1.0F / WIDTH), mean, WIDTH);
    } else if (detector == LTEA_PUCCH_NONCOHERENT) {
        shrink(self, slot, pilot_energy, mean, uncertainty);
        return &self->model.to_modes;
    } else if (detector == LTEA_PUCCH_MISMATCHED_MMSE) {
        ltea_cf32 along_modes[WIDTH];
        float ignored[WIDTH];
        shrink(self, slot, pilot_energy, memcpy(along_modes, mean, sizeof along_modes), ignored);
        memset(mean, 0, sizeof along_modes);
        for (size_t mode = 0; mode < self->model.n_modes; mode++) {
            ltea_vector()->accumulate(self->model.vectors[mode], along_modes[mode], mean, WIDTH);
        }
    }
    return NULL;
}

static void add_branch(const ltea_pucch_receiver *self, size_t slot, const branch_slot *branch,
                       evidence *rows)
{
    const ltea_pucch_detector detector = self->setup.config.detector;
    ltea_cf32 mean[WIDTH];
    float uncertainty[WIDTH] = {0};
    const basis *axes = learn_from_pilots(self, slot, branch, mean, uncertainty);
    for (size_t row = 0; row < count_wide_rows(&self->plan); row++) {
        if (detector == LTEA_PUCCH_PERFECT) {
            memcpy(mean, branch->truth[row], sizeof mean);
        } else if (detector == LTEA_PUCCH_ERROR_AWARE) {
            axes = &self->given_error.to_axes;
            change_axes(&self->given_error.to_mean, branch->truth[row], mean);
            for (size_t i = 0; i < WIDTH; i++) {
                uncertainty[i] = self->given_error.variances[i] * self->noise_variance;
            }
        }
        ltea_cf32 seen[WIDTH];
        memcpy(seen, row_of(&self->plan, branch, row), sizeof seen);
        if (axes != NULL) {
            change_axes(axes, seen, seen);
        }
        for (size_t i = 0; i < WIDTH; i++) {
            rows[row].seen[i] += cf_power(seen[i]);
            rows[row].expected[i] += cf_power(mean[i]);
            rows[row].matched[i] = cf_add(rows[row].matched[i], cf_mul_conj(seen[i], mean[i]));
            rows[row].uncertainty[i] = uncertainty[i];
            rows[row].noise[i] = detector == LTEA_PUCCH_NONCOHERENT ? self->mode_noises[slot][i]
                                                                    : self->noise_variance;
        }
    }
}

/* Up to a constant. */
static float log_likelihood(const evidence *e, size_t n_branches, ltea_cf32 value)
{
    const float energy = cf_power(value);
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < WIDTH; i++) {
        const float added = energy * e->uncertainty[i] / e->noise[i];
        const float gained = e->seen[i] * added - energy * e->expected[i] +
                             2 * (e->matched[i].re * value.re + e->matched[i].im * value.im);
        sum += gained / (e->noise[i] * (1 + added)) - (float)n_branches * natural_log(1 + added);
    }
    return sum;
}

/* With constant magnitude the likelihood is linear in x, and each term has its own LLR. */
static void linear_llr(const ltea_pucch_receiver *self, const evidence *rows, size_t slot,
                       float llr[MAX_ROWS][2])
{
    const message_plan *const plan = &self->plan.message;
    if (self->plan.family == FAMILY_3) {
        ltea_pucch_equalise(&self->setup, plan->rows[slot], rows[1].matched, rows[1].expected,
                            self->noise_variance, llr);
        return;
    }
    for (size_t row = 0; row < plan->n_rows; row++) {
        const carrier_row *const carried = &plan->rows[slot][row];
        const evidence *const e = &rows[row];
        const float energy = cf_power(row_value(carried, false, false));
        ltea_cf32 sum = {0, 0};
        for (size_t i = 0; i < WIDTH && !is_pilot_row(carried); i++) {
            sum = cf_add(sum,
                         cf_scale(e->matched[i], 1 / (e->noise[i] + energy * e->uncertainty[i])));
        }
        for (size_t term = 0; term < 2; term++) {
            llr[row][term] = 4 * cf_mul_conj(sum, carried->terms[term]).re;
        }
    }
}

/*
 * (17) and (27). Bits 0 and 1 of a label negate the first slot's terms, bits 2 and 3 the second's.
 */
static void pair_llr(const ltea_pucch_receiver *self, subframe_evidence all, size_t row,
                     float *table, float llr[LTEA_SLOTS][MAX_ROWS][2])
{
    const message_plan *const plan = &self->plan.message;
    for (unsigned label = 0; label < PAIR_LABELS; label++) {
        const ltea_cf32 first = row_value(&plan->rows[0][row], label & 1, label & 2);
        const ltea_cf32 second = row_value(&plan->rows[1][row], label & 4, label & 8);
        table[label] =
            log_likelihood(&all[0][row], self->n_branches, precode(plan, 0, first, second)) +
            log_likelihood(&all[1][row], self->n_branches, precode(plan, 1, first, second));
    }
    for (unsigned bit = 0; bit < 4; bit++) {
        float best[2] = {-INFINITY, -INFINITY};
        float sums[2] = {0, 0};
        for (unsigned label = 0; label < PAIR_LABELS; label++) {
            best[label >> bit & 1] = LTEA_MAX(best[label >> bit & 1], table[label]);
        }
        for (unsigned label = 0; label < PAIR_LABELS; label++) {
            const float below = table[label] - best[label >> bit & 1];
            sums[label >> bit & 1] += below > -20 ? expf(below) : 0;
        }
        llr[bit / 2][row][bit % 2] = best[0] - best[1] + logf(sums[0] / sums[1]);
    }
}

/* A table over four parities is a sum of their 16 products, with its own transform as weights. */
static void add_pair_table(const message_plan *plan, size_t row, float *table, float *metrics)
{
    ltea_walsh()->transform(table, 4);
    for (unsigned subset = 1; subset < PAIR_LABELS; subset++) {
        uint32_t mask = 0;
        for (unsigned bit = 0; bit < 4; bit++) {
            mask ^= subset >> bit & 1 ? plan->rows[bit / 2][row].masks[bit % 2] : 0;
        }
        metrics[mask] += table[subset] * 2 / PAIR_LABELS;
    }
}

uint32_t ltea_pucch_detect_by_symbol(ltea_pucch_receiver *self)
{
    const message_plan *const plan = &self->plan.message;
    subframe_evidence all;
    float llr[LTEA_SLOTS][MAX_ROWS][2];
    memset(all, 0, sizeof all);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t branch = 0; branch < self->n_branches; branch++) {
            add_branch(self, slot, &self->branches[branch][slot], all[slot]);
        }
        linear_llr(self, all[slot], slot, llr[slot]);
    }
    memset(self->metrics, 0, sizeof(float) << plan->n_low_bits);
    for (size_t pair = 0; self->plan.family == FAMILY_2 && pair < N_PAIRS; pair++) {
        const size_t row = plan->pair_rows[pair];
        const bool by_table = plan->precoded && self->setup.config.decoding == LTEA_PUCCH_PAIRS;
        float table[PAIR_LABELS];
        if (plan->precoded) {
            pair_llr(self, all, row, table, llr);
        }
        if (by_table) {
            add_pair_table(plan, row, table, self->metrics);
        }
        for (size_t i = 0; i < 4; i++) {
            float *const value = &llr[i / 2][row][i % 2];
            self->llr[plan->order[2 * (i / 2 * N_PAIRS + pair) + i % 2]] = *value;
            *value = by_table ? 0 : *value;
        }
    }
    for (size_t i = 0;
         self->setup.config.decoding == LTEA_PUCCH_HARD && i < LTEA_SLOTS * 2 * plan->n_rows; i++) {
        float *const value = &llr[i % 2][i / 4][i / 2 % 2];
        *value = (float)((*value > 0) - (*value < 0));
    }
    return ltea_pucch_decode(plan, llr, self->metrics);
}
