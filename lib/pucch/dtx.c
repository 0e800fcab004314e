/*
 * A constant false alarm rate (CFAR) test, with an adaptive matched filter.
 *
 * Each slot is correlated with the decoded message, which leaves one row per antenna. Our cyclic
 * shift is the cell under test, and the row's other shifts show how well each neighbour correlates
 * with that same message. The statistic is the energy at our shift, after a filter that rejects the
 * neighbours, over the variance that the noise and the neighbours still give it. On noise alone it
 * has an F distribution, and the union bound over the messages is nearly tight.
 */
#include "pucch/dtx.h"

#include "dsp/vector.h"
#include "pucch/leakage.h"
#include "pucch/message.h"

/* The share of its power that a user 2 us early, or late in ETU, spreads outside the prefix. */
#define DISTORTION 0.02F
/* By how many standard deviations a few powers must exceed the noise to overrule it. */
#define OVERRULING_DEVIATIONS 1.5F
/* Format 1: a slot with fewer empty shifts than this may raise its floor, by up to this factor. */
#define CROWDED 6
#define MOST_UNOWNED 8
/* The same limit for what is found at our own shift, where the next user's echoes arrive too. */
#define MOST_AT_OURS 3

/* An estimate of our channel on each antenna, and its statistics if we are silent. */
typedef struct channel_gains {
    ltea_cf32 gains[LTEA_MAX_RX];
    float variance, uncertainty; /* As in a null_filter. */
} channel_gains;

/* The noise, unless `n` other powers with this mean show that there is more here. */
static float local_floor(float noise, float mean, float n)
{
    return n > 0 ? LTEA_MAX(noise, mean - OVERRULING_DEVIATIONS * noise / sqrtf(n)) : noise;
}

/* The mean power of one element of the block, from all users and the noise. */
static float block_power(const slot_observation *slot)
{
    float sum = 0;
    for (size_t shift = 0; shift < WIDTH; shift++) {
        sum += slot->levels->total[shift];
    }
    return sum / WIDTH;
}

/*
 * Inter-symbol interference is measured as noise, but can be the same on all antennas. Its tail is
 * then that of one antenna, which is longer by about 1.5 times the root of their number.
 */
static float distortion_margin(const slot_observation *slot, float noise)
{
    const float share = LTEA_CLAMP(DISTORTION * (block_power(slot) / noise - 1), 0, 1);
    return 1 + share * (1.5F * sqrtf((float)slot->symbols->n_live) - 1);
}

/* Gives what a message sends on the symbols that have a cyclic shift, scaled to an energy of 1. */
static void symbol_weights(pucch_family family, const slot_resource *resource,
                           const ltea_cf32 *values, ltea_cf32 *weights)
{
    float energy = 0;
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        const spreading *const how = &resource->symbols[symbol];
        ltea_cf32 value = {how->is_pilot, 0};
        if (family == FAMILY_2) {
            value = values[symbol];
        } else if (family == FAMILY_1 && !how->is_pilot) {
            value = cf_scale(values[1], 1 / sqrtf(cf_power(values[1])));
        }
        weights[symbol] = cf_mul(value, how->cover);
        energy += cf_power(value);
    }
    const float scale = 1 / sqrtf(energy);
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        weights[symbol] = cf_scale(weights[symbol], scale);
    }
}

/* The floor that the matched row shows at some of its shifts. */
static float floor_at(const matched_row *match, const bool *chosen, float noise)
{
    float sum = 0;
    unsigned count = 0;
    for (size_t shift = 0; shift < WIDTH; shift++) {
        sum += chosen[shift] ? match->powers[shift] : 0;
        count += chosen[shift];
    }
    return local_floor(noise, sum / (float)LTEA_MAX(count, 1), (float)(count * match->row.n_live));
}

