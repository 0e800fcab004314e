/* The metadata of a SigMF recording (Signal Metadata Format, version 1), through Jansson. */
#ifndef LTEA_IQ_SIGMF_H
#define LTEA_IQ_SIGMF_H

#include "iq/binary_samples.h"

#include <stdio.h>

#define SIGMF_META ".sigmf-meta"
#define SIGMF_DATA ".sigmf-data"

enum {
    MAX_SIGMF_METADATA = 8 << 20 /* Bytes. */
};

typedef struct sigmf_metadata {
    binary_layout layout;
    double sample_rate_hz; /* 0 if it is not stated. */
    char *dataset;         /* The data file's name, for free(); NULL for the usual one. */
} sigmf_metadata;

/* Returns the length of a path without SIGMF_META or SIGMF_DATA at its end. */
size_t sigmf_base_length(const char *path);

/* Fails on metadata that does not describe complex samples. */
sigmf_metadata sigmf_read_metadata(byte_source *source);

/* Describes one channel in a little-endian format. */
void sigmf_write_metadata(FILE *stream, sample_format format, double sample_rate_hz,
                          const char *description);

#endif
