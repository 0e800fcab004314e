/*
 * Recovers a code block from the signs of its LLRs alone, which succeeds if none of them is wrong.
 * That takes about a tenth of the time of loading the turbo decoder and running it once.
 *
 * Redundancy version 0 sends all systematic bits but those of the sub-block interleaver's columns 0
 * and 16, which are every 16th. Its parity starts with the same two columns. So the first
 * constituent encoder is run along the block, and at each gap its state and the parity bit give the
 * missing input. The caller checks the CRC.
 */
#ifndef LTEA_CODING_HARD_DECISION_H
#define LTEA_CODING_HARD_DECISION_H

#include "base/dispatch.h"
#include "coding/rate_matching.h"

/* Whether a transmission has those bits. */
static inline bool allows_hard_decision(rate_match_params params)
{
    /* All columns of d0, and two each of d1 and d2. The first two of d0 are skipped. */
    const size_t n_rows = subblock_bits(params.n_bits) / COLUMNS;
    const size_t end = (COLUMNS + 4) * n_rows;
    return params.rv == 0 && params.n_filler == 0 && params.n_matched >= end - 2 * n_rows &&
           (params.limit == 0 || params.limit >= end);
}

struct ltea_hard_decision_kernels {
    /* Writes the block's n_bits to `packed`, and up to 3 bytes more. */
    void (*decide)(size_t n_bits, const float *matched, uint8_t *packed);
};

LTEA_DECLARE_KERNELS(ltea_hard_decision)

#endif