/* The variance of the noise, and of any interference that is spread evenly over the shifts. */
static float floor_of_row(const subframe_view *view, const matched_row *match)
{
    const slot_observation *const slot = match->slot;
    const float noise = view->noise_variance;
    unsigned n_empty = 0;
    for (size_t shift = 0; shift < WIDTH; shift++) {
        n_empty += slot->levels->is_empty[shift];
    }
    /* A spur too weak to have been removed correlates with a message equally at all shifts. */
    float floor = floor_at(match, slot->levels->is_empty, noise);
    /*
     * A transmitter's image or intermodulation can pass for a crowd of users, but also fills the
     * shifts where nobody has our cover code. So would a late neighbour, hence the limit.
     */
    if (view->plan->family == FAMILY_1 && n_empty < CROWDED) {
        bool is_unowned[WIDTH] = {false};
        for (size_t shift = 2; shift < WIDTH - 1; shift++) {
            is_unowned[shift] = slot->uses[shift].owner == OWNER_NOBODY;
        }
        const float unowned = floor_at(match, is_unowned, noise);
        floor = LTEA_MAX(floor, LTEA_MIN(unowned, MOST_UNOWNED * noise));
    }
    /* With delta_shift 3 no other cover code has our shift, so the rest is interference. */
    if (view->plan->family == FAMILY_1 && view->plan->grant.delta_shift == 3) {
        const float n_rest = (float)(slot->symbols->n_rows - 1);
        const float rest = (slot->levels->total[0] * (n_rest + 1) - match->powers[0]) / n_rest;
        const float here = local_floor(noise, rest, n_rest * (float)match->row.n_live);
        floor = LTEA_MAX(floor, LTEA_MIN(here, MOST_AT_OURS * noise));
    }
    floor *= distortion_margin(slot, noise);
    /* With no shift empty, format 3's noise comes from two pilots whose distortion may cancel. */
    return view->plan->family == FAMILY_3 && n_empty == 0
               ? LTEA_MAX(floor, DISTORTION * block_power(slot))
               : floor;
}

static void match_slot(const subframe_view *view, const slot_observation *slot,
                       const ltea_cf32 *weights, matched_row *match)
{
    match->slot = slot;
    match->row.n_rx = slot->symbols->n_rx;
    match->row.n_live = slot->symbols->n_live;
    match->row.n_rows = 1;
    for (size_t rx = 0; rx < slot->symbols->n_rx; rx++) {
        ltea_pucch_block()->correlate(slot->symbols->at[rx][0], weights, slot->symbols->n_rows,
                                      match->row.at[rx][0]);
    }
    ltea_pucch_power_by_shift(view->to_shifts, &match->row, 1, match->powers);
    match->floor = floor_of_row(view, match);
}

/* Filters one row of each antenna, which holds our channel times `amplitude`. */
static void apply_filter(const slot_block *block, size_t row, const null_filter *filter,
                         float amplitude, channel_gains *out)
{
    const float scale = 1 / amplitude;
    for (size_t rx = 0; rx < block->n_rx; rx++) {
        out->gains[rx] =
            cf_scale(ltea_vector()->dot(block->at[rx][row], filter->taps, WIDTH), scale);
    }
    out->variance = filter->variance * scale * scale;
    out->uncertainty = filter->uncertainty * (scale * scale) * (scale * scale);
}

/* Format 3's data fill all shifts, so their floor comes from the 11 dimensions a message leaves. */
static float floor_of_data(const slot_observation *slot, const ltea_cf32 *taps, float noise)
{
    const slot_block *const merged = slot->rows;
    ltea_cf32 beam[WIDTH] = {{0, 0}};
    float energy = 0;
    float matched = 1e-30F;
    for (size_t rx = 0; rx < merged->n_rx; rx++) {
        const ltea_cf32 output = ltea_vector()->dot(merged->at[rx][DATA_ROW], taps, WIDTH);
        ltea_vector()->accumulate(merged->at[rx][DATA_ROW], cf_conj(output), beam, WIDTH);
        energy += (float)ltea_vector()->energy(merged->at[rx][DATA_ROW], WIDTH);
        matched += cf_power(output);
    }
    const float n_rest = (float)((WIDTH - 1) * merged->n_live);
    const float margin = distortion_margin(slot, noise);
    const float floor = local_floor(noise, (energy - matched) / n_rest, n_rest);
    /*
     * A weak spur, a burst or distortion that all antennas share stands out once they are combined
     * as the matched outputs suggest. So would our own echoes, hence the limit.
     */
    const float in_beam =
        ((float)ltea_vector()->energy(beam, WIDTH) / matched - matched) / (WIDTH - 1);
    const float shared = LTEA_MIN(local_floor(noise, in_beam, WIDTH - 1), 4 * noise);
    return margin * LTEA_MAX(floor, shared);
}

