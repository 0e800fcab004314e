/* What the targets for ltea-iq's parsers share. */
#ifndef LTEA_FUZZ_SAMPLES_H
#define LTEA_FUZZ_SAMPLES_H

#include "fuzz/fuzz.h"
#include "iq/recording.h"

/* As attempt() on a file with these contents. It also closes the files that a refusal left open. */
void attempt_file(void (*part)(const char *path), const uint8_t *data, size_t n_bytes);

/* Reads an open recording to its end, in blocks that have no slack, and closes it. */
void drain(recording *file);

#endif
