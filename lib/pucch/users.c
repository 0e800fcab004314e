/*
 * The users are those who stand out from the noise at some cyclic shift. Their powers are fitted by
 * maximum likelihood, with the fixed-point step of sparse Bayesian learning (MacKay's). A resource
 * has one mean power in both slots, and hops to other neighbours between them. That tells an echo
 * from a user: the echo's supposed owner is missing from the other slot.
 */
#include "pucch/users.h"

#include "base/check.h"

enum {
    FIT_ROUNDS = 5
};

/* Dimensions that every user is charged for, which makes those with little evidence vanish. */
#define SPARSITY 0.2F
/* Format 1: what a look at a user under another cover code is worth, in dimensions. */
#define GLANCE_DIMENSIONS 2
/* That look may show a third user, so it is believed only up to a fade of 15 dB. */
#define DEEPEST_FADE 30

void ltea_pucch_power_by_shift(const basis *to_shifts, const slot_block *block, size_t n_rows,
                               float powers[PADDED])
{
    LTEA_ASSERT(n_rows > 0 && n_rows <= block->n_rows);
    memset(powers, 0, PADDED * sizeof *powers);
    for (size_t rx = 0; rx < block->n_rx; rx++) {
        ltea_pucch_block()->add_powers(to_shifts, block->at[rx][0], n_rows, powers);
    }
    const float scale = 1 / (float)(LTEA_MAX(block->n_live, 1) * n_rows);
    for (size_t shift = 0; shift < WIDTH; shift++) {
        powers[shift] *= scale;
    }
}

/* Below this SNR at our shift, a neighbour too faint to be sure of could be its source. */
#define FAINT 8

/* Format 1: the power per row of the users at a shift whose cover code is not ours. */
static float under_other_covers(const port_input *port, const slot_users *users, size_t slot,
                                size_t shift)
{
    LTEA_ASSERT(port->family == FAMILY_1);
    const slot_levels *const levels = &port->levels[slot];
    const float noise = port->noise_variance;
    const float n_rows = (float)port->rows[slot].n_rows;
    const float energy = (levels->total[shift] - noise) * (float)levels->n_symbols -
                         (users[slot].seen[shift] - noise) * n_rows;
    return LTEA_MAX(energy, 0) / n_rows;
}

static bool is_next_shift(size_t shift)
{
    return shift == 1 || shift == WIDTH - 1;
}

/*
 * Gives what exceeds the noise at each shift of a slot that seems to have a user. While we are
 * faint, a neighbour who is next to us in either slot needs only 1.5 standard deviations.
 * Returns whether there is anybody but us.
 */
static bool guess_powers(const port_input *port, const slot_users *users, size_t number,
                         float *powers)
{
    const slot_users *const slot = &users[number];
    const slot_block *const rows = &port->rows[number];
    const float noise = port->noise_variance;
    const float n = (float)(count_shifted_rows(port->family, rows) * rows->n_live);
    const float sure = noise * plausible_ratio(n);
    const float suspect = noise * (1 + 1.5F / sqrtf(n));
    const bool is_faint =
        LTEA_MAX(port->levels[0].total[0], port->levels[1].total[0]) < FAINT * noise;
    bool found = false;
    powers[0] = LTEA_MAX(slot->seen[0] - noise, noise);
    for (size_t shift = 1; shift < WIDTH; shift++) {
        const shift_use *const use = &port->map->at[number][shift];
        const bool hops_to_us = use->hops_to_our_cover && is_next_shift(use->hopped_shift);
        const bool is_near = use->owner == OWNER_NEIGHBOUR && (is_next_shift(shift) || hops_to_us);
        float seen = slot->seen[shift];
        if (is_near && use->hop_is_known && !use->hops_to_our_cover) {
            const float there = under_other_covers(port, users, 1 - number, use->hopped_shift);
            seen = LTEA_MAX(seen, is_faint ? there / 2 : 0);
        }
        if (use->owner != OWNER_NOBODY && seen > (is_faint && is_near ? suspect : sure)) {
            /* The fit settles sooner if it starts without what we spill there when 2 us off. */
            const float distance = (float)LTEA_MIN(shift, WIDTH - shift);
            const float spilt = 0.35F * slot->seen[0] / (distance * distance);
            powers[shift] = LTEA_MAX(seen - noise - spilt, 0.03F * (seen - noise));
            found = true;
        }
    }
    return found;
}

/* Sets each user's power from what both slots attribute to it. */
static void join_slots(const port_input *port, float energies[LTEA_SLOTS][WIDTH],
                       float dimensions[LTEA_SLOTS][WIDTH], slot_users users[LTEA_SLOTS])
{
    for (size_t i = 0; i < LTEA_SLOTS * WIDTH; i++) {
        const size_t here = i / WIDTH;
        const size_t there = 1 - here;
        const size_t shift = i % WIDTH;
        const shift_use *const use = &port->map->at[here][shift];
        slot_users *const slot = &users[here];
        float energy = energies[here][shift];
        float count = dimensions[here][shift];
        if (use->hop_is_known && use->hops_to_our_cover) {
            energy += energies[there][use->hopped_shift];
            count += dimensions[there][use->hopped_shift];
        } else if (use->hop_is_known && count > 0) {
            const float power = under_other_covers(port, users, there, use->hopped_shift);
            const float worth = LTEA_MIN(count, GLANCE_DIMENSIONS);
            energy += worth * LTEA_MIN(power, DEEPEST_FADE * slot->seen[shift]);
            count += worth;
        }
        slot->powers[shift] = count > 1e-3F ? energy / (count + SPARSITY) : 0;
        slot->is_shared |= shift > 0 && slot->powers[shift] > 0;
    }
}

static void measure_slot(const basis *to_shifts, const port_input *port, size_t number,
                         slot_users *slot)
{
    const slot_block *const rows = &port->rows[number];
    slot->is_shared = false;
    memset(slot->powers, 0, sizeof slot->powers);
    if (port->family == FAMILY_2) {
        /* Its rows are its symbols, which whitening has measured already. */
        memcpy(slot->seen, port->levels[number].total, sizeof port->levels->total);
    } else {
        ltea_pucch_power_by_shift(to_shifts, rows, count_shifted_rows(port->family, rows),
                                  slot->seen);
    }
}

void ltea_pucch_find_users(const delay_prior *prior, const basis *to_shifts, const port_input *port,
                           slot_users users[LTEA_SLOTS])
{
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        measure_slot(to_shifts, port, slot, &users[slot]);
    }
    float energies[LTEA_SLOTS][WIDTH] = {{0}};
    float dimensions[LTEA_SLOTS][WIDTH];
    bool has_neighbours = false;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        has_neighbours |=
            port->rows[slot].n_live > 0 && guess_powers(port, users, slot, energies[slot]);
    }
    if (!has_neighbours) {
        return;
    }
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t shift = 0; shift < WIDTH; shift++) {
            dimensions[slot][shift] = energies[slot][shift] > 0 ? 1.0F : 0.0F;
        }
    }
    join_slots(port, energies, dimensions, users);
    for (int round = 0; round < FIT_ROUNDS; round++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            const slot_block *const rows = &port->rows[slot];
            if (rows->n_live > 0) {
                ltea_pucch_attribute(prior, rows, count_shifted_rows(port->family, rows),
                                     port->noise_variance, users[slot].powers, energies[slot],
                                     dimensions[slot]);
            }
        }
        join_slots(port, energies, dimensions, users);
    }
}
