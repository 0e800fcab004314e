/*
 * The antennas of all the files that a receiving command names, as one stream for the library.
 *
 *     input_settings settings = read_input_settings(line);
 *     options_finish(line);
 *     sample_reader *reader = reader_open(&settings, band);
 *     stream_shape shape = reader_shape(reader);   // For the config's n_rx and fft_size.
 *     while ((n = reader_read(reader, block, n_block)) > 0) { ... }
 *     reader_close(reader);
 */
#ifndef LTEA_IQ_READER_H
#define LTEA_IQ_READER_H

#include "iq/input.h"

typedef struct stream_shape {
    unsigned n_rx;
    tuning plan;
    uint64_t skip;
} stream_shape;

typedef struct sample_reader sample_reader;

/* The settings must outlive the reader. */
sample_reader *reader_open(const input_settings *settings, signal_band band);
void reader_close(sample_reader *reader);
stream_shape reader_shape(const sample_reader *reader);

/*
 * Reads up to `n_samples` of each antenna, and returns how many: 0 at the end of the shortest file.
 * They are `[rx][sample]` for that number. A long run reports its progress on standard error.
 */
size_t reader_read(sample_reader *reader, ltea_cf32 *samples, size_t n_samples);

/* In place of those: returns the first subframe, `[rx][sample]`, for free(). */
ltea_cf32 *read_subframe(const input_settings *settings, signal_band band, stream_shape *shape);

/* Turns the number of one of the stream's samples into the files' own count. */
int64_t file_sample_of(const stream_shape *shape, int64_t sample);

#endif
