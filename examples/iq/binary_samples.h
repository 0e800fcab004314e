/* Reads binary samples, wherever a raw, SigMF or NumPy file has put them. */
#ifndef LTEA_IQ_BINARY_SAMPLES_H
#define LTEA_IQ_BINARY_SAMPLES_H

#include "iq/byte_source.h"
#include "iq/sample_format.h"

/* Bytes that are not samples, such as the header of a SigMF capture. */
typedef struct layout_gap {
    uint64_t before_sample;
    uint64_t n_bytes;
} layout_gap;

typedef struct binary_layout {
    sample_format format;
    unsigned n_channels;
    /* The distances, in numbers, to the next sample, to the next channel, and from I to Q. */
    uint64_t sample_stride, channel_stride, part_stride;
    uint64_t n_samples; /* Of each channel, as a header states it, or UNKNOWN_LENGTH. */
    layout_gap *gaps;   /* In order, for free(). Only in an interleaved layout. */
    size_t n_gaps;
    uint64_t trailing_bytes;
} binary_layout;

/* I and Q of each channel in turn, and then the next sample, to the end of the file. */
binary_layout interleaved_layout(sample_format format, unsigned n_channels);

typedef struct binary_samples binary_samples;

/* The samples start at the source's position. This takes over the layout's gaps. */
binary_samples *binary_open(byte_source *source, const binary_layout *layout);

/* Warns if the file ends within a sample, or earlier than its header says. */
void binary_close(binary_samples *file);

/* The samples of each channel, or UNKNOWN_LENGTH before the end of a pipe. */
uint64_t binary_length(const binary_samples *file);

/*
 * Reads up to `n_samples` of each channel, to rows that lie `stride` apart, or passes over them if
 * `samples` is NULL. Returns fewer only at the end.
 */
uint64_t binary_read(binary_samples *file, ltea_cf32 *samples, size_t stride, uint64_t n_samples);

#endif
