/*
 * From a resource index n_PUCCH to resource blocks, cyclic shifts and orthogonal cover codes (OCC),
 * for us and for the users who may share our block (TS 36.211, 5.4).
 *
 *     LTEA_TRY(ltea_pucch_place(setup, plan));
 *     ltea_pucch_map_block(setup, plan, port, &map);
 */
#ifndef LTEA_PUCCH_RESOURCE_H
#define LTEA_PUCCH_RESOURCE_H

#include "pucch/plan.h"

/* Who may send at a cyclic shift with our cover code. */
typedef enum shift_owner {
    OWNER_NOBODY,
    OWNER_US, /* On this transmit antenna or the other. */
    OWNER_NEIGHBOUR
} shift_owner;

typedef struct shift_use {
    shift_owner owner;
    bool hop_is_known;      /* The owner has our format, so the next two members are valid. */
    uint8_t hopped_shift;   /* The owner's cyclic shift in the other slot. */
    bool hops_to_our_cover; /* The owner has our cover code in the other slot too. */
} shift_use;

/* `[slot][shift]`, where cyclic shifts count from ours. */
typedef struct block_map {
    shift_use at[LTEA_SLOTS][WIDTH];
} block_map;

/* Sets the plan's `resources` from its grant. Refuses a resource that does not exist. */
ltea_status ltea_pucch_place(const pucch_setup *setup, pucch_plan *plan);

/* Lists the resources that share a port's block, and that only their cyclic shift tells from it. */
void ltea_pucch_map_block(const pucch_setup *setup, const pucch_plan *plan, size_t port,
                          block_map *map);

/* Element m of a cover code: a Walsh code at length 4, and otherwise a row of the DFT. */
ltea_cf32 ltea_pucch_cover(pucch_family family, unsigned length, unsigned code, unsigned m);

/*
 * Gives the unit-energy weights of a combination of a slot's symbols that no user sends, and
 * returns the number of symbols in it, which is 0 if there is none.
 */
unsigned ltea_pucch_spare_signs(pucch_family family, const slot_resource *resource,
                                ltea_cf32 signs[SLOT_SYMBOLS]);

#endif
