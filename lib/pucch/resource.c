/* Clause and table numbers are those of TS 36.211. */
#include "pucch/resource.h"

#include "base/check.h"
#include "sequence/gold.h"

#include <lteaphy/sequence.h>

/* What a resource index selects in each slot. */
typedef struct selection {
    size_t block;          /* The standard's m. */
    unsigned first, count; /* The resources of this format in the block. */
    unsigned shifts[LTEA_SLOTS];
    unsigned data_codes[LTEA_SLOTS], pilot_codes[LTEA_SLOTS];
    bool turned[LTEA_SLOTS]; /* Format 1: the data are multiplied by j. */
} selection;

/* Formats 1, 1a and 1b: 5.4.1. */
static selection select_format_1(const ltea_pucch_grant *grant, bool normal, unsigned resource)
{
    const unsigned n_codes = normal ? 3 : 2;
    const unsigned spacing = grant->delta_shift;
    const unsigned in_mixed = n_codes * grant->n_cs_1 / spacing;
    const bool mixed = resource < in_mixed;
    const unsigned n_shifts = mixed ? grant->n_cs_1 : WIDTH;
    const unsigned per_block = n_codes * n_shifts / spacing;

    unsigned index[LTEA_SLOTS] = {mixed ? resource : (resource - in_mixed) % per_block};
    const unsigned hopped = (index[0] + (normal ? 2 : 0)) % per_block;
    index[1] = mixed ? hopped / n_codes + hopped % n_codes * n_shifts / spacing
                     : n_codes * (index[0] + 1) % (per_block + 1) - 1;

    selection chosen = {.block = grant->n_rb_2, .first = resource - index[0], .count = per_block};
    chosen.block += mixed ? 0 : (resource - in_mixed) / per_block + (size_t)(grant->n_cs_1 > 0);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const unsigned code = index[slot] * spacing / n_shifts;
        chosen.shifts[slot] = (index[slot] * spacing + (normal ? code % spacing : code)) % n_shifts;
        chosen.pilot_codes[slot] = code;
        chosen.data_codes[slot] = normal ? code : 2 * code;
        chosen.turned[slot] = index[slot] % 2 == 1;
    }
    return chosen;
}

/* Formats 2, 2a and 2b: 5.4.2. */
static selection select_format_2(const ltea_pucch_grant *grant, unsigned resource)
{
    const unsigned index = resource % WIDTH;
    if (resource < WIDTH * grant->n_rb_2) {
        return (selection){resource / WIDTH, resource - index, WIDTH,
                           .shifts = {index, WIDTH * (index + 1) % (WIDTH + 1) - 1}};
    }
    return (selection){
        resource / WIDTH, resource - index, WIDTH - 2 - grant->n_cs_1,
        .shifts = {(index + grant->n_cs_1 + 1) % WIDTH, (2 * WIDTH - 2 - index) % WIDTH}};
}

/* Format 3: 5.4.2A, and Table 5.5.2.2.1-4 for the cyclic shifts of its DMRS. */
static selection select_format_3(const ltea_pucch_grant *grant, unsigned resource)
{
    static const unsigned full_shifts[5] = {0, 3, 6, 8, 10};
    selection chosen = {.block = resource / 5, .first = resource / 5 * 5, .count = 5};
    chosen.data_codes[0] = resource % (grant->shortened ? 4 : 5);
    chosen.data_codes[1] = grant->shortened ? chosen.data_codes[0] : 3 * chosen.data_codes[0] % 5;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const unsigned code = chosen.data_codes[slot];
        chosen.shifts[slot] = grant->shortened ? 3 * code : full_shifts[code];
    }
    return chosen;
}

ltea_cf32 ltea_pucch_cover(pucch_family family, unsigned length, unsigned code, unsigned m)
{
    const unsigned walsh = family == FAMILY_1 && code == 2 ? 3 : code;
    if (code == 0 || length == 4) {
        return (ltea_cf32){__builtin_parity(walsh & m) ? -1 : 1, 0};
    }
    return cf_from_turns((double)(code * m) / length);
}

