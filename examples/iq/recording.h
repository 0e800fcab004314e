/*
 * One file of samples, of one or more antennas, at its own rate: raw, text, NumPy or SigMF.
 *
 * NumPy is known by its signature. SigMF is known by its name: that of either of its files, their
 * common base, or an archive's. Any other file is in the format that the user gives.
 */
#ifndef LTEA_IQ_RECORDING_H
#define LTEA_IQ_RECORDING_H

#include "iq/binary_samples.h"
#include "iq/text_samples.h"

typedef struct recording {
    byte_source *source; /* Of the samples. */
    sample_format format;
    bool is_raw; /* Binary, with nothing but the user's word for the format. */
    bool is_sigmf;
    unsigned n_channels;
    double sample_rate_hz; /* As the file states it, or 0. */
    uint64_t position;     /* The number of the next sample. */
    /* One of these two reads it. */
    binary_samples *binary;
    text_samples *text;
} recording;

/*
 * "-" is standard input. A format that the user has given wins over SigMF's, with a warning.
 * Returns false and sets errno if there is no such file to read; any other fault fails.
 */
bool recording_open(recording *file, const char *path, sample_format format, bool format_given);

/* Gives any warnings about the file's end. */
void recording_close(recording *file);

/* Passes over the first samples. Fails if a raw file then turns out to be text. */
void recording_start(recording *file, uint64_t n_skipped);

/*
 * Reads up to `n_samples` of each channel, to rows that lie `stride` apart. Returns fewer only at
 * the end. Fails on a sample that the library would refuse.
 */
size_t recording_read(recording *file, ltea_cf32 *samples, size_t stride, size_t n_samples);

/* Returns how much of the file has been read, from 0 to 1, or -1 if its length is unknown. */
double recording_share_read(const recording *file);

/* Whether another sample follows. It is used up. */
bool recording_continues(recording *file);

#endif
