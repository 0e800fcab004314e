#include "pusch/search_stream.h"

#include "dsp/vector.h"
#include "pusch/search_kernels.h"

enum {
    DC_PARTS = 16
};

/* The F(2, 30) distribution exceeds this with a probability of 5e-4. */
#define DC_THRESHOLD 10.0

/* Returns how many of the samples from `first` up to `end` are adjacent in the ring, and where. */
static size_t locate(const search_stream *stream, size_t rx, int64_t first, int64_t end,
                     ltea_cf32 **place)
{
    const size_t index = (size_t)(first % (int64_t)stream->capacity);
    *place = stream->ring + rx * stream->capacity + index;
    return LTEA_MIN((size_t)(end - first), stream->capacity - index);
}

void ltea_search_stream_append(search_stream *stream, const ltea_cf32 *samples, size_t stride,
                               size_t count)
{
    const int64_t end = stream->length + (int64_t)count;
    for (size_t rx = 0; rx < stream->n_rx; rx++) {
        for (int64_t at = stream->length; at < end;) {
            ltea_cf32 *place = NULL;
            const size_t n = locate(stream, rx, at, end, &place);
            memcpy(place, samples + rx * stride + (at - stream->length), n * sizeof *place);
            at += (int64_t)n;
        }
    }
    stream->length = end;
}

static ltea_cf32 sum_of(const search_stream *stream, size_t rx, int64_t first, int64_t end)
{
    ltea_cf32 sum = {0, 0};
    for (int64_t at = first; at < end;) {
        ltea_cf32 *place = NULL;
        const size_t n = locate(stream, rx, at, end, &place);
        sum = cf_add(sum, ltea_search()->sum(place, n));
        at += (int64_t)n;
    }
    return sum;
}

/* An analysis of variance: the mean of the stretch is compared with the scatter of its parts. */
ltea_cf32 ltea_search_stream_dc(const search_stream *stream, size_t rx, int64_t first, size_t count)
{
    const int64_t begin = LTEA_MAX(first, 0);
    const int64_t part = (LTEA_MIN(first + (int64_t)count, stream->length) - begin) / DC_PARTS;
    double re = 0;
    double im = 0;
    double power = 0;
    for (int64_t i = 0; part > 0 && i < DC_PARTS; i++) {
        const ltea_cf32 sum = sum_of(stream, rx, begin + i * part, begin + (i + 1) * part);
        re += (double)sum.re / DC_PARTS;
        im += (double)sum.im / DC_PARTS;
        power += ((double)sum.re * sum.re + (double)sum.im * sum.im) / DC_PARTS;
    }
    const double steady = re * re + im * im;
    if (steady <= DC_THRESHOLD * (power - steady) / (DC_PARTS - 1)) {
        return (ltea_cf32){0, 0};
    }
    return (ltea_cf32){(float)(re / (double)part), (float)(im / (double)part)};
}

void ltea_search_stream_read(const search_stream *stream, size_t rx, int64_t first, size_t count,
                             ltea_cf32 dc, ltea_cf32 *out)
{
    const int64_t end = LTEA_MIN(first + (int64_t)count, stream->length);
    if (first < 0 || end < first + (int64_t)count) {
        memset(out, 0, count * sizeof *out);
    }
    for (int64_t at = LTEA_MAX(first, 0); at < end;) {
        ltea_cf32 *place = NULL;
        const size_t n = locate(stream, rx, at, end, &place);
        ltea_search()->subtract(place, dc, out + (at - first), n);
        at += (int64_t)n;
    }
}

float ltea_search_normalise(ltea_cf32 *samples, size_t count)
{
    const float peak = ltea_vector()->peak(samples, count);
    const float gain = 1 / LTEA_MAX(peak, 1e-36F);
    ltea_vector()->scale(samples, gain, samples, count);
    return gain;
}
