/* A wanted QAM stream and an interfering one on the same resource elements. */
#ifndef LTEA_MODULATION_STREAM_PAIR_H
#define LTEA_MODULATION_STREAM_PAIR_H

#include "modulation/qam.h"

/* The checked arguments of one call. The arrays are [rx][symbol] and [rx][stream][symbol]. */
typedef struct pair_problem {
    ltea_stream_pair pair;
    size_t n_symbols;
    const ltea_cf32 *received, *channel;
} pair_problem;

/* Checks the arguments that the two-stream calls share, and gathers them in `problem`. */
ltea_status ltea_pair_problem_read(const ltea_stream_pair *pair, const ltea_cf32 *received,
                                   size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                                   pair_problem *problem);

/* Returns one antenna's channel from the wanted stream (which = 0) or the interferer (1). */
static inline const ltea_cf32 *pair_channel(const pair_problem *problem, size_t rx, unsigned which)
{
    return problem->channel + (2 * rx + (problem->pair.wanted ^ which)) * problem->n_symbols;
}

struct ltea_aware_kernels {
    /* Gives the wanted stream's max-log LLRs, [symbol][bit]. */
    void (*demap)(const pair_problem *problem, float *llr);
    /*
     * Gives each symbol's ln p(y) over both constellations, and the same for an interferer that is
     * Gaussian. They omit a term that depends only on y and the noise.
     */
    void (*likelihood)(const pair_problem *problem, float *logarithms);
    void (*gaussian_likelihood)(const pair_problem *problem, float *logarithms);
};

LTEA_DECLARE_KERNELS(ltea_aware)

#endif
