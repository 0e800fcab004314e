/* What the libFuzzer targets share. */
#ifndef LTEA_FUZZ_FUZZ_H
#define LTEA_FUZZ_FUZZ_H

#include "common/options.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t n_bytes);

/* Runs part of a program. A refusal, or stop(), ends it early. Its memory is freed either way. */
void attempt(void (*part)(const char *text), const char *text);
_Noreturn void stop(void);

/* Returns the name of a temporary file with these contents. */
const char *file_with(const uint8_t *data, size_t n_bytes);

/* Runs a command line of ltea-sim or ltea-iq, which ends at NULL. */
void run_line(char **words);

#endif
