#include "iq/text_samples.h"

#include "iq/text_fields.h"
#include "iq/text_lines.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_TITLE_LINES = 1000, /* That are neither comments nor numbers, before the samples. */
    LONG_ROW = 32           /* A line of more fields that starts with a number is no title. */
};

#define NO_COLUMN SIZE_MAX

/* The names on the last line before the numbers. */
typedef struct header {
    size_t n_names;
    size_t i_column, q_column;
} header;

struct text_samples {
    text_lines lines;
    bool is_complex;
    size_t n_columns; /* Of every line, or 0 if lines are runs of any length. */
    /* In a table of more columns than a sample has, those to read. Otherwise NO_COLUMN. */
    size_t i_column, q_column;
    bool has_index; /* The first column must rise. */
    double index;

    line_fields line; /* `first` and `count` are those not yet read. */
    size_t n_data_lines;
    bool has_spare; /* The file ended with half a sample. */
};

static bool is_one_of(const char *name, const char *const *names)
{
    while (*names != NULL && strcasecmp(name, *names) != 0) {
        names++;
    }
    return *names != NULL;
}

static header read_header(line_fields fields)
{
    static const char *const i_names[] = {"i", "re", "real", "inphase", "in-phase", NULL};
    static const char *const q_names[] = {"q", "im", "imag", "imaginary", "quadrature", NULL};
    header names = {fields.count, NO_COLUMN, NO_COLUMN};
    char *name = fields.first;
    for (size_t column = 0; column < fields.count; column++, name = next_field(name)) {
        names.i_column = is_one_of(name, i_names) ? column : names.i_column;
        names.q_column = is_one_of(name, q_names) ? column : names.q_column;
    }
    return names;
}

static char *field_at(line_fields fields, size_t column)
{
    for (; column > 0; column--) {
        fields.first = next_field(fields.first);
    }
    return fields.first;
}

/* Whether a line that is no comment holds samples, and not a title or the names of columns. */
static bool is_data(line_fields fields, header names)
{
    if (names.n_names == fields.count && names.i_column != NO_COLUMN &&
        names.q_column != NO_COLUMN) {
        return is_numeric(field_at(fields, names.i_column));
    }
    char *field = fields.first;
    for (size_t column = 0; column < fields.count; column++, field = next_field(field)) {
        if (!is_numeric(field)) {
            return column > 0 && fields.count > LONG_ROW;
        }
    }
    return fields.count > 0;
}

/* Reads up to the first line of numbers, which it leaves in `line`. */
static header skip_titles(text_samples *file)
{
    header names = {0, NO_COLUMN, NO_COLUMN};
    for (size_t n_titles = 0; n_titles <= MAX_TITLE_LINES;) {
        char *const line = lines_next(&file->lines);
        if (line == NULL) {
            fail("%s has no samples: no line holds only numbers. Is --sample-format right?",
                 file->lines.file.path);
        }
        /* NumPy and MATLAB put the names of the columns in a comment. */
        char *const start = line + strspn(line, " \t\"");
        const size_t n_marks = *start == '#' && !is_comment(start) ? 0 : strspn(start, "#%");
        file->line = split_fields(n_marks > 0 ? start + n_marks : line);
        if (n_marks == 0 && is_data(file->line, names)) {
            return names;
        }
        names = file->line.count > 0 ? read_header(file->line) : names;
        n_titles += n_marks == 0 && file->line.count > 0;
    }
    text_fail(&file->lines.file, "the first %d lines hold no samples. Is --sample-format right?",
              MAX_TITLE_LINES);
}

static void choose_columns(text_samples *file, header names)
{
    const size_t count = file->line.count;
    char *field = file->line.first;
    for (size_t column = 0; column < count; column++, field = next_field(field)) {
        file->is_complex |= is_complex_literal(field) && is_numeric(field);
    }
    file->i_column = file->q_column = NO_COLUMN;
    if (file->is_complex) {
        file->has_index = count == 2 && !is_complex_literal(file->line.first);
        file->i_column = file->has_index ? 1 : NO_COLUMN;
    } else if (names.i_column != NO_COLUMN && names.q_column != NO_COLUMN &&
               (names.n_names == count || names.n_names + 1 == count)) {
        /* pandas gives its column of row numbers no name. */
        file->i_column = names.i_column + count - names.n_names;
        file->q_column = names.q_column + count - names.n_names;
    } else if (count == 3) {
        file->has_index = true;
        file->i_column = 1;
        file->q_column = 2;
    }
    const bool is_table = file->i_column != NO_COLUMN || count <= (file->is_complex ? 1 : 2);
    file->n_columns = is_table ? count : 0;
    file->index = -INFINITY;
}

