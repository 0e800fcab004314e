/* What every stage of the search knows about the signal that it looks for. */
#ifndef LTEA_PUSCH_SEARCH_TARGET_H
#define LTEA_PUSCH_SEARCH_TARGET_H

#include "pusch/plan.h"

#include <math.h>

typedef struct search_target {
    ltea_numerology carrier;
    ltea_fft_planning fft_planning;
    size_t n_rx;
    size_t n_layers; /* That have a DMRS of their own, a partner's included. */
    size_t width;    /* Subcarriers in the allocation. */
    cluster clusters[LTEA_MAX_CLUSTERS];
    size_t n_clusters;
    bool hopping;
    bool is_uplink[LTEA_FRAME_SUBFRAMES]; /* In TDD, the other subframes are not looked for. */
    /* Each slot's lowest subcarrier k, which lies at (k + 1/2) 15 kHz from the carrier's centre. */
    ptrdiff_t first_subcarrier[LTEA_SLOTS];
    /* The middle of the prefix of each slot's DMRS symbol, in samples from the subframe's start. */
    int64_t mid_prefix[LTEA_SLOTS];
    double max_offset_hz;
    ltea_cf32 *dmrs; /* [subframe][layer][slot][subcarrier] */
} search_target;

/* A place where a subframe may be. */
typedef struct search_hypothesis {
    double start; /* In samples of the stream. */
    double offset_hz;
    unsigned subframe;
} search_hypothesis;

/* Whether two places are one subframe's, seen at neighbouring offsets or on two paths. */
static inline bool coincide(const search_hypothesis *a, const search_hypothesis *b,
                            double n_samples)
{
    return a->subframe == b->subframe && fabs(a->start - b->start) < n_samples &&
           fabs(a->offset_hz - b->offset_hz) <= LTEA_MAX_OFFSET_HZ;
}

/* Checks a config and a grant, and allocates `dmrs`, which the caller frees even after an error. */
ltea_status ltea_search_target_prepare(const ltea_pusch_config *config,
                                       const ltea_pusch_grant *grant, double max_offset_hz,
                                       search_target *target);

static inline const ltea_cf32 *target_dmrs(const search_target *target, unsigned subframe,
                                           size_t layer, size_t slot)
{
    return target->dmrs +
           ((subframe * target->n_layers + layer) * LTEA_SLOTS + slot) * target->width;
}

static inline double samples_in(const search_target *target, double nanoseconds)
{
    return nanoseconds * 1e-9 * target->carrier.sample_rate_hz;
}

#endif
