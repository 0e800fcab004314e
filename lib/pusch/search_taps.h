/*
 * The second stage of the search: the channel's impulse response under one hypothesis, from the two
 * DMRS symbols over the whole allocation.
 */
#ifndef LTEA_PUSCH_SEARCH_TAPS_H
#define LTEA_PUSCH_SEARCH_TAPS_H

#include "pusch/search_stream.h"
#include "pusch/search_target.h"

/* The delays that are examined lie within this of a hypothesis: ETU's longest, and a margin. */
#define TAP_REACH_NS 6000.0

/*
 * The response of one cluster, at two points to a tap; a tap is 1 / bandwidth long. It is scaled so
 * that its power is the share of the received symbol's energy at that delay.
 */
typedef struct cluster_taps {
    size_t width;        /* The subcarriers that it comes from. */
    size_t reach;        /* A row has 2 reach + 1 points, with no delay in the middle. */
    ltea_cf32 *response; /* [slot][rx][layer][point] */
    /*
     * The same for the inter-carrier interference (ICI). If the signal is e subcarriers above the
     * hypothesis, this is about -e ici_gain times the response.
     */
    ltea_cf32 *ici;
    double ici_gain;
} cluster_taps;

typedef struct search_taps {
    cluster_taps clusters[LTEA_MAX_CLUSTERS];
    double energy[LTEA_SLOTS]; /* Of each DMRS symbol, in the stream's scale. */
    double noise_gain;         /* Of the window, which is below 1 as it uses part of the prefix. */
} search_taps;

typedef struct search_demodulator search_demodulator;

/* The target must outlive the demodulator. The status is sticky, as for ltea_allocate(). */
search_demodulator *ltea_search_demodulator_create(const search_target *target,
                                                   ltea_status *status);
void ltea_search_demodulator_destroy(search_demodulator *self);

/* `dc` has each antenna's DC offset. The result lasts until the next call. */
const search_taps *ltea_search_demodulate(search_demodulator *self, const search_stream *stream,
                                          const ltea_cf32 *dc, const search_hypothesis *place);

#endif
