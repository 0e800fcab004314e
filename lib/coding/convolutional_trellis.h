/*
 * The trellis of the tail-biting convolutional code, and the kernels that walk it.
 *
 * A state is the last 6 input bits, with the newest in the lowest place. A branch is the last 7, so
 * branch b leads from state b / 2 to state b % 64. Its label is its three coded bits, d0 lowest.
 */
#ifndef LTEA_CODING_CONVOLUTIONAL_TRELLIS_H
#define LTEA_CODING_CONVOLUTIONAL_TRELLIS_H

#include "base/dispatch.h"

#include <stddef.h>
#include <stdint.h>

enum {
    TBCC_MEMORY = 6,
    TBCC_STATES = 1 << TBCC_MEMORY,
    TBCC_STREAMS = 3,
    TBCC_LABELS = 1 << TBCC_STREAMS,
    /* The kernels load whole vectors, and so up to this many floats beyond the branch metrics. */
    TBCC_PADDING = 32
};

/* LLRs are limited to this, so that the sum of a block's stays finite. */
#define TBCC_LLR_LIMIT 1e30F

/*
 * The generators are 133, 171 and 165 (octal) in Figure 5.1.3-1 of TS 36.212, where the newest bit
 * is the highest. Here they are mirrored. These are macros since a vector shuffle needs constants.
 */
#define TBCC_PARITY(x) (0x6996 >> (((x) ^ (x) >> 4) & 15) & 1)
#define TBCC_LABEL(branch)                                              \
    (TBCC_PARITY(0155 & (branch)) | TBCC_PARITY(0117 & (branch)) << 1 | \
     TBCC_PARITY(0127 & (branch)) << 2)

/*
 * Returns the state before `state` on its survivor path. A step's decisions are one word, with the
 * even states in its low half and the odd ones in its high half. Each is the bit that was shifted
 * out.
 */
static inline unsigned tbcc_predecessor(uint64_t decisions, unsigned state)
{
    const unsigned half = TBCC_STATES / 2;
    return state / 2 + half * (unsigned)(decisions >> (state / 2 + half * (state % 2)) & 1);
}

struct ltea_viterbi_kernels {
    /*
     * Turns LLRs, [3][n_bits], into branch metrics, [n_bits][TBCC_LABELS]. A label's metric is the
     * sum of the magnitudes of the LLRs that contradict it, so the likeliest path has the least
     * sum.
     */
    void (*branch_metrics)(const float *llr, size_t n_bits, float *metrics);
    /*
     * Runs the add-compare-select recursion once through the block, from the path metrics `start`
     * to `end`, and writes n_bits words of decisions. No path begins where `start` is infinite.
     */
    void (*forward)(const float *metrics, size_t n_bits, const float start[TBCC_STATES],
                    float end[TBCC_STATES], uint64_t *decisions);
};

LTEA_DECLARE_KERNELS(ltea_viterbi)

#endif
