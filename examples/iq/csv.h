/* A receiver's results as CSV, row by row as they come. */
#ifndef LTEA_IQ_CSV_H
#define LTEA_IQ_CSV_H

#include "common/options.h"

#include <stdio.h>

extern const option csv_options[];

typedef struct csv_file {
    const command_line *line;
    const char *path; /* NULL if no CSV is wanted. */
    const char *columns;
    bool overwrite;
    FILE *stream; /* Opened for the first row, so that refused input leaves nothing behind. */
} csv_file;

/* Opens nothing. `columns` is the header row. */
csv_file read_csv_options(command_line *line, const char *columns);

/* Whether the CSV goes to standard output, in place of the usual output. */
bool csv_replaces_output(const csv_file *csv);

/* Returns the stream to print a row's fields to, or NULL if no CSV is wanted. */
FILE *csv_begin_row(csv_file *csv);
void csv_end_row(csv_file *csv);

/* Prints a number and a comma. NaN, for what was not measured, leaves the field empty. */
void csv_number(const csv_file *csv, int n_decimals, double value);

/* With no rows, there is still the header. */
void csv_close(csv_file *csv);

#endif
