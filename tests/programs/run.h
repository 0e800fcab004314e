/* Runs the built programs through the shell, in a folder of their own. */
#ifndef LTEA_PROGRAMS_RUN_H
#define LTEA_PROGRAMS_RUN_H

#include "support/test.h"

typedef struct outcome {
    int status;
    char *out, *err;
} outcome;

/* $LTEA_BIN is on the PATH. Files stay from one call to the next, until the test ends. */
outcome shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same, for a command that must succeed. Returns its standard output. */
#define SHELL_OK(...) output_of(shell(__VA_ARGS__))
char *output_of(outcome done);

/* A command must exit with 2, print nothing, and say one line that contains `words`. */
void expect_refusal(const char *command, const char *words);

/* One value of CSV text. Rows count from 0, after the header. */
double csv_value(const char *csv, const char *column, size_t row);
/* CSV text without its leading comments. */
const char *csv_body(const char *csv);
void expect_same_rows(const char *a, const char *b);

#endif
