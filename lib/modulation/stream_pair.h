/* Two streams on the same resources. */
#ifndef LTEA_MODULATION_STREAM_PAIR_H
#define LTEA_MODULATION_STREAM_PAIR_H

#include "modulation/qam.h"

typedef struct pair_problem {
    ltea_stream_pair pair;
    size_t n_symbols;
    const ltea_cf32 *received, *channel;
} pair_problem;

ltea_status ltea_pair_pose(const ltea_stream_pair *pair, const ltea_cf32 *received,
                           size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                           pair_problem *problem);

/* One antenna's channel from the wanted stream (0) or the other (1). */
static inline const ltea_cf32 *pair_channel(const pair_problem *problem, size_t rx, unsigned which)
{
    return problem->channel + (2 * rx + (problem->pair.wanted ^ which)) * problem->n_symbols;
}

void ltea_pair_demap_exactly(const pair_problem *problem, float *llr);

struct ltea_aware_kernels {
    void (*demap)(const pair_problem *problem, float *llr);
};

LTEA_DECLARE_KERNELS(ltea_aware)

#endif
