/*
 * Equation numbers are those of Chaitanya and Larsson (2012). A row y has the likelihood of (34)
 * for a value x: it is Gaussian around x times the channel's mean, and its variance is the noise
 * plus |x|^2 times the channel's uncertainty.
 */
#include "pucch/symbolwise.h"

#include "base/check.h"
#include "pucch/equaliser.h"
#include "pucch/message.h"

/* The sufficient statistics of one row along each axis, summed over the branches. */
typedef struct row_statistics {
    float seen[WIDTH];        /* |y|^2 */
    float expected[WIDTH];    /* |mean|^2 */
    ltea_cf32 matched[WIDTH]; /* y conj(mean), which is maximum-ratio combining (MRC). */
} row_statistics;

typedef struct slot_statistics {
    row_statistics rows[SLOT_SYMBOLS];
    float uncertainty[WIDTH], noise[WIDTH]; /* Copies, so that the loops over them vectorise. */
    size_t n_branches;
} slot_statistics;

static void add_branch(const slot_block *rows, const slot_estimate *estimate, size_t rx,
                       slot_statistics *sums)
{
    for (size_t row = 0; row < rows->n_rows; row++) {
        row_statistics *const sum = &sums->rows[row];
        const ltea_cf32 *const mean = estimate->mean[rx][row];
        const ltea_cf32 *seen = rows->at[rx][row];
        ltea_cf32 along_axes[WIDTH];
        if (estimate->to_axes != NULL) {
            change_axes(estimate->to_axes, seen, along_axes);
            seen = along_axes;
        }
        for (size_t i = 0; i < WIDTH; i++) {
            sum->seen[i] += cf_power(seen[i]);
            sum->expected[i] += cf_power(mean[i]);
            sum->matched[i] = cf_add(sum->matched[i], cf_mul_conj(seen[i], mean[i]));
        }
    }
}

static void combine(const subframe_view *view, const channel_estimate *estimate, size_t slot,
                    slot_statistics *sums)
{
    *sums = (slot_statistics){.n_branches = count_branches(view->setup)};
    memcpy(sums->uncertainty, estimate->at[0][slot].uncertainty, sizeof sums->uncertainty);
    memcpy(sums->noise, estimate->at[0][slot].noise, sizeof sums->noise);
    for (size_t rx = 0; rx < view->setup->config.n_rx; rx++) {
        for (size_t port = 0; port < view->setup->config.n_tx; port++) {
            add_branch(view->slots[port][slot].rows, &estimate->at[port][slot], rx, sums);
        }
    }
}

/* The log-likelihood that a row carried `value`, up to a constant. */
static float log_likelihood(const slot_statistics *slot, size_t row, ltea_cf32 value)
{
    const row_statistics *const e = &slot->rows[row];
    const float energy = cf_power(value);
    const float n_branches = (float)slot->n_branches;
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < WIDTH; i++) {
        const float added = energy * slot->uncertainty[i] / slot->noise[i];
        const float gained = e->seen[i] * added - energy * e->expected[i] +
                             2 * (e->matched[i].re * value.re + e->matched[i].im * value.im);
        sum += gained / (slot->noise[i] * (1 + added)) - n_branches * natural_log(1 + added);
    }
    return sum;
}

/* With constant magnitude the likelihood is linear in x, and each term has its own LLR. */
static void linear_llr(const carrier_row *carried, size_t n_rows, const slot_statistics *slot,
                       float llr[MAX_ROWS][2])
{
    for (size_t row = 0; row < n_rows; row++) {
        const float energy = cf_power(row_value(&carried[row], false, false));
        ltea_cf32 sum = {0, 0};
        for (size_t i = 0; i < WIDTH && !is_pilot_row(&carried[row]); i++) {
            sum = cf_add(sum, cf_scale(slot->rows[row].matched[i],
                                       1 / (slot->noise[i] + energy * slot->uncertainty[i])));
        }
        for (size_t term = 0; term < 2; term++) {
            llr[row][term] = 4 * cf_mul_conj(sum, carried[row].terms[term]).re;
        }
    }
}

/* Complex-field coding mixes a symbol of each slot, so they are demapped together: (17), (27). */
static void demap_pair(const message_plan *plan, const slot_statistics slots[LTEA_SLOTS],
                       size_t pair, soft_bits *soft)
{
    const size_t row = plan->pair_rows[pair];
    float *const table = soft->pairs[pair];
    for (unsigned label = 0; label < PAIR_LABELS; label++) {
        const ltea_cf32 first = row_value(&plan->rows[0][row], label & 1, label & 2);
        const ltea_cf32 second = row_value(&plan->rows[1][row], label & 4, label & 8);
        table[label] = log_likelihood(&slots[0], row, precode(plan, 0, first, second)) +
                       log_likelihood(&slots[1], row, precode(plan, 1, first, second));
    }
    for (unsigned bit = 0; bit < PAIR_BITS; bit++) {
        float best[2] = {-INFINITY, -INFINITY};
        float sums[2] = {0, 0};
        for (unsigned label = 0; label < PAIR_LABELS; label++) {
            best[label >> bit & 1] = LTEA_MAX(best[label >> bit & 1], table[label]);
        }
        for (unsigned label = 0; label < PAIR_LABELS; label++) {
            /* A term below e^-20 is lost in the rounding of a sum that holds a 1. */
            const float below = table[label] - best[label >> bit & 1];
            sums[label >> bit & 1] += below > -20 ? expf(below) : 0;
        }
        soft->llr.at[bit / 2][row][bit % 2] = best[0] - best[1] + logf(sums[0] / sums[1]);
    }
}

void ltea_pucch_demap(const subframe_view *view, const channel_estimate *estimate, soft_bits *soft)
{
    const message_plan *const plan = &view->plan->message;
    slot_statistics slots[LTEA_SLOTS];
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        combine(view, estimate, slot, &slots[slot]);
        if (view->plan->family == FAMILY_3) {
            const row_statistics *const data = &slots[slot].rows[DATA_ROW];
            LTEA_ASSERT(estimate->at[0][slot].to_axes == NULL);
            ltea_pucch_equalise(view->setup, plan->rows[slot], data->matched, data->expected,
                                view->noise_variance, soft->llr.at[slot]);
        } else {
            linear_llr(plan->rows[slot], plan->n_rows, &slots[slot], soft->llr.at[slot]);
        }
    }
    for (size_t pair = 0; plan->precoded && pair < N_PAIRS; pair++) {
        demap_pair(plan, slots, pair, soft);
    }
}

void ltea_pucch_deinterleave(const message_plan *plan, const soft_bits *soft,
                             float llr[LTEA_PUCCH_2_CODED_BITS])
{
    for (size_t sent = 0; sent < LTEA_PUCCH_2_CODED_BITS; sent++) {
        const size_t symbol = sent / 2;
        llr[plan->order[sent]] =
            soft->llr.at[symbol / N_PAIRS][plan->pair_rows[symbol % N_PAIRS]][sent % 2];
    }
}
