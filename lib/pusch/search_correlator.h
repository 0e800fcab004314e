/*
 * The first stage of the search: a bank of matched filters that tries every start, subframe number
 * and a few frequency offsets, and proposes the places that deserve a closer look. It is cheap and
 * lenient: noise passes it about a thousand times a second.
 */
#ifndef LTEA_PUSCH_SEARCH_CORRELATOR_H
#define LTEA_PUSCH_SEARCH_CORRELATOR_H

#include "pusch/search_peaks.h"
#include "pusch/search_stream.h"

typedef struct search_correlator search_correlator;

/* The target must outlive the correlator. The status is sticky, as for ltea_allocate(). */
search_correlator *ltea_search_correlator_create(const search_target *target, ltea_status *status);
void ltea_search_correlator_destroy(search_correlator *self);

/* The number of starts that one scan covers: those of 6.5 symbols. */
static inline int64_t scan_length(const search_target *target)
{
    return 13 * (int64_t)target->carrier.fft_size / 2;
}

/*
 * Tries scan_length() starts from `first_start` on, and reads no further than the end of the last
 * such subframe. Returns the number of peaks; the strongest comes first.
 */
size_t ltea_search_correlate(search_correlator *self, const search_stream *stream,
                             int64_t first_start, search_hypothesis peaks[MAX_PEAKS]);

#endif
