/*
 * The add-compare-select steps of max-log-MAP, on one window in each lane of a row. Each of the 8
 * states is one register, so a step needs no shuffles. Only kernel files include this.
 */
#ifndef LTEA_CODING_TURBO_STEPS_H
#define LTEA_CODING_TURBO_STEPS_H

#include "coding/turbo_code.h"
#include "coding/turbo_rows.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): it declares its argument. */
#define FOR_EACH_STATE(state) \
    _Pragma("GCC unroll 8") for (unsigned state = 0; (state) < TURBO_STATES; (state)++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* The forward (alpha) or backward (beta) metrics of one trellis step. */
typedef struct metrics {
    row of[TURBO_STATES];
} metrics;

/*
 * The branch metrics (gamma), by input bit and parity bit. A bit adds its LLR if it is 0, and
 * nothing if it is 1. So one of the four metrics is zero, which saves a quarter of the sums.
 */
typedef struct branches {
    row of[2][2];
} branches;

LTEA_INLINE branches make_branches(row input, row parity)
{
    return (branches){{{input + parity, input}, {parity, {0}}}};
}

LTEA_INLINE row branch_metric(const branches *branch, unsigned state, unsigned feedback)
{
    return branch->of[turbo_input(state, feedback)][turbo_parity(state, feedback)];
}

LTEA_INLINE void copy_metrics(const metrics *from, metrics *to)
{
    FOR_EACH_STATE (state) {
        to->of[state] = from->of[state];
    }
}

/* Only the differences between states matter, so subtracting state 0 keeps the metrics small. */
LTEA_INLINE void normalise(metrics *m)
{
    const row reference = m->of[0];
    FOR_EACH_STATE (state) {
        m->of[state] -= reference;
    }
}

LTEA_INLINE void step_forward(metrics *forward, branches branch)
{
    metrics later;
    FOR_EACH_STATE (next) {
        const unsigned even = (next & 3) << 1;
        const unsigned feedback = next >> 2;
        later.of[next] =
            row_max(forward->of[even] + branch_metric(&branch, even, feedback),
                    forward->of[even + 1] + branch_metric(&branch, even + 1, feedback));
    }
    copy_metrics(&later, forward);
}

/*
 * Moves the backward metrics one step towards the start, and returns the a posteriori LLR of the
 * step's input bit, or of its parity bit. The compiler drops the half that a caller does not use.
 */
LTEA_INLINE row step_backward(const metrics *forward, branches branch, metrics *backward,
                              bool of_parity)
{
    metrics earlier;
    row best[2] = {{0}, {0}};
    FOR_EACH_STATE (state) {
        /* The two branches that leave a state differ in both of their bits. */
        const unsigned sends_zero = of_parity ? turbo_parity(state, 0) : turbo_input(state, 0);
        row leaving[2];
#pragma GCC unroll 2
        for (unsigned bit = 0; bit < 2; bit++) {
            const unsigned feedback = sends_zero ^ bit;
            leaving[bit] = backward->of[turbo_next_state(state, feedback)] +
                           branch_metric(&branch, state, feedback);
            const row whole_path = forward->of[state] + leaving[bit];
            best[bit] = state == 0 ? whole_path : row_max(best[bit], whole_path);
        }
        earlier.of[state] = row_max(leaving[0], leaving[1]);
    }
    copy_metrics(&earlier, backward);
    return best[0] - best[1];
}

#endif
