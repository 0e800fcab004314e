/* Writes rows of results: a table on standard output, CSV, or both. */
#ifndef LTEA_SIM_REPORT_H
#define LTEA_SIM_REPORT_H

#include "common/options.h"

#include <stdio.h>

enum {
    MAX_REPORT_COLUMNS = 16
};

struct report {
    const char *columns[MAX_REPORT_COLUMNS];
    size_t n_columns;
    const char *path; /* Of the CSV; "-" for standard output, NULL for none. */
    bool overwrite;
    FILE *csv;
};

extern const option report_options[];

void report_read_options(command_line *line, struct report *report);
/* Writes the headings, once the columns are set. */
void report_begin(const command_line *line, struct report *report);
void report_row(struct report *report, const double *values);
void report_end(struct report *report);

#endif