/* The DMRS symbols of Table 5.5.2.2.2-1, as a mask over a slot's symbols. */
static unsigned pilot_mask(pucch_family family, bool normal)
{
    return family == FAMILY_1 ? (normal ? 0x1C : 0x0C) : (normal ? 0x22 : 0x08);
}

static void spread_slot(const pucch_setup *setup, pucch_family family, const selection *chosen,
                        size_t slot, const uint8_t *cell_shifts, slot_resource *out)
{
    const unsigned pilots = pilot_mask(family, setup->config.cyclic_prefix == LTEA_CP_NORMAL);
    const unsigned n_pilots = (unsigned)__builtin_popcount(pilots);
    const unsigned lengths[2] = {out->n_symbols - n_pilots, n_pilots};
    const unsigned codes[2] = {chosen->data_codes[slot], chosen->pilot_codes[slot]};
    unsigned counted[2] = {0, 0};
    for (unsigned symbol = 0; symbol < out->n_symbols; symbol++) {
        const bool is_pilot = pilots >> symbol & 1;
        const bool unspread = family == FAMILY_3 && !is_pilot;
        const unsigned quarter_turns =
            unspread ? cell_shifts[symbol] / 64 : !is_pilot && chosen->turned[slot];
        out->symbols[symbol] = (spreading){
            .cover = cf_mul(
                ltea_pucch_cover(family, lengths[is_pilot], codes[is_pilot], counted[is_pilot]++),
                setup->ramps[WIDTH / 4][quarter_turns]),
            .shift =
                (uint8_t)((cell_shifts[symbol] + (unspread ? 0 : chosen->shifts[slot])) % WIDTH),
            .is_pilot = is_pilot,
        };
    }
}

static selection select_any(const pucch_setup *setup, const pucch_plan *plan, unsigned resource)
{
    const bool normal = setup->config.cyclic_prefix == LTEA_CP_NORMAL;
    return plan->family == FAMILY_1   ? select_format_1(&plan->grant, normal, resource)
           : plan->family == FAMILY_2 ? select_format_2(&plan->grant, resource)
                                      : select_format_3(&plan->grant, resource);
}

static ltea_status select_resource(const pucch_setup *setup, const pucch_plan *plan, unsigned port,
                                   selection *chosen)
{
    const ltea_pucch_grant *const grant = &plan->grant;
    const unsigned resource = grant->resource[port];
    /* Two guard shifts part the formats in a mixed block. */
    const unsigned n_format_2 =
        WIDTH * grant->n_rb_2 + (grant->n_cs_1 > 0 ? WIDTH - 2 - grant->n_cs_1 : 0);
    LTEA_REQUIRE(plan->family != FAMILY_2 || resource < n_format_2,
                 "%s[%u] is %u; with n_rb_2 %u and n_cs_1 %u it must be below %u",
                 plan->resource_name, port, resource, grant->n_rb_2, grant->n_cs_1, n_format_2);
    *chosen = select_any(setup, plan, resource);
    LTEA_REQUIRE(chosen->block / 2 < setup->carrier.n_prb,
                 "%s[%u] is %u, which lies in resource block %zu, outside the band of %u",
                 plan->resource_name, port, resource, chosen->block / 2, setup->carrier.n_prb);
    return LTEA_OK;
}

