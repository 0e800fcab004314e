#include "iq/csv.h"

#include "iq/backup.h"
#include "iq/output_file.h"

#include <errno.h>
#include <math.h>
#include <string.h>

const option csv_options[] = {
    HEADING("Output"),
    {"--csv", "FILE", "also write CSV; \"-\" writes it in place of the usual output"},
    OVERWRITE_OPTION,
    {NULL, NULL, NULL},
};

csv_file read_csv_options(command_line *line, const char *columns)
{
    csv_file csv = {.line = line, .path = option_text(line, "--csv", NULL), .columns = columns};
    csv.overwrite = csv.path != NULL && option_switch(line, "--overwrite");
    return csv;
}

bool csv_replaces_output(const csv_file *csv)
{
    return csv->path != NULL && is_standard_output(csv->path);
}

static _Noreturn void refuse(const csv_file *csv)
{
    fail("--csv: cannot write %s: %s", csv->path, strerror(errno));
}

FILE *csv_begin_row(csv_file *csv)
{
    if (csv->path == NULL || csv->stream != NULL) {
        return csv->stream;
    }
    if (!csv->overwrite && !is_stream(csv->path)) {
        keep_backup(csv->path);
    }
    csv->stream = csv_replaces_output(csv) ? stdout : fopen(csv->path, "w");
    if (csv->stream == NULL) {
        refuse(csv);
    }
    fprintf(csv->stream, "# library: %s\n# command: %s", ltea_version(), program_name);
    for (char *const *word = csv->line->argv + 1; *word != NULL; word++) {
        fprintf(csv->stream, " %.*s", (int)strcspn(*word, "\r\n"), *word);
    }
    fprintf(csv->stream, "\n%s\n", csv->columns);
    return csv->stream;
}

void csv_end_row(csv_file *csv)
{
    if (fputc('\n', csv->stream) == EOF || fflush(csv->stream) != 0) {
        refuse(csv);
    }
}

void csv_number(const csv_file *csv, int n_decimals, double value)
{
    if (!isnan(value)) {
        /* What rounds to zero gets no minus sign. */
        fprintf(csv->stream, "%.*f", n_decimals,
                fabs(value) * pow(10, n_decimals) > 0.5 ? value : 0);
    }
    fputc(',', csv->stream);
}

void csv_close(csv_file *csv)
{
    FILE *const stream = csv_begin_row(csv);
    if (stream != NULL && stream != stdout && fclose(stream) != 0) {
        refuse(csv);
    }
}
