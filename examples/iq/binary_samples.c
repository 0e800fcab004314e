#include "iq/binary_samples.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    CHUNK = 4096 /* Samples that are converted at a time. */
};

struct binary_samples {
    byte_source *source;
    binary_layout layout;
    uint64_t origin;    /* The byte at which the samples start. */
    uint64_t n_samples; /* That the file really has, or UNKNOWN_LENGTH until its end is met. */
    uint64_t position;  /* In samples. */
    size_t next_gap;
    size_t frame_bytes; /* Of one sample on all channels. */
    size_t spare_bytes; /* After the last whole sample. */
    unsigned char *bytes;
};

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

binary_layout interleaved_layout(sample_format format, unsigned n_channels)
{
    return (binary_layout){.format = format,
                           .n_channels = n_channels,
                           .sample_stride = 2 * n_channels,
                           .channel_stride = 2,
                           .part_stride = 1,
                           .n_samples = UNKNOWN_LENGTH};
}

/* Whether the numbers of one sample lie together, so that the file can be read from end to end. */
static bool is_interleaved(const binary_layout *layout)
{
    return layout->sample_stride == 2 * layout->n_channels;
}

static void measure(binary_samples *file)
{
    const binary_layout *const layout = &file->layout;
    uint64_t n_bytes = file->source->size - least(file->origin, file->source->size);
    n_bytes -= least(layout->trailing_bytes, n_bytes);
    for (size_t i = 0; i < layout->n_gaps; i++) {
        if (layout->gaps[i].before_sample <= n_bytes / file->frame_bytes) {
            n_bytes -= least(layout->gaps[i].n_bytes,
                             n_bytes - layout->gaps[i].before_sample * file->frame_bytes);
        }
    }
    if (n_bytes / file->frame_bytes < layout->n_samples) {
        file->n_samples = n_bytes / file->frame_bytes;
        file->spare_bytes = (size_t)(n_bytes % file->frame_bytes);
    }
}

binary_samples *binary_open(byte_source *source, const binary_layout *layout)
{
    binary_samples *const file = allocate(1, sizeof *file);
    file->source = source;
    file->layout = *layout;
    file->origin = source->position;
    file->n_samples = layout->n_samples;
    file->frame_bytes = 2 * layout->n_channels * layout->format.n_bytes;
    file->bytes = allocate(CHUNK, file->frame_bytes);
    if (source->size != UNKNOWN_LENGTH) {
        measure(file);
    }
    if (!is_interleaved(layout) && !source->can_seek) {
        fail("%s stores its antennas, or I and Q, one after the other, which cannot be read from a "
             "pipe; name the file itself",
             source->name);
    }
    if (!is_interleaved(layout) && file->n_samples < layout->n_samples) {
        fail("%s is cut short: its header promises %" PRIu64 " samples", source->name,
             layout->n_samples);
    }
    return file;
}

void binary_close(binary_samples *file)
{
    const char *const name = file->source->name;
    if (file->spare_bytes > 0) {
        warn("%s ends with a partial sample, %zu of %zu bytes, which is ignored", name,
             file->spare_bytes, file->frame_bytes);
    }
    if (file->layout.n_samples != UNKNOWN_LENGTH && file->n_samples < file->layout.n_samples) {
        warn("%s is cut short: it has %" PRIu64 " of the %" PRIu64 " samples in its header", name,
             file->n_samples, file->layout.n_samples);
    }
    free(file->layout.gaps);
    free(file->bytes);
    free(file);
}

uint64_t binary_length(const binary_samples *file)
{
    return file->n_samples;
}

/* Passes over the gaps at the current sample. Returns the number of samples before the next. */
static uint64_t cross_gaps(binary_samples *file)
{
    for (; file->next_gap < file->layout.n_gaps; file->next_gap++) {
        const layout_gap gap = file->layout.gaps[file->next_gap];
        if (gap.before_sample > file->position) {
            return gap.before_sample - file->position;
        }
        source_skip(file->source, gap.n_bytes);
    }
    return UNKNOWN_LENGTH;
}

static uint64_t read_interleaved(binary_samples *file, ltea_cf32 *samples, size_t stride,
                                 uint64_t n_samples)
{
    const binary_layout *const layout = &file->layout;
    const uint64_t wanted = least(n_samples, cross_gaps(file)) * file->frame_bytes;
    const uint64_t n_bytes = samples != NULL
                                 ? source_read(file->source, file->bytes, (size_t)wanted)
                                 : source_skip(file->source, wanted);
    const uint64_t count = n_bytes / file->frame_bytes;
    if (n_bytes < wanted) {
        file->n_samples = file->position + count;
        file->spare_bytes = (size_t)(n_bytes % file->frame_bytes);
    }
    for (size_t row = 0; samples != NULL && row < 2 * layout->n_channels; row++) {
        const uint64_t first = row / 2 * layout->channel_stride + row % 2 * layout->part_stride;
        decode_numbers(layout->format, file->bytes + first * layout->format.n_bytes,
                       (size_t)layout->sample_stride, row % 2, samples + row / 2 * stride,
                       (size_t)count);
    }
    return count;
}

/* For a layout in which each channel, or each of I and Q, has a stretch of the file to itself. */
static uint64_t read_planes(binary_samples *file, ltea_cf32 *samples, size_t stride,
                            uint64_t n_samples)
{
    const binary_layout *const layout = &file->layout;
    const size_t size = layout->format.n_bytes;
    for (size_t row = 0; samples != NULL && row < 2 * layout->n_channels; row++) {
        const uint64_t first = row / 2 * layout->channel_stride + row % 2 * layout->part_stride +
                               file->position * layout->sample_stride;
        const size_t n_bytes = (size_t)((n_samples - 1) * layout->sample_stride + 1) * size;
        source_seek(file->source, file->origin + first * size);
        if (source_read(file->source, file->bytes, n_bytes) < n_bytes) {
            fail("%s became shorter while it was read", file->source->name);
        }
        decode_numbers(layout->format, file->bytes, (size_t)layout->sample_stride, row % 2,
                       samples + row / 2 * stride, (size_t)n_samples);
    }
    return n_samples;
}

uint64_t binary_read(binary_samples *file, ltea_cf32 *samples, size_t stride, uint64_t n_samples)
{
    uint64_t done = 0;
    while (done < n_samples && file->position < file->n_samples) {
        uint64_t count = least(n_samples - done, file->n_samples - file->position);
        count = samples != NULL ? least(count, CHUNK) : count;
        count = (is_interleaved(&file->layout) ? read_interleaved : read_planes)(
            file, samples != NULL ? samples + done : NULL, stride, count);
        file->position += count;
        done += count;
    }
    return done;
}
