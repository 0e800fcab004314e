/* Writes rows of results: a table on standard output, CSV, or both. */
#ifndef LTEA_SIM_REPORT_H
#define LTEA_SIM_REPORT_H

#include "common/options.h"

#include <stdio.h>

enum {
    MAX_REPORT_COLUMNS = 48,
    MAX_REPORT_ROWS = 4000,
    FORMAT_VERSION = 2
};

typedef double report_values[MAX_REPORT_COLUMNS];

struct report {
    const char *columns[MAX_REPORT_COLUMNS];
    size_t n_columns;
    const char *path;  /* Of the CSV; "-" for standard output, NULL for none. */
    const char *label; /* Of its curve in a plot, or NULL. */
    bool overwrite;
    const command_line *line;
    FILE *stream; /* If the CSV can only be written row by row. Otherwise it is saved whole. */
    /* What is saved. */
    report_values *rows;
    size_t n_rows;
    void (*write_notes)(const void *context, FILE *file); /* More comment lines. May be NULL. */
    const void *context;
    char footer[160]; /* A comment line after the rows, or empty. */
};

extern const option report_options[];

void report_read_options(command_line *line, struct report *report);
/* Writes the headings, once the columns are set. Under mpirun, only the first process returns. */
void report_begin(const command_line *line, struct report *report);
/* Shows a row, and adds it to the file. */
void report_row(struct report *report, const double *values);
/* The two halves of that, for a caller who sets `rows` itself. */
void report_show(const struct report *report, const double *values);
void report_save(const struct report *report);
void report_end(struct report *report);

/* The position of the column that is named `stem` and then `suffix`. It must exist. */
size_t report_column(const struct report *report, const char *stem, const char *suffix);

static inline bool report_is_saved(const struct report *report)
{
    return report->path != NULL && report->stream == NULL;
}

#endif
