/*
 * Non-coherent maximum likelihood over whole messages.
 *
 * Averaging over a Gaussian channel leaves, for each slot, a quadratic form x^H G x in the values
 * sent. If those have constant magnitude, each is a sum of two parities of the message, and a
 * product of parities is again a parity. So the form's coefficients go into an array indexed by
 * mask, and one Walsh-Hadamard transform gives the exact metric of every message.
 */
#include "pucch/joint.h"

#include "base/check.h"
#include "dsp/walsh.h"
#include "pucch/message.h"

typedef struct quadratic_form {
    ltea_cf32 at[LTEA_SLOTS][MAX_ROWS][MAX_ROWS]; /* Below the diagonal; the rest is constant. */
} quadratic_form;

/* The variance of the channel's change per symbol relative to its own, in Jakes's model. */
static float channel_drift(const pucch_setup *setup, const pucch_plan *plan)
{
    /* Formats 1 and 3 have merged their symbols, to be rid of the other users. */
    const double radians = 2 * M_PI * setup->config.doppler_hz * 1e-3 / setup->carrier.n_symbols;
    return plan->family == FAMILY_2 ? (float)(radians * radians / 2) : 0;
}

/*
 * Gives G for one slot, where each mode's gain is a Gaussian level plus a Gaussian slope in time.
 */
static void build_form(const pucch_plan *plan, const modal_rows *modes, const float *powers,
                       float drift, size_t slot, quadratic_form *form)
{
    const size_t n_rows = plan->message.n_rows;
    const float middle = (float)(n_rows - 1) / 2;
    const float energy = (float)plan->resources[0][slot].n_symbols;
    const float slope_energy = energy * (energy * energy - 1) / 12;
    for (size_t row = 1; row < n_rows; row++) {
        memset(form->at[slot][row], 0, row * sizeof(ltea_cf32));
    }
    for (size_t mode = 0; mode < modes->n_modes; mode++) {
        const float noise = modes->noises[slot][mode];
        const float power = powers[mode];
        const float of_level = power / (noise * (noise + energy * power));
        const float of_slope = drift * power / (noise * (noise + slope_energy * drift * power));
        for (size_t branch = 0; branch < modes->n_branches; branch++) {
            const split_row *const rows = modes->at[branch][slot];
            for (size_t row = 1; row < n_rows; row++) {
                const ltea_cf32 seen = split_at(&rows[row], mode);
                const float slope = of_slope * ((float)row - middle);
                for (size_t other = 0; other < row; other++) {
                    const ltea_cf32 product = cf_mul_conj(seen, split_at(&rows[other], mode));
                    form->at[slot][row][other] =
                        cf_add(form->at[slot][row][other],
                               cf_scale(product, 2 * (of_level + slope * ((float)other - middle))));
                }
            }
        }
    }
}

/* Adds each product of two terms in one slot's form to the coefficient of its mask. */
static void add_products(const carrier_row *rows, size_t n_rows, const ltea_cf32 (*form)[MAX_ROWS],
                         float *coefficients)
{
    for (size_t i = 2; i < 2 * n_rows; i++) {
        const ltea_cf32 term = rows[i / 2].terms[i % 2];
        const uint32_t mask = rows[i / 2].masks[i % 2];
        for (size_t other = 0; other < i / 2; other++) {
            const ltea_cf32 half = cf_mul_conj(form[i / 2][other], term);
            coefficients[mask ^ rows[other].masks[0]] += cf_mul(half, rows[other].terms[0]).re;
            coefficients[mask ^ rows[other].masks[1]] += cf_mul(half, rows[other].terms[1]).re;
        }
    }
}

/* Searches all bits of a message that is one code word. */
static uint32_t search_all(const message_plan *plan, const quadratic_form *form, float *metrics)
{
    LTEA_ASSERT(plan->n_bits <= MAX_SEARCH_BITS);
    memset(metrics, 0, sizeof *metrics << plan->n_bits);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        add_products(plan->rows[slot], plan->n_rows, form->at[slot], metrics);
    }
    ltea_walsh()->transform(metrics, plan->n_bits);
    return ltea_walsh()->largest(metrics, plan->n_bits);
}

/* The bits of a message that one search runs over. Those not in `known` are averaged out. */
typedef struct search_range {
    unsigned first_bit, n_bits;
    uint32_t known, message;
} search_range;

/* As search_all(), for one of two code words. The other is held fixed, or averaged out. */
static uint32_t search(const message_plan *plan, const quadratic_form *form, search_range range,
                       float *metrics)
{
    LTEA_ASSERT(range.n_bits <= MAX_SEARCH_BITS);
    const uint32_t searched = ((1U << range.n_bits) - 1) << range.first_bit;
    const uint32_t unknown = ~(searched | range.known);
    const uint32_t fixed = range.message & ~searched;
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

uint32_t ltea_pucch_detect_jointly(const pucch_setup *setup, const pucch_plan *plan,
                                   const modal_rows *modes, const float *powers,
                                   word_metrics *metrics)
{
    const message_plan *const code = &plan->message;
    const float drift = channel_drift(setup, plan);
    if (code->precoded) {
        ltea_pucch_search()->precoded_metrics(code, modes, powers, drift, metrics->at);
        return ltea_walsh()->largest(metrics->at, code->n_bits);
    }
    quadratic_form form;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        build_form(plan, modes, powers, drift, slot, &form);
    }
    const unsigned n_low = code->n_low_bits;
    const unsigned n_high = code->n_bits - n_low;
    if (n_high == 0) {
        return search_all(code, &form, metrics->at);
    }
    uint32_t message = search(code, &form, (search_range){0, n_low, 0, 0}, metrics->at);
    /* Format 3's two code words are too many to search together, so they take turns. */
    for (int round = 0; round < 2; round++) {
        message = search(code, &form, (search_range){n_low, n_high, ~0U, message}, metrics->at);
        message = search(code, &form, (search_range){0, n_low, ~0U, message}, metrics->at);
    }
    return message;
}

float ltea_pucch_posterior_llr(const word_metrics *metrics, size_t n_bits, uint32_t mask)
{
    float best[2] = {-1e12F, -1e12F}; /* Finite, for a coded bit that is 0 in every code word. */
    LTEA_ASSERT(n_bits <= MAX_SEARCH_BITS);
    for (uint32_t message = 0; message < 1U << n_bits; message++) {
        float *const side = &best[__builtin_parity(message & mask)];
        *side = LTEA_MAX(*side, metrics->at[message]);
    }
    return best[0] - best[1];
}