ltea_status ltea_pucch_place(const pucch_setup *setup, pucch_plan *plan)
{
    const ltea_pucch_grant *const grant = &plan->grant;
    const ltea_numerology *const carrier = &setup->carrier;
    const unsigned per_slot = carrier->n_symbols / LTEA_SLOTS;
    uint8_t cell_shifts[LTEA_MAX_SYMBOLS];
    ltea_gold_bytes(grant->cell_id, grant->subframe * carrier->n_symbols, cell_shifts,
                    carrier->n_symbols);

    for (unsigned port = 0; port < setup->config.n_tx; port++) {
        selection chosen;
        LTEA_TRY(select_resource(setup, plan, port, &chosen));
        for (unsigned slot = 0; slot < LTEA_SLOTS; slot++) {
            slot_resource *const out = &plan->resources[port][slot];
            /* 5.4.3: the blocks fill the band from both edges, and swap edges between slots. */
            const size_t prb = (chosen.block + slot) % 2 == 0
                                   ? chosen.block / 2
                                   : carrier->n_prb - 1 - chosen.block / 2;
            out->offset = slot * per_slot * carrier->n_subcarriers + prb * WIDTH;
            out->n_symbols = per_slot - (slot == 1 && grant->shortened);
            LTEA_TRY(ltea_sequence_group(grant->cell_id, LTEA_SLOTS * grant->subframe + slot, 0,
                                         grant->group_hopping, &out->group));
            spread_slot(setup, plan->family, &chosen, slot, cell_shifts + slot * per_slot, out);
        }
    }
    return LTEA_OK;
}

void ltea_pucch_map_block(const pucch_setup *setup, const pucch_plan *plan, size_t port,
                          block_map *map)
{
    const ltea_pucch_grant *const grant = &plan->grant;
    const selection ours = select_any(setup, plan, grant->resource[port]);
    memset(map, 0, sizeof *map);
    /* In the mixed block, the other format may use any shift that ours does not. */
    const bool mixed = plan->family != FAMILY_3 && grant->n_cs_1 > 0 && ours.block == grant->n_rb_2;
    for (unsigned shift = 0; mixed && shift < WIDTH; shift++) {
        const bool of_format_1 = shift < grant->n_cs_1;
        const bool of_format_2 = shift > grant->n_cs_1 && shift < WIDTH - 1;
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            map->at[slot][(WIDTH + shift - ours.shifts[slot]) % WIDTH].owner =
                (plan->family == FAMILY_1 ? of_format_2 : of_format_1) ? OWNER_NEIGHBOUR
                                                                       : OWNER_NOBODY;
        }
    }
    for (unsigned resource = ours.first; resource < ours.first + ours.count; resource++) {
        const selection theirs = select_any(setup, plan, resource);
        size_t shifts[LTEA_SLOTS]; /* Counted from ours. */
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            const bool wraps = theirs.shifts[slot] < ours.shifts[slot];
            shifts[slot] = theirs.shifts[slot] + (wraps ? WIDTH : 0) - ours.shifts[slot];
        }
        const bool is_ours = resource == grant->resource[0] ||
                             (setup->config.n_tx == 2 && resource == grant->resource[1]);
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            const size_t other = 1 - slot;
            shift_use *const use = &map->at[slot][shifts[slot]];
            /* Two resources of shortened format 3 coincide, and one of them may be ours. */
            if (theirs.pilot_codes[slot] == ours.pilot_codes[slot] && use->owner != OWNER_US) {
                *use = (shift_use){
                    .owner = is_ours ? OWNER_US : OWNER_NEIGHBOUR,
                    .hop_is_known = true,
                    .hopped_shift = (uint8_t)shifts[other],
                    .hops_to_our_cover = theirs.pilot_codes[other] == ours.pilot_codes[other],
                };
            }
        }
    }
}

/* Format 1 leaves one Walsh code of its data unused. In the others, two pilots are alike. */
unsigned ltea_pucch_spare_signs(pucch_family family, const slot_resource *resource,
                                ltea_cf32 signs[SLOT_SYMBOLS])
{
    const bool uses_pilots = family != FAMILY_1;
    const unsigned count = count_symbols(resource, uses_pilots);
    const float size = 1 / sqrtf((float)count);
    for (unsigned symbol = 0, seen = 0; symbol < resource->n_symbols; symbol++) {
        const bool used = resource->symbols[symbol].is_pilot == uses_pilots;
        signs[symbol] = (ltea_cf32){!used ? 0 : 2 * seen++ < count ? size : -size, 0};
    }
    return count % 2 == 0 ? count : 0;
}