/* Adds format 3's data to what its pilots gave, by maximum-ratio combining. */
static void add_data(const subframe_view *view, const slot_resource *resource,
                     const matched_row *match, const ltea_cf32 *response, const ltea_cf32 *values,
                     channel_gains *sum)
{
    ltea_cf32 weights[SLOT_SYMBOLS];
    const float scale = 1 / sqrtf((float)count_symbols(resource, false));
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        const spreading *const how = &resource->symbols[symbol];
        weights[symbol] = cf_scale(how->cover, how->is_pilot ? 0 : scale);
    }
    null_filter filter = {.uncertainty = 0};
    ltea_pucch_precode_format_3(view->setup, values, filter.taps);
    ltea_vector()->multiply(filter.taps, response, filter.taps, WIDTH);
    const float amplitude = sqrtf((float)ltea_vector()->energy(filter.taps, WIDTH));
    ltea_vector()->scale(filter.taps, 1 / amplitude, filter.taps, WIDTH);
    filter.variance = floor_of_data(match->slot, filter.taps, view->noise_variance);
    ltea_pucch_add_other_covers(view, match, weights, &filter);

    channel_gains data;
    apply_filter(match->slot->rows, DATA_ROW, &filter, amplitude / values[0].re, &data);
    const float of_data = sum->variance / (sum->variance + data.variance);
    const float of_pilots = 1 - of_data;
    for (size_t rx = 0; rx < match->row.n_rx; rx++) {
        sum->gains[rx] =
            cf_add(cf_scale(sum->gains[rx], of_pilots), cf_scale(data.gains[rx], of_data));
    }
    sum->variance = of_data * data.variance;
    sum->uncertainty = sum->uncertainty * powf(of_pilots, 4) + data.uncertainty * powf(of_data, 4);
}

/*
 * The energy over the variance. Where that is uncertain the ratio has an F distribution, which
 * Bartlett's transformation turns into the gamma distribution that it would otherwise have.
 */
static double slot_statistic(const channel_gains *found, const slot_block *row)
{
    double statistic = 0;
    for (size_t rx = 0; rx < row->n_rx; rx++) {
        statistic += (double)cf_power(found->gains[rx]) / found->variance;
    }
    if (found->uncertainty == 0) {
        return statistic;
    }
    const double n_samples = (double)found->variance * found->variance / found->uncertainty;
    return (n_samples + (double)(row->n_live - 1) / 2) * log1p(statistic / n_samples);
}

/*
 * The logarithm of the F distribution's tail: of the chance that a sum of `n_branches` noise powers
 * exceeds `statistic` times the mean of `n` more. The chance itself underflows for a strong user.
 */
static double log_f_tail(double statistic, size_t n_branches, double n)
{
    double term = 1;
    double tail = 0;
    for (size_t i = 0; i < n_branches; i++) {
        tail += term;
        term *= (n + (double)i) / (double)(i + 1) * statistic / (n + statistic);
    }
    return log(tail) - n * log1p(statistic / n);
}

double ltea_pucch_log_p_value(const subframe_view *view, const ltea_cf32 *response,
                              uint32_t message, double false_alarm)
{
    const pucch_plan *const plan = view->plan;
    ltea_cf32 values[LTEA_SLOTS][MAX_ROWS];
    ltea_pucch_modulate(&plan->message, message, values);

    /* One entry for each port's slot that has a live antenna. */
    size_t origins[MAX_PORTS * LTEA_SLOTS];
    ltea_cf32 weights[MAX_PORTS * LTEA_SLOTS][SLOT_SYMBOLS];
    matched_row rows[MAX_PORTS * LTEA_SLOTS];
    null_filter filters[MAX_PORTS * LTEA_SLOTS];
    size_t n_rows = 0;
    for (size_t i = 0; i < view->setup->config.n_tx * LTEA_SLOTS; i++) {
        const size_t port = i / LTEA_SLOTS;
        const size_t slot = i % LTEA_SLOTS;
        if (view->slots[port][slot].symbols->n_live > 0) {
            symbol_weights(plan->family, &plan->resources[port][slot], values[slot],
                           weights[n_rows]);
            match_slot(view, &view->slots[port][slot], weights[n_rows], &rows[n_rows]);
            origins[n_rows++] = i;
        }
    }
    if (n_rows == 0) {
        return INFINITY;
    }
    ltea_pucch_filter_neighbours(view, rows, n_rows, response, false_alarm, filters);

    double statistic = 0;
    size_t n_branches = 0;
    for (size_t i = 0; i < n_rows; i++) {
        const size_t slot = origins[i] % LTEA_SLOTS;
        channel_gains found;
        if (plan->family == FAMILY_1) {
            ltea_pucch_add_other_covers(view, &rows[i], weights[i], &filters[i]);
        }
        apply_filter(&rows[i].row, 0, &filters[i], 1, &found);
        if (plan->family == FAMILY_3) {
            add_data(view, &plan->resources[origins[i] / LTEA_SLOTS][slot], &rows[i], response,
                     values[slot], &found);
        }
        statistic += slot_statistic(&found, &rows[i].row);
        n_branches += rows[i].row.n_live;
    }
    return log_f_tail(statistic, n_branches, view->noise_samples);
}
