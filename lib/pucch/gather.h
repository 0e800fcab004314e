/*
 * The first stage: it copies the grant's resource blocks out of the host's array, checks them, and
 * scales them to a peak of 1, so that every later square and product stays within a float's range.
 *
 *     const element_layout layout = ltea_pucch_grid_layout(setup, plan);
 *     LTEA_TRY(ltea_pucch_gather(setup, plan, &layout, grid, NULL, &elements, NULL, &gain));
 */
#ifndef LTEA_PUCCH_GATHER_H
#define LTEA_PUCCH_GATHER_H

#include "pucch/block.h"

/* Where the grant's resource elements lie in a host's array. Distances are in elements. */
typedef struct element_layout {
    const char *name; /* What an error message calls the array. */
    size_t antenna_stride, symbol_stride;
    size_t offsets[MAX_PORTS][LTEA_SLOTS]; /* The first element of each block, on antenna 0. */
} element_layout;

/* The layout of a resource grid, `[rx][symbol][subcarrier]`. */
element_layout ltea_pucch_grid_layout(const pucch_setup *setup, const pucch_plan *plan);

/* The layout of ltea_pucch_receive_block(), `[rx][symbol][12]`. */
element_layout ltea_pucch_block_layout(const pucch_setup *setup);

/*
 * Copies `values` to `blocks`, times the factor that `gain` receives; a gain of 0 means silence.
 * Unless it is NULL, the host's `response`, `[rx][tx]` and then as `values`, goes to `channel`. It
 * gets the same gain, and the share of the amplitude that each transmit antenna has.
 */
ltea_status ltea_pucch_gather(const pucch_setup *setup, const pucch_plan *plan,
                              const element_layout *layout, const ltea_cf32 *values,
                              const ltea_cf32 *response, subframe_blocks *blocks,
                              subframe_blocks *channel, float *gain);

#endif
