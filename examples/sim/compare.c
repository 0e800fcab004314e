/* ltea-sim plot: draws result files together. */
#include "common/safe_file.h"
#include "sim/notes.h"
#include "sim/plot.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <math.h>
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
    char low[64];
    char high[64];
    snprintf(low, sizeof low, "%s_lo", wanted->y_column);
    snprintf(high, sizeof high, "%s_hi", wanted->y_column);
    const char *const names[N_WANTED] = {wanted->x_column, wanted->y_column, low, high};
    for (char *line; (line = text_next_line(file)) != NULL;) {
        char *fields[MAX_FIELDS];
        const size_t n_fields = is_comment(line) ? 0 : text_split(file, line, fields);
        for (size_t i = 0; i < N_WANTED; i++) {
            places[i] = find_column(fields, n_fields, names[i]);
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
            const char *const field = fields[places[i]];
            values[i] =
                i != X && strcasecmp(field, "nan") == 0
                    ? NAN
                    : text_number(&file, field, i == X ? wanted->x_column : wanted->y_column);
        }
        out->points[out->n_points++] =
            (curve_point){values[X], values[Y], values[LOW], values[HIGH]};
    }
    if (out->n_points == 0) {
        fail("%s has no rows", path);
    }
    text_close(&file);
}

static char *copy_text(const char *text, size_t length)
{
    return memcpy(allocate(length + 1, 1), text, length);
}

/* The file's name without its folder and its extension. */
static char *name_of(const char *path)
{
    const char *const name = strrchr(path, '/') != NULL ? strrchr(path, '/') + 1 : path;
    const char *const dot = strrchr(name, '.');
    return copy_text(name, dot != NULL && dot > name ? (size_t)(dot - name) : strlen(name));
}

/* Takes one --label for each file, or one with commas for them all. The caller frees them. */
static void read_labels(command_line *line, char **labels)
{
    const char *rest = option_text(line, "--label", NULL);
    size_t count = 0;
    for (int i = 2; i < line->argc && count < MAX_OPTIONS && strcmp(line->argv[i], "--") != 0;
         i++) {
        const char *const word = line->argv[i];
        if (strcspn(word, "=") == strlen("--label") && strncasecmp(word, "--label", 7) == 0) {
            const char *const text = word[7] == '=' ? word + 8 : line->argv[i + 1];
            labels[count++] = copy_text(text, strlen(text));
        }
    }
    if (count == 1 && line->n_operands > 1) {
        free(labels[--count]);
        while (rest != NULL && count < MAX_OPTIONS) {
            rest += strspn(rest, " ");
            labels[count++] = copy_text(rest, strcspn(rest, ","));
            rest = strchr(rest, ',') != NULL ? strchr(rest, ',') + 1 : NULL;
        }
    }
    if (count > 0 && count != line->n_operands) {
        fail("--label gives %zu names for %zu files", count, line->n_operands);
    }
}

/* Gives a curve without a label that of its run, or its file's name. Tells if the run adapted. */
static bool read_notes(const char *path, char **label)
{
    saved_arguments saved = {.count = 0};
    bool adapts = false;
    /* A pipe can be read only once, which is for its rows. */
    if (!is_special_file(path)) {
        saved_arguments_read(&saved, path);
    }
    for (size_t i = 0; i < saved.count; i++) {
        adapts |= strcasecmp(saved.words[i], "--adapt") == 0;
    }
    if (*label == NULL) {
        *label = saved.label != NULL ? copy_text(saved.label, strlen(saved.label)) : name_of(path);
    }
    saved_arguments_free(&saved);
    return adapts;
}

static int run(command_line *line)
{
    plot wanted = {option_text(line, "--plot", "plot.svg"), option_text(line, "--title", NULL),
                   option_text(line, "--x", "snr_db"), option_text(line, "--y", NULL)};
    const bool overwrite = option_switch(line, "--overwrite");
    char *labels[MAX_OPTIONS] = {NULL};
    if (line->n_operands == 0) {
        fail("no result files are named; give the CSV of one run or more");
    }
    read_labels(line, labels);
    options_finish(line);
    bool all_adapt = true;
    for (size_t i = 0; i < line->n_operands; i++) {
        refuse_same_file("--plot", wanted.path, "a result file", line->operands[i]);
        all_adapt &= read_notes(line->operands[i], &labels[i]);
    }
    if (wanted.y_column == NULL) {
        wanted.y_column = usual_y_column(all_adapt);
    }
    curve curves[MAX_OPTIONS] = {{NULL, NULL, 0}};
    for (size_t i = 0; i < line->n_operands; i++) {
        curves[i].label = labels[i];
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
    {"--plot", "FILE", "the picture, as .svg, .png or .pdf; default plot.svg"},
    {"--x", "COLUMN", "default snr_db"},
    {"--y", "COLUMN", "default bler, or spectral_efficiency if every run had --adapt"},
    {"--label", "TEXT", "once for each file, or as A,B,C; default each run's --label or file name"},
    {"--title", "TEXT", "default none"},
    {"--overwrite", NULL, "let the picture replace an existing file"},
    {NULL, NULL, NULL},
};

const command plot_command = {
    .name = "plot",
    .operands = "CSV...",
    .summary = "Draws result files together.",
    .example = "plot mmse.csv sic.csv --plot receivers.svg",
    .tables = {options},
    .run = run,
};
