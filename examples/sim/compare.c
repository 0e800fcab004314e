/* ltea-sim plot: draws result files together. */
#include "sim/notes.h"
#include "sim/plot.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    X,
    Y,
    LOW,
    HIGH,
    N_WANTED
};

/* Returns MAX_FIELDS if there is no such column. */
static size_t find_column(char *const *fields, size_t n_fields, const char *name)
{
    for (size_t i = 0; i < n_fields; i++) {
        if (strcasecmp(fields[i], name) == 0) {
            return i;
        }
    }
    return MAX_FIELDS;
}

/* Skips comments and titles, up to the row that names both axes. Returns its fields. */
static size_t read_header(text_file *file, const plot *wanted, size_t *places)
{
    const bool has_interval = strcasecmp(wanted->y_column, "bler") == 0;
    const char *const names[N_WANTED] = {wanted->x_column, wanted->y_column,
                                         has_interval ? "bler_lo" : "",
                                         has_interval ? "bler_hi" : ""};
    for (char *line; (line = text_next_line(file)) != NULL;) {
        char *fields[MAX_FIELDS];
        const size_t n_fields = is_comment(line) ? 0 : text_split(file, line, fields);
        for (size_t i = 0; i < N_WANTED; i++) {
            places[i] = *names[i] != '\0' ? find_column(fields, n_fields, names[i]) : MAX_FIELDS;
            places[i] = i > Y && places[i] == MAX_FIELDS ? places[Y] : places[i];
        }
        if (places[X] < MAX_FIELDS && places[Y] < MAX_FIELDS) {
            return n_fields;
        }
    }
    fail("%s has no header with the columns %s and %s; --x and --y choose others", file->path,
         names[X], names[Y]);
}

static void read_curve(const char *path, const plot *wanted, curve *out)
{
    text_file file = text_open(path, MAX_RESULT_BYTES);
    size_t places[N_WANTED];
    const size_t n_columns = read_header(&file, wanted, places);
    out->points = allocate(MAX_REPORT_ROWS, sizeof *out->points);
    for (char *line; (line = text_next_line(&file)) != NULL;) {
        char *fields[MAX_FIELDS];
        double values[N_WANTED];
        if (is_comment(line)) {
            continue;
        }
        const size_t n_fields = text_split(&file, line, fields);
        if (n_fields != n_columns) {
            text_fail(&file, "the header has %zu fields, and this row has %zu", n_columns,
                      n_fields);
        }
        if (out->n_points == MAX_REPORT_ROWS) {
            text_fail(&file, "there are more than %d rows", MAX_REPORT_ROWS);
        }
        for (size_t i = 0; i < N_WANTED; i++) {
            values[i] =
                text_number(&file, fields[places[i]], i == X ? wanted->x_column : wanted->y_column);
        }
        out->points[out->n_points++] =
            (curve_point){values[X], values[Y], values[LOW], values[HIGH]};
    }
    if (out->n_points == 0) {
        fail("%s has no rows", path);
    }
    text_close(&file);
}

/* The file's name without its folder and its extension. The caller frees it. */
static char *label_of(const char *path)
{
    const char *const name = strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
    const char *const dot = strrchr(name, '.');
    const size_t length = dot != NULL && dot > name ? (size_t)(dot - name) : strlen(name);
    return memcpy(allocate(length + 1, 1), name, length);
}

static int run(command_line *line)
{
    const plot wanted = {option_text(line, "--plot", "plot.svg"),
                         option_text(line, "--title", NULL), option_text(line, "--x", "snr_db"),
                         option_text(line, "--y", "bler")};
    const bool overwrite = option_switch(line, "--overwrite");
    options_finish(line);
    if (line->n_operands == 0) {
        fail("no result files are named; give the CSV of one run or more");
    }
    curve curves[MAX_OPTIONS] = {{NULL, NULL, 0}};
    char *labels[MAX_OPTIONS];
    for (size_t i = 0; i < line->n_operands; i++) {
        curves[i].label = labels[i] = label_of(line->operands[i]);
        read_curve(line->operands[i], &wanted, &curves[i]);
    }
    plot_prepare(&wanted, overwrite);
    plot_draw(&wanted, curves, line->n_operands);
    for (size_t i = 0; i < line->n_operands; i++) {
        free(curves[i].points);
        free(labels[i]);
    }
    return 0;
}

static const option options[] = {
    HEADING("Plot"),
    {"--plot", "FILE", "the picture, as .svg or .png; default plot.svg"},
    {"--x", "COLUMN", "default snr_db"},
    {"--y", "COLUMN", "default bler"},
    {"--title", "TEXT", "default none"},
    {"--overwrite", NULL, "let the picture replace an existing file"},
    {NULL, NULL, NULL},
};

const command plot_command = {
    .name = "plot",
    .operands = "CSV...",
    .summary = "Draws result files together, each named after its file.",
    .example = "plot mmse.csv sic.csv --plot receivers.svg",
    .tables = {options},
    .run = run,
};
