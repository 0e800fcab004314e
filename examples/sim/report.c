#include "sim/report.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

const option report_options[] = {
    {"--csv", "FILE", "also write CSV; \"-\" writes it in place of the table"},
    {"--overwrite", NULL, "let --csv replace an existing file"},
    {NULL, NULL, NULL},
};

void report_read_options(command_line *line, struct report *report)
{
    report->path = option_text(line, "--csv", NULL);
    report->overwrite = report->path != NULL && option_switch(line, "--overwrite");
}

static void open_csv(struct report *report)
{
    struct stat existing;
    if (strcmp(report->path, "-") == 0) {
        report->csv = stdout;
        return;
    }
    if (!report->overwrite && stat(report->path, &existing) == 0 && S_ISREG(existing.st_mode) &&
        existing.st_size > 0) {
        fail("--csv: %s exists; choose another name, or add --overwrite", report->path);
    }
    report->csv = fopen(report->path, "w");
    if (report->csv == NULL) {
        fail("--csv: cannot create %s: %s", report->path, strerror(errno));
    }
}

static void flush(const struct report *report)
{
    if (report->csv != NULL && fflush(report->csv) != 0) {
        fail("--csv: cannot write %s: %s", report->path, strerror(errno));
    }
    flush_output();
}

static int column_width(const char *name)
{
    return strlen(name) > 10 ? (int)strlen(name) + 2 : 12;
}

void report_begin(const command_line *line, struct report *report)
{
    if (report->path != NULL) {
        open_csv(report);
        fprintf(report->csv, "# format: 1\n# library: %s\n# kernels: %s\n# command: %s",
                ltea_version(), ltea_kernel_level(), program_name);
        for (int i = 1; i < line->argc; i++) {
            fprintf(report->csv, " %.*s", (int)strcspn(line->argv[i], "\r\n"), line->argv[i]);
        }
        fputc('\n', report->csv);
    }
    for (size_t i = 0; i < report->n_columns; i++) {
        const bool last = i + 1 == report->n_columns;
        if (report->csv != NULL) {
            fprintf(report->csv, "%s%c", report->columns[i], last ? '\n' : ',');
        }
        if (report->csv != stdout) {
            printf("%*s%s", column_width(report->columns[i]), report->columns[i], last ? "\n" : "");
        }
    }
    flush(report);
}

void report_row(struct report *report, const double *values)
{
    for (size_t i = 0; i < report->n_columns; i++) {
        const bool last = i + 1 == report->n_columns;
        const bool whole = values[i] == floor(values[i]);
        if (report->csv != NULL) {
            fprintf(report->csv, "%.*g%c", whole ? 16 : 7, values[i], last ? '\n' : ',');
        }
        if (report->csv != stdout) {
            printf("%*.*g%s", column_width(report->columns[i]), whole ? 11 : 4, values[i],
                   last ? "\n" : "");
        }
    }
    flush(report);
}

void report_end(struct report *report)
{
    if (report->csv != NULL && report->csv != stdout && fclose(report->csv) != 0) {
        fail("--csv: cannot write %s: %s", report->path, strerror(errno));
    }
}
