/*
 * A file that a transmitter writes. A regular file is staged under a temporary name, so that a
 * refusal, a full disk or an interruption leaves what was there untouched. Standard output, pipes
 * and devices are written as they are.
 */
#ifndef LTEA_IQ_OUTPUT_FILE_H
#define LTEA_IQ_OUTPUT_FILE_H

#include "common/safe_file.h"

enum {
    MAX_OUTPUT_FILES = 8 /* At one time. */
};

typedef struct output_file {
    const char *path;
    FILE *stream;     /* NULL until a pipe or a device is first written. */
    safe_file staged; /* Its stream is NULL unless the file is staged. */
} output_file;

/* The path must outlive the file. */
output_file output_open(const char *path, bool overwrite);
FILE *output_stream(output_file *file);

/* Fails if anything that was written is lost. */
void output_check(const output_file *file);

/* Ends the writing. A pipe is closed at once, as its reader may be waiting for that. */
void output_finish(output_file *file);

/* Puts finished files in their places, and keeps what was there unless `overwrite` is set. */
void outputs_commit(output_file *files, size_t n_files, bool overwrite);

#endif
