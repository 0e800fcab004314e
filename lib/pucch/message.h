/*
 * Coding, scrambling and modulation, written as parities of the message (see carrier_row). Both
 * ends work from that one description.
 *
 *     LTEA_TRY(ltea_pucch_plan_message(n_bits, plan));
 *     ltea_pucch_modulate(&plan->message, message, values);
 */
#ifndef LTEA_PUCCH_MESSAGE_H
#define LTEA_PUCCH_MESSAGE_H

#include "pucch/plan.h"

/* Sets the plan's `message`, once its resources are placed. Refuses a length that does not fit. */
ltea_status ltea_pucch_plan_message(size_t n_bits, pucch_plan *plan);

/* Gives the value of every row for a message, after complex-field coding (CFC). */
void ltea_pucch_modulate(const message_plan *plan, uint32_t message,
                         ltea_cf32 values[LTEA_SLOTS][MAX_ROWS]);

/* Format 3's transform precoding: from the values of a slot's rows to its data's subcarriers. */
void ltea_pucch_precode_format_3(const pucch_setup *setup, const ltea_cf32 *values,
                                 ltea_cf32 subcarriers[WIDTH]);

static inline bool is_pilot_row(const carrier_row *row)
{
    return (row->masks[0] | row->masks[1]) == 0;
}

static inline ltea_cf32 row_value(const carrier_row *row, bool first_negated, bool second_negated)
{
    return cf_add(cf_scale(row->terms[0], first_negated ? -1 : 1),
                  cf_scale(row->terms[1], second_negated ? -1 : 1));
}

/* What CFC sends in `slot` for a pair of symbols. */
static inline ltea_cf32 precode(const message_plan *plan, size_t slot, ltea_cf32 first,
                                ltea_cf32 second)
{
    return cf_add(cf_mul(plan->precoder[slot][0], first), cf_mul(plan->precoder[slot][1], second));
}

#endif
