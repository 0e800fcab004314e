#include "iq/reader.h"

#include "iq/progress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct sample_reader {
    input inputs[LTEA_MAX_RX];
    size_t n_inputs;
    stream_shape shape;
    progress meter;
    bool ended;
};

static void add_antennas(stream_shape *shape, const input *source)
{
    const char *const name = source->file.source->name;
    if (shape->n_rx > 0 && source->plan.file_rate_hz != shape->plan.file_rate_hz) {
        fail("%s is at %.10g Hz, and the file before it at %.10g Hz; the antennas need one sample "
             "rate",
             name, source->plan.file_rate_hz, shape->plan.file_rate_hz);
    }
    shape->n_rx += source->file.n_channels;
    if (shape->n_rx > LTEA_MAX_RX) {
        fail("%s brings the antennas to %u; the limit is %d", name, shape->n_rx, LTEA_MAX_RX);
    }
    shape->plan = source->plan;
    shape->skip = source->settings->skip;
}

sample_reader *reader_open(const input_settings *settings, signal_band band)
{
    sample_reader *const reader = allocate(1, sizeof *reader);
    reader->meter = progress_start();
    for (; reader->n_inputs < settings->n_paths; reader->n_inputs++) {
        input *const source = &reader->inputs[reader->n_inputs];
        *source = input_open(settings, settings->paths[reader->n_inputs], band);
        add_antennas(&reader->shape, source);
    }
    return reader;
}

void reader_close(sample_reader *reader)
{
    for (size_t i = 0; i < reader->n_inputs; i++) {
        input_close(&reader->inputs[i]);
    }
    free(reader);
}

stream_shape reader_shape(const sample_reader *reader)
{
    return reader->shape;
}

size_t reader_read(sample_reader *reader, ltea_cf32 *samples, size_t n_samples)
{
    if (reader->ended) {
        return 0;
    }
    const input *shortest = NULL;
    size_t least = SIZE_MAX;
    size_t most = 0;
    for (size_t i = 0, row = 0; i < reader->n_inputs; row += reader->inputs[i++].file.n_channels) {
        const size_t count =
            input_read(&reader->inputs[i], samples + row * n_samples, n_samples, n_samples);
        shortest = count < least ? &reader->inputs[i] : shortest;
        least = count < least ? count : least;
        most = count > most ? count : most;
    }
    if (shortest != NULL && least < most) {
        warn("%s ends before the other files, whose rest is ignored", shortest->file.source->name);
    }
    reader->ended = least < n_samples;
    for (size_t row = 1; reader->ended && row < reader->shape.n_rx; row++) {
        memmove(samples + row * least, samples + row * n_samples, least * sizeof *samples);
    }
    const recording *const first = &reader->inputs[0].file;
    progress_report(&reader->meter, (double)first->position / reader->shape.plan.file_rate_hz,
                    recording_share_read(first));
    return least;
}

/* The files are read one after the other, as they may be pipes that one program fills in turn. */
ltea_cf32 *read_subframe(const input_settings *settings, signal_band band, stream_shape *shape)
{
    ltea_cf32 *samples = NULL;
    *shape = (stream_shape){.n_rx = 0};
    for (size_t i = 0; i < settings->n_paths; i++) {
        input source = input_open(settings, settings->paths[i], band);
        const size_t first_row = shape->n_rx;
        const size_t n_samples = source.plan.n_samples;
        add_antennas(shape, &source);
        samples = samples != NULL ? samples : allocate(LTEA_MAX_RX * n_samples, sizeof *samples);
        input_read(&source, samples + first_row * n_samples, n_samples, n_samples);
        const double length = ceil(source.plan.file_rate_hz / 1000);
        if (!settings->skip_given &&
            ((double)source.file.position > length || recording_continues(&source.file))) {
            warn("%s is longer than one subframe; using its first %.0f samples",
                 source.file.source->name, length);
        }
        input_close(&source);
    }
    return samples;
}

int64_t file_sample_of(const stream_shape *shape, int64_t sample)
{
    const double ratio = shape->plan.file_rate_hz / shape->plan.library_rate_hz;
    return (int64_t)shape->skip + llround((double)sample * ratio);
}
