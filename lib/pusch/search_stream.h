/* The last few milliseconds of a stream, in a ring buffer, addressed by their place in it. */
#ifndef LTEA_PUSCH_SEARCH_STREAM_H
#define LTEA_PUSCH_SEARCH_STREAM_H

#include <lteaphy/core.h>

typedef struct search_stream {
    ltea_cf32 *ring; /* [rx][capacity] */
    size_t n_rx, capacity;
    int64_t length; /* The samples of each antenna so far. */
} search_stream;

/* Appends `count` samples, at most the capacity, from each of n_rx rows that lie `stride` apart. */
void ltea_search_stream_append(search_stream *stream, const ltea_cf32 *samples, size_t stride,
                               size_t count);

/*
 * Returns an antenna's DC offset in a stretch of the stream, or 0 if the mean there is no more than
 * a signal around 0 Hz would give. Removing such a mean would damage that signal.
 */
ltea_cf32 ltea_search_stream_dc(const search_stream *stream, size_t rx, int64_t first,
                                size_t count);

/* Copies a stretch, less `dc`. Samples before the stream or beyond its present end are 0. */
void ltea_search_stream_read(const search_stream *stream, size_t rx, int64_t first, size_t count,
                             ltea_cf32 dc, ltea_cf32 *out);

/* Scales samples to a peak of 1, which keeps their squares in range, and returns the factor. */
float ltea_search_normalise(ltea_cf32 *samples, size_t count);

#endif
