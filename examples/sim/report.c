#include "sim/report.h"

#include "common/remarks.h"
#include "common/safe_file.h"
#include "sim/cluster.h"
#include "sim/notes.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const option report_options[] = {
    HEADING("Output"),
    {"--csv", "FILE", "also write CSV; \"-\" writes it in place of the table"},
    {"--label", "TEXT", "names the curve in plots; default the name of the CSV file"},
    {"--overwrite", NULL, "let an output replace an existing file"},
    NEEDS("--overwrite", "an output file, such as that of --csv"),
    {NULL, NULL, NULL},
};

void report_read_options(command_line *line, struct report *report)
{
    report->path = option_text(line, "--csv", NULL);
    report->label = option_text(line, "--label", NULL);
    report->overwrite = (report->path != NULL || option_given(line, "--plot")) &&
                        option_switch(line, "--overwrite");
}

static void write_heading(const struct report *report, FILE *csv)
{
    fprintf(csv, "# format: %d\n# library: %s\n# kernels: %s\n# command: %s", FORMAT_VERSION,
            ltea_version(), ltea_kernel_level(), program_name);
    for (int i = 1; i < report->line->argc; i++) {
        const char *const word = report->line->argv[i];
        fprintf(csv, " %.*s", (int)strcspn(word, "\r\n"), word);
    }
    fputc('\n', csv);
    if (report->label != NULL) {
        write_note(csv, "label", &report->label, 1);
    }
    if (report->write_notes != NULL && csv != report->stream) {
        report->write_notes(report->context, csv);
    }
    for (size_t i = 0; i < report->n_columns; i++) {
        fprintf(csv, "%s%c", report->columns[i], i + 1 == report->n_columns ? '\n' : ',');
    }
}

/* A NaN with its sign set would print as "-nan", which not every reader knows. */
static double printable(double value)
{
    return isnan(value) ? fabs(value) : value;
}

static void write_row(const struct report *report, const double *values, FILE *csv)
{
    for (size_t i = 0; i < report->n_columns; i++) {
        fprintf(csv, "%.*g%c", values[i] == floor(values[i]) ? 16 : 7, printable(values[i]),
                i + 1 == report->n_columns ? '\n' : ',');
    }
}

void report_save(const struct report *report)
{
    if (report_is_saved(report)) {
        safe_file file = safe_file_open("--csv", report->path);
        write_heading(report, file.stream);
        for (size_t row = 0; row < report->n_rows; row++) {
            write_row(report, report->rows[row], file.stream);
        }
        fputs(report->footer, file.stream);
        safe_file_commit(&file);
    }
}

static void flush(const struct report *report)
{
    if (report->stream != NULL && fflush(report->stream) != 0) {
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
    if (!cluster_is_leader()) {
        _Exit(0);
    }
    report->line = line;
    if (report->rows == NULL) {
        report->rows = allocate(MAX_REPORT_ROWS, sizeof *report->rows);
    }
    if (report->path != NULL && is_standard_output(report->path)) {
        report->stream = stdout;
    } else if (report->path != NULL && is_stream(report->path)) {
        report->stream = open_stream(report->path);
        if (report->stream == NULL) {
            fail("--csv: cannot create %s: %s", report->path, strerror(errno));
        }
    } else if (report->path != NULL && !report->overwrite) {
        refuse_existing("--csv", report->path,
                        report->write_notes != NULL ? "--resume or --overwrite" : "--overwrite");
    }
    report_save(report);
    print_remarks();
    if (report->stream != NULL) {
        write_heading(report, report->stream);
    }
    for (size_t i = 0; report->stream != stdout && i < report->n_columns; i++) {
        printf("%*s%s", column_width(report->columns[i]), report->columns[i],
               i + 1 == report->n_columns ? "\n" : "");
    }
    flush(report);
}

void report_show(const struct report *report, const double *values)
{
    if (report->stream != NULL) {
        write_row(report, values, report->stream);
    }
    for (size_t i = 0; report->stream != stdout && i < report->n_columns; i++) {
        /* The points of a search can lie thousandths of a dB apart. */
        const int n_digits = values[i] == floor(values[i]) ? 11 : i == 0 ? 5 : 4;
        printf("%*.*g%s", column_width(report->columns[i]), n_digits, printable(values[i]),
               i + 1 == report->n_columns ? "\n" : "");
    }
    flush(report);
}

void report_row(struct report *report, const double *values)
{
    memcpy(report->rows[report->n_rows++], values, report->n_columns * sizeof *values);
    report_save(report);
    report_show(report, values);
}

void report_end(struct report *report)
{
    fputs(report->footer, stdout);
    if (report->stream != NULL && report->stream != stdout) {
        fputs(report->footer, report->stream);
    }
    if (report->stream != NULL && report->stream != stdout && fclose(report->stream) != 0) {
        fail("--csv: cannot write %s: %s", report->path, strerror(errno));
    }
    free(report->rows);
}

size_t report_column(const struct report *report, const char *stem, const char *suffix)
{
    char name[64];
    snprintf(name, sizeof name, "%s%s", stem, suffix);
    for (size_t i = 0; i < report->n_columns; i++) {
        if (strcmp(report->columns[i], name) == 0) {
            return i;
        }
    }
    fail("the results have no column %s", name);
}
