/*
 * Format 3 sends twelve different values across the subcarriers, so a second mode would mix them.
 * The joint detector treats its channel as one path, at the best of a few delays, and undoes the
 * DFT. The equaliser then improves on its decision.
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

static size_t choose_delay(const ltea_pucch_receiver *self, ltea_cf32 (*pilots)[WIDTH])
{
    size_t best = 0;
    double best_score = -INFINITY;
    for (size_t d = 0; d < sizeof delays / sizeof *delays; d++) {
        ltea_cf32 path[WIDTH];
        path_at(delays[d].delay_ns, path);
        double score = log(delays[d].probability);
        for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
            score += cf_power(ltea_vector()->dot(pilots[i], path, WIDTH)) / self->noise_variance;
        }
        if (score > best_score) {
            best_score = score;
            best = d;
        }
    }
    return best;
}

void ltea_pucch_flatten(ltea_pucch_receiver *self, bool rejects_neighbours)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t n_ports = self->setup.config.n_tx;
    ltea_cf32 pilots[MAX_BRANCHES * LTEA_SLOTS][WIDTH];
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        memcpy(pilots[i], self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS].merged[0], sizeof *pilots);
    }
    /* Other users' pilots, and our other port's, are orthogonal to ours only at zero delay. */
    for (size_t i = 0; rejects_neighbours && i < n_ports * LTEA_SLOTS; i++) {
        const slot_observation *const slot = &self->ports[i / LTEA_SLOTS].slots[i % LTEA_SLOTS];
        if (slot->is_shared) {
            ltea_pucch_cancel(&self->prior, slot->powers, self->noise_variance, &pilots[i],
                              slot->merged.n_rx, n_ports * LTEA_SLOTS);
        }
    }
    const size_t chosen = choose_delay(self, pilots);
    ltea_cf32 *const path = self->first_mode;
    path_at(delays[chosen].delay_ns, path);
    self->delay_probability = delays[chosen].probability;
    for (size_t i = 0; i < self->n_branches * LTEA_SLOTS; i++) {
        branch_slot *const branch = &self->branches[i / LTEA_SLOTS][i % LTEA_SLOTS];
        ltea_cf32 data[WIDTH];
        vector->multiply_conj(branch->merged[1], path, data, WIDTH);
        for (size_t row = 0; row <= WIDTH; row++) {
            const ltea_cf32 value =
                row == 0 ? vector->dot(pilots[i], path, WIDTH)
                         : vector->dot(data, self->setup.ramps[(WIDTH + 1 - row) % WIDTH], WIDTH);
            branch->modes[row].re[0] = value.re;
            branch->modes[row].im[0] = value.im;
        }
    }
}