static bool read_line(text_samples *file)
{
    for (char *line = NULL; (line = lines_next(&file->lines)) != NULL;) {
        file->line = split_fields(line);
        if (file->line.count > 0) {
            return true;
        }
    }
    file->line.count = 0;
    return false;
}

/* Refuses a line that would put every later I in the place of a Q. Returns false at the end. */
static bool check_line(text_samples *file)
{
    const text_file here = file->lines.file;
    const size_t count = file->line.count;
    if (file->n_columns > 0 && count != file->n_columns) {
        if (count < file->n_columns && !read_line(file)) {
            file->has_spare = true;
            return false;
        }
        text_fail(&here, "there are %zu numbers, but %zu on the lines before", count,
                  file->n_columns);
    }
    if (file->n_columns == 0 && file->line.has_hole) {
        text_fail(&here, "a number is missing between two separators");
    }
    if (++file->n_data_lines == 2 && file->n_columns == 0) {
        warn("%s has several samples on a line; they are read row by row, as one antenna's",
             here.path);
    }
    return true;
}

text_samples *text_samples_open(byte_source *source)
{
    text_samples *const file = allocate(1, sizeof *file);
    file->lines = lines_open(source);
    choose_columns(file, skip_titles(file));
    check_line(file);
    return file;
}

void text_samples_close(text_samples *file)
{
    text_close(&file->lines.file);
    if (file->has_spare) {
        warn("%s ends with a partial sample, which is ignored", file->lines.file.path);
    }
    free(file);
}

static bool has_field(text_samples *file)
{
    return file->line.count > 0 || (read_line(file) && check_line(file));
}

static const char *take_field(text_samples *file)
{
    const char *const field = file->line.first;
    file->line.first = next_field(file->line.first);
    file->line.count--;
    return field;
}

static double read_real(text_samples *file, const char *field)
{
    /* One column with decimal commas looks like two of integers, until a line such as 1,05. */
    if (file->n_columns == 2 && field[0] == '0' && field[1] != '\0' &&
        field[strspn(field, "0123456789")] == '\0') {
        text_fail(&file->lines.file,
                  "\"%.40s\" could follow a decimal comma; use decimal points, or two columns",
                  field);
    }
    return text_number(&file->lines.file, field, "a sample");
}

static void check_index(text_samples *file)
{
    const double index = text_number(&file->lines.file, file->line.first, "the first column");
    if (index < file->index) {
        text_fail(&file->lines.file, "the first column is no rising index or time; keep only I "
                                     "and Q, or name them in a header");
    }
    file->index = index;
}

static bool read_sample(text_samples *file, double *re, double *im)
{
    if (!has_field(file)) {
        return false;
    }
    if (file->has_index) {
        check_index(file);
    }
    const line_fields row = file->line;
    const bool picks = file->i_column != NO_COLUMN;
    const char *const first = picks ? field_at(row, file->i_column) : take_field(file);
    file->line.count = picks ? 0 : file->line.count;
    if (file->is_complex) {
        read_complex_literal(&file->lines.file, first, re, im);
        return true;
    }
    *re = read_real(file, first);
    if (!picks && !has_field(file)) {
        file->has_spare = true;
        return false;
    }
    *im = read_real(file, picks ? field_at(row, file->q_column) : take_field(file));
    return true;
}

uint64_t text_samples_read(text_samples *file, ltea_cf32 *samples, uint64_t n_samples)
{
    uint64_t done = 0;
    for (double re = 0, im = 0; done < n_samples && read_sample(file, &re, &im); done++) {
        if (samples != NULL) {
            samples[done] = (ltea_cf32){fabs(re) > FLT_MAX ? INFINITY : (float)re,
                                        fabs(im) > FLT_MAX ? INFINITY : (float)im};
        }
    }
    return done;
}
