/*
 * Non-coherent maximum likelihood over whole messages.
 *
 * Averaging over a Gaussian channel leaves, for each slot, a quadratic form x^H G x in the values
 * sent. If those have constant magnitude, each is a sum of two parities of the message, and a
 * product of parities is again a parity. So the form's coefficients go into an array indexed by
 * mask, and one Walsh-Hadamard transform gives the exact metric of every message.
 */
#include "dsp/walsh.h"
#include "pucch/receiver.h"

typedef struct quadratic_form {
    ltea_cf32 at[LTEA_SLOTS][MAX_ROWS][MAX_ROWS]; /* Below the diagonal; the rest is constant. */
} quadratic_form;

float ltea_pucch_drift(const ltea_pucch_receiver *self)
{
    /* Formats 1 and 3 have merged their symbols, to be rid of the other users. */
    const double radians =
        2 * M_PI * self->setup.config.doppler_hz * 1e-3 / self->setup.carrier.n_symbols;
    return self->plan.family == FAMILY_2 ? (float)(radians * radians / 2) : 0;
}

static void build_form(const ltea_pucch_receiver *self, size_t slot, quadratic_form *form)
{
    const size_t n_rows = self->plan.message.n_rows;
    const float middle = (float)(n_rows - 1) / 2;
    const float energy = (float)self->plan.resources[0][slot].n_symbols;
    const float slope_energy = energy * (energy * energy - 1) / 12;
    const float drift = ltea_pucch_drift(self);
    for (size_t row = 1; row < n_rows; row++) {
        memset(form->at[slot][row], 0, row * sizeof(ltea_cf32));
    }
    for (size_t mode = 0; mode < self->n_modes; mode++) {
        const float noise = self->mode_noises[slot][mode];
        const float power = self->mode_powers[mode];
        const float of_level = power / (noise * (noise + energy * power));
        const float of_slope = drift * power / (noise * (noise + slope_energy * drift * power));
        for (size_t branch = 0; branch < self->n_branches; branch++) {
            const split_row *const modes = self->branches[branch][slot].modes;
            for (size_t row = 1; row < n_rows; row++) {
                const ltea_cf32 seen = split_at(&modes[row], mode);
                const float slope = of_slope * ((float)row - middle);
                for (size_t other = 0; other < row; other++) {
                    const ltea_cf32 product = cf_mul_conj(seen, split_at(&modes[other], mode));
                    form->at[slot][row][other] =
                        cf_add(form->at[slot][row][other],
                               cf_scale(product, 2 * (of_level + slope * ((float)other - middle))));
                }
            }
        }
    }
}

/* The bits of a message that one search runs over. Those not in `known` are averaged out. */
typedef struct search_range {
    unsigned first_bit, n_bits;
    uint32_t known, message;
} search_range;

static uint32_t search(ltea_pucch_receiver *self, const quadratic_form *form, search_range range)
{
    const message_plan *const plan = &self->plan.message;
    const uint32_t searched = ((1U << range.n_bits) - 1) << range.first_bit;
    const uint32_t unknown = ~(searched | range.known);
    const uint32_t fixed = range.message & ~searched;
    float *const metrics = self->metrics;
    memset(metrics, 0, sizeof *metrics << range.n_bits);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const carrier_row *const rows = plan->rows[slot];
        for (size_t i = 2; i < 2 * plan->n_rows; i++) {
            for (size_t other = 0; other < i / 2; other++) {
                const ltea_cf32 half =
                    cf_mul_conj(form->at[slot][i / 2][other], rows[i / 2].terms[i % 2]);
                for (size_t term = 0; term < 2; term++) {
                    const uint32_t mask = rows[i / 2].masks[i % 2] ^ rows[other].masks[term];
                    const float value = cf_mul(half, rows[other].terms[term]).re;
                    if ((mask & unknown) == 0) {
                        metrics[(mask & searched) >> range.first_bit] +=
                            fixed != 0 && __builtin_parity(mask & fixed) ? -value : value;
                    }
                }
            }
        }
    }
    ltea_walsh()->transform(metrics, range.n_bits);
    return fixed | ltea_walsh()->largest(metrics, range.n_bits) << range.first_bit;
}

uint32_t ltea_pucch_detect_jointly(ltea_pucch_receiver *self)
{
    const message_plan *const plan = &self->plan.message;
    if (plan->precoded) {
        ltea_pucch_search()->precoded_metrics(self, ltea_pucch_drift(self));
        return ltea_walsh()->largest(self->metrics, plan->n_bits);
    }
    quadratic_form form;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        build_form(self, slot, &form);
    }
    const unsigned n_low = plan->n_low_bits;
    uint32_t message = search(self, &form, (search_range){0, n_low, 0, 0});
    /*
     * Format 3's two code words are too many to search together, so each helps the other in turn.
     */
    for (int round = 0; n_low < plan->n_bits && round < 2; round++) {
        message = search(self, &form, (search_range){n_low, plan->n_bits - n_low, ~0U, message});
        message = search(self, &form, (search_range){0, n_low, ~0U, message});
    }
    return message;
}
