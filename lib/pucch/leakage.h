/*
 * The stage that works out how much of the other users can pass for a decoded message of ours.
 *
 *     ltea_pucch_filter_neighbours(view, rows, n_rows, response, false_alarm, filters);
 *     ltea_pucch_add_other_covers(view, &rows[i], weights, &filters[i]);    in formats 1 and 3
 */
#ifndef LTEA_PUCCH_LEAKAGE_H
#define LTEA_PUCCH_LEAKAGE_H

#include "pucch/observation.h"

/* One port's slot, correlated over its symbols with a message. */
typedef struct matched_row {
    const slot_observation *slot;
    slot_block row;       /* One row for each antenna. */
    float powers[PADDED]; /* Its mean power, by shift. */
    float floor;          /* The variance of all that is spread evenly over the shifts. */
} matched_row;

/* A filter across the subcarriers, and the variance of its output if we are silent. */
typedef struct null_filter {
    ltea_cf32 taps[WIDTH];
    float variance;
    float uncertainty; /* The variance of that estimate, apart from the noise's part in it. */
} null_filter;

/*
 * Gives each matched row a filter that passes `response`, and rejects the users who have our cover
 * code on other cyclic shifts. What is measured of them is believed at the level `false_alarm`.
 */
void ltea_pucch_filter_neighbours(const subframe_view *view, const matched_row *rows, size_t n_rows,
                                  const ltea_cf32 *response, double false_alarm,
                                  null_filter *filters);

/* Adds the users of other cover codes to a filter's variance. `weights` combine the symbols. */
void ltea_pucch_add_other_covers(const subframe_view *view, const matched_row *match,
                                 const ltea_cf32 *weights, null_filter *filter);

#endif
