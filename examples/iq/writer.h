/*
 * Writes a transmitter's subframes to one file for each antenna: raw, text, or SigMF if the name
 * is that of either SigMF file.
 *
 *     writer_settings settings = read_writer_settings(line);
 *     options_finish(line);
 *     sample_writer *writer = writer_open(&settings, band, "What the signal is");
 *     config.fft_size = writer_tuning(writer).fft_size;
 *     for (i = 0; i < settings.n_subframes; i++) { ...; writer_write(writer, samples); }
 *     writer_close(writer);
 */
#ifndef LTEA_IQ_WRITER_H
#define LTEA_IQ_WRITER_H

#include "iq/sample_format.h"
#include "iq/tuning.h"

#include <stdio.h>

extern const option writer_options[];

typedef struct writer_settings {
    const char *const *paths;
    size_t n_paths; /* At most LTEA_MAX_TX. */
    sample_format format;
    double sample_rate_hz; /* 0 for the standard rate. */
    double offset_hz;
    uint64_t n_subframes;
    bool overwrite;
} writer_settings;

typedef struct sample_writer sample_writer;

/* Reads the options and the operands, and opens nothing. */
writer_settings read_writer_settings(command_line *line);

/* The settings must outlive the writer. `description` is for SigMF metadata. */
sample_writer *writer_open(const writer_settings *settings, signal_band band,
                           const char *description);
void writer_close(sample_writer *writer);
tuning writer_tuning(const sample_writer *writer);

/* Where to print the payloads: standard output, or standard error if the samples go there. */
FILE *writer_text_stream(const sample_writer *writer);

/* Takes one subframe, `[tx][sample]`, and spoils it. The last one puts the files in place. */
void writer_write(sample_writer *writer, ltea_cf32 *samples);

#endif
