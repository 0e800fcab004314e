/*
 * Format 3 sends twelve different values across the subcarriers, so a second mode would mix them.
 * The receiver treats its channel as one path, at the best of a few delays, and undoes the DFT.
 */
#include "dsp/vector.h"
#include "pucch/receiver.h"

static const struct {
    double delay_ns, probability;
} delays[] = {{0, 0.6}, {1100, 0.15}, {-1100, 0.1}, {2200, 0.075}, {-2200, 0.075}};

static void path_at(double delay_ns, ltea_cf32 *response)
{
    ltea_vector()->chirp(0, phase_from_turns(-delay_ns / LTEA_SYMBOL_NS), 0, response, WIDTH);
    ltea_vector()->scale(response, 1 / sqrtf(WIDTH), response, WIDTH);
}

static size_t choose_delay(const ltea_pucch_receiver *self)
{
    size_t best = 0;
    double best_score = -INFINITY;
    for (size_t d = 0; d < sizeof delays / sizeof *delays; d++) {
        ltea_cf32 path[WIDTH];
        path_at(delays[d].delay_ns, path);
        double score = log(delays[d].probability);
        for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
            const ltea_cf32 *const pilots =
                self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS].merged[0];
            score += cf_power(ltea_vector()->dot(pilots, path, WIDTH)) / self->noise_variance;
        }
        if (score > best_score) {
            best_score = score;
            best = d;
        }
    }
    return best;
}

/*
 * Other users' pilots are orthogonal to ours only at zero delay. They lie at least 2 shifts away.
 */
static void remove_other_pilots(ltea_pucch_receiver *self, const float *others)
{
    for (size_t shift = 2; shift < WIDTH - 1; shift++) {
        const ltea_cf32 *const ramp = self->setup.ramps[shift];
        for (size_t i = 0; others[shift] > 0 && i < self->n_branches * LTEA_SLOTS; i++) {
            ltea_cf32 *const pilots = self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS].merged[0];
            const ltea_cf32 theirs = ltea_vector()->dot(pilots, ramp, WIDTH);
            ltea_vector()->accumulate(ramp, cf_scale(theirs, -1.0F / WIDTH), pilots, WIDTH);
        }
    }
}

void ltea_pucch_flatten(ltea_pucch_receiver *self, const float *others)
{
    remove_other_pilots(self, others);
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t chosen = choose_delay(self);
    ltea_cf32 path[WIDTH];
    path_at(delays[chosen].delay_ns, path);
    self->delay_probability = delays[chosen].probability;
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        branch_slot *const branch = &self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS];
        ltea_cf32 data[WIDTH];
        vector->multiply_conj(branch->merged[1], path, data, WIDTH);
        for (size_t row = 0; row <= WIDTH; row++) {
            const ltea_cf32 value =
                row == 0 ? vector->dot(branch->merged[0], path, WIDTH)
                         : vector->dot(data, self->setup.ramps[(WIDTH + 1 - row) % WIDTH], WIDTH);
            branch->modes[row].re[0] = value.re;
            branch->modes[row].im[0] = value.im;
        }
    }
}
