#include "sim/profile_file.h"

#include "common/remarks.h"
#include "common/text_file.h"
#include "sim/profile_header.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_POWER_DB 200.0
/* Under two samples at 20 MHz. Published profiles in microseconds, or normalised, all end sooner.
 */
#define SHORTEST_LIKELY_NS 50.0

enum {
    MAX_PROFILE_BYTES = 1 << 20
};

/* A field, and the unit that followed its number, if any. */
typedef struct cell {
    const char *text;
    double unit_ns;
    power_scale scale;
} cell;

typedef struct row {
    size_t line_number;
    cell cells[MAX_FIELDS];
    size_t n_cells;
    size_t width; /* Up to the last number: words after it, such as a Doppler spectrum, are idle. */
    cell delay, power;
    double delay_value, power_value;
} row;

typedef struct table {
    text_file file;
    profile_header header;
    profile_header plain_header; /* As release 1.0 understood it. */
    row rows[LTEA_MAX_PATHS + 1];
    size_t n_rows;
} table;

/* ---- Lines into rows ----------------------------------------------------------------------- */

/* Also a first path that is spoiled, which must not pass for a title. "Profile 3" is a title. */
static bool looks_like_path(const char *line, char *const *fields, size_t n_fields)
{
    if (n_fields == 1 || is_number(fields[0])) {
        return is_number(fields[0]);
    }
    const char *const second = fields[1];
    if (isdigit((unsigned char)*fields[0]) && isdigit((unsigned char)second[*second == '-'])) {
        return true;
    }
    return n_fields == 2 && is_number(second) &&
           (strpbrk(line, ",;\t") != NULL || *second == '-' || *second == '0');
}

/* A comment starts with # or //, or as in MATLAB with a % that is not a number's. */
static void cut_comment(char *line)
{
    for (char *c = line; *c != '\0'; c++) {
        if ((*c == '#' && is_comment(c)) || strncmp(c, "//", 2) == 0 ||
            (*c == '%' && isalpha((unsigned char)c[1 + strspn(c + 1, " ")]))) {
            *c = '\0';
            return;
        }
    }
}

/* A unit may share its number's field, or have the next one. */
static void add_cell(row *r, char *field)
{
    char *const end = field + strspn(field, "0123456789+-.,eE");
    const char *const unit = end + strspn(end, " ");
    cell c = {field, time_unit_ns(unit), power_unit(unit)};
    const bool has_unit = c.unit_ns > 0 || c.scale != UNNAMED_SCALE;
    if (has_unit && end == field && r->n_cells > 0) {
        c.text = r->cells[--r->n_cells].text;
    } else if (has_unit && end > field) {
        *end = '\0';
    }
    r->cells[r->n_cells++] = c;
    r->width = *c.text != '\0' && strchr("0123456789+-.", *c.text) ? r->n_cells : r->width;
}

static void split_row(const text_file *file, char *line, row *r)
{
    char *fields[MAX_FIELDS];
    cut_comment(line);
    const size_t n_fields = text_split(file, line, fields);
    *r = (row){.line_number = file->line_number};
    for (size_t i = 0; i < n_fields; i++) {
        add_cell(r, fields[i]);
    }
}

/* Whether a line ends the titles and headers. It is left as it is. */
static bool is_first_path(table *t, const char *line)
{
    const size_t size = strlen(line) + 1;
    char *const copy = memcpy(allocate(size, 1), line, size);
    char *fields[MAX_FIELDS];
    const size_t n_fields = text_split(&t->file, copy, fields);
    bool is_path = n_fields > 0 && looks_like_path(line, fields, n_fields);
    if (!is_path && t->header.n_columns > 2 && n_fields > 2) {
        /* The path may have a name in front, such as LOS. */
        const size_t delay = t->header.delay_column;
        const size_t power = t->header.power_column;
        is_path = delay < n_fields && power < n_fields && is_number(fields[delay]) &&
                  is_number(fields[power]);
    } else if (!is_path && n_fields <= 3) {
        /* Its comment may have hidden the separators. */
        memcpy(copy, line, size);
        cut_comment(copy);
        is_path = strlen(copy) < 64 && text_split(&t->file, copy, fields) > 1 &&
                  is_number(fields[0]) && is_number(fields[1]);
    }
    free(copy);
    return is_path;
}

static void read_heading(table *t, const char *line)
{
    const bool follows_header = t->header.n_columns > 0;
    const bool is_header = read_profile_header(line, &t->header);
    read_plain_header(line, &t->plain_header);
    if (follows_header && !is_header && !is_comment(line) && strpbrk(line, "0123456789") != NULL) {
        remark("%s, line %zu: this is not read as a path, although it follows the header",
               t->file.path, t->file.line_number);
    }
}

static void read_rows(table *t)
{
    for (char *line; (line = text_next_line(&t->file)) != NULL;) {
        if (t->n_rows == 0 && (is_comment(line) || !is_first_path(t, line))) {
            read_heading(t, line);
        } else if (!is_comment(line) && strcmp(line, "```") != 0) {
            split_row(&t->file, line, &t->rows[t->n_rows]);
            t->n_rows += t->rows[t->n_rows].n_cells > 0;
        }
        if (t->n_rows > LTEA_MAX_PATHS) {
            text_fail(&t->file, "there are more than %d paths", LTEA_MAX_PATHS);
        }
    }
    if (t->n_rows == 0) {
        fail("%s has no paths; each is a line with a delay in ns and a power in dB", t->file.path);
    }
}

/* ---- Rows into a delay and a power each ---------------------------------------------------- */

/* Whether the first column counts the rows from 0 or 1, with two more after it. */
static bool has_tap_numbers(const table *t)
{
    const bool from_one = strtod(t->rows[0].cells[0].text, NULL) == 1;
    for (size_t i = 0; i < t->n_rows; i++) {
        const row *const r = &t->rows[i];
        if (r->n_cells < 3 || !is_number(r->cells[0].text) ||
            strtod(r->cells[0].text, NULL) != (double)(from_one + i)) {
            return false;
        }
    }
    return true;
}

typedef struct columns {
    size_t delay, power;
    size_t least, most; /* Of the fields in a row, and of those up to its last number. */
} columns;

static columns find_columns(table *t)
{
    const profile_header *const h = &t->header;
    const row *const first = t->rows;
    const bool power_first =
        h->power_column < h->delay_column || first->cells[0].scale != UNNAMED_SCALE;
    const size_t last_named = h->delay_column > h->power_column ? h->delay_column : h->power_column;
    const columns pair = {power_first, !power_first, 2, 2};
    size_t most_cells = 0;
    size_t most_width = 0;
    for (const row *r = first; r < first + t->n_rows; r++) {
        most_cells = r->n_cells > most_cells ? r->n_cells : most_cells;
        most_width = r->width > most_width ? r->width : most_width;
    }
    if (most_cells <= 2) {
        if (last_named > 1) {
            remark("%s: the header has %zu columns and the paths 2, which are taken for the delay "
                   "and the power",
                   t->file.path, h->n_columns);
        }
        return pair;
    }
    if (h->has_several) {
        fail("%s: the header names several delays or powers; keep one column of each",
             t->file.path);
    }
    const bool is_numbered = most_width > 2 && has_tap_numbers(t);
    if (h->n_columns == 0 && is_numbered && t->n_rows > 1) {
        remark("%s: the first column is taken for tap numbers; a header such as "
               "tap,delay_ns,power_db names the columns",
               t->file.path);
        return (columns){pair.delay + 1, pair.power + 1, 3, 3};
    }
    if (h->n_columns == 0) {
        return pair;
    }
    /* pandas and R give their index no name, and "Tap delay" may be one name or two. */
    const size_t shift = (is_numbered || h->starts_unnamed) && first->n_cells > h->n_columns &&
                         (first->width > h->n_columns || last_named == 1);
    /* A row may leave out its last fields only where it is plain that it lacks no earlier one. */
    const bool may_be_short = is_numbered || last_named + shift == 1;
    const size_t n_needed = last_named + shift + 1;
    return (columns){h->delay_column + shift, h->power_column + shift,
                     may_be_short || first->n_cells < n_needed ? n_needed : first->n_cells,
                     h->n_columns + shift};
}

static void take_values(table *t, columns at)
{
    for (row *r = t->rows; r < t->rows + t->n_rows; r++) {
        t->file.line_number = r->line_number;
        if (r->n_cells < at.least) {
            text_fail(&t->file, "a path needs a delay and a power, in %zu fields, not %zu",
                      at.least, r->n_cells);
        }
        if (r->width > at.most) {
            text_fail(&t->file,
                      "a path has %zu fields, not %zu, unless a header such as "
                      "tap,delay_ns,power_db names more",
                      at.most, r->n_cells);
        }
        r->delay = r->cells[at.delay];
        r->power = r->cells[at.power];
        r->delay_value = text_number(&t->file, r->delay.text, "the delay");
        r->power_value = text_number(&t->file, r->power.text, "the power");
        if (r->delay.scale != UNNAMED_SCALE || r->power.unit_ns > 0) {
            text_fail(&t->file, "the delay has a unit of power, or the power a unit of time");
        }
    }
}

/* ---- Units --------------------------------------------------------------------------------- */

static double power_db_of(const row *r, const profile_header *h)
{
    const power_scale scale = r->power.scale != UNNAMED_SCALE ? r->power.scale : h->scale;
    double level_db = r->power_value;
    if (scale == LINEAR_POWER || scale == LINEAR_AMPLITUDE) {
        level_db = r->power_value == 0 && !h->is_loss
                       ? -MAX_POWER_DB
                       : (scale == LINEAR_POWER ? 10 : 20) * log10(r->power_value);
    }
    return h->is_loss ? 0 - level_db : level_db;
}

/* Returns the number of the first path that is out of range, or the number of paths. */
static size_t convert(const table *t, const profile_header *h, double *delays_ns, double *powers_db)
{
    for (size_t i = 0; i < t->n_rows; i++) {
        const row *const r = &t->rows[i];
        const double unit_ns = r->delay.unit_ns > 0 ? r->delay.unit_ns
                               : h->unit_ns > 0     ? h->unit_ns
                                                    : 1;
        /* To a picosecond, so that every unit gives the same number. */
        delays_ns[i] = round(1000 * unit_ns * r->delay_value) / 1000;
        powers_db[i] = power_db_of(r, h);
        if (!(delays_ns[i] >= 0 && delays_ns[i] <= LTEA_MAX_DELAY_NS &&
              fabs(powers_db[i]) <= MAX_POWER_DB)) {
            return i;
        }
    }
    return t->n_rows;
}

/* Two plain numbers on each line, under a header that they contradict, are read without it. */
static bool convert_plainly(table *t, double *delays_ns, double *powers_db)
{
    const bool power_first = t->plain_header.power_column < t->plain_header.delay_column;
    for (const row *r = t->rows; r < t->rows + t->n_rows; r++) {
        if (r->n_cells != 2 || r->cells[0].unit_ns + r->cells[1].unit_ns > 0 ||
            r->cells[0].scale != UNNAMED_SCALE || r->cells[1].scale != UNNAMED_SCALE) {
            return false;
        }
    }
    take_values(t, (columns){power_first, !power_first, 2, 2});
    if (convert(t, &t->plain_header, delays_ns, powers_db) < t->n_rows) {
        return false;
    }
    t->header = t->plain_header;
    remark("%s: the numbers do not fit the header, so the powers are read as dB, and the unit of "
           "delay may be wrong; a header such as delay_us,power_linear names the units",
           t->file.path);
    return true;
}

/* "Loss" above negative numbers may already be a gain. */
static void settle_sign(table *t)
{
    bool has_negative = false;
    bool has_positive = false;
    for (const row *r = t->rows; r < t->rows + t->n_rows; r++) {
        has_negative |= r->power_value < 0;
        has_positive |= r->power_value > 0;
    }
    if (t->header.is_loss && has_negative && !has_positive) {
        t->header.is_loss = false;
        remark("%s: the losses are negative, so they are read as powers in dB, which may be wrong; "
               "write them as positive, or name the column power_db",
               t->file.path);
    }
}

static void doubt_delays(const table *t, double delay_scale)
{
    double longest = 0;
    bool some_have_units = false;
    for (const row *r = t->rows; r < t->rows + t->n_rows; r++) {
        longest = r->delay.unit_ns > 0 ? longest : fmax(longest, r->delay_value);
        some_have_units |= r->delay.unit_ns > 0;
    }
    if (t->header.unit_ns > 0 || longest == 0) {
        return;
    }
    if (t->header.is_normalised) {
        if (delay_scale == 1) {
            remark("%s: the delays are normalised and are read as ns, so the unit may be wrong; "
                   "give it in ns with --delay-scale, or write them under a header delay_ns",
                   t->file.path);
        }
    } else if (some_have_units || longest * fmax(delay_scale, 1) < SHORTEST_LIKELY_NS) {
        remark("%s: delays of up to %g are read as ns, and that unit may be wrong; name it in a "
               "header, such as delay_us,power_db or delay_ns,power_db",
               t->file.path, longest);
    }
}

static void doubt_powers(const table *t)
{
    const profile_header *const h = &t->header;
    double lowest = INFINITY;
    double highest = -INFINITY;
    bool is_named = true;
    for (const row *r = t->rows; r < t->rows + t->n_rows; r++) {
        lowest = fmin(lowest, r->power_value);
        highest = fmax(highest, r->power_value);
        is_named &= h->scale != UNNAMED_SCALE || r->power.scale != UNNAMED_SCALE;
    }
    if (lowest < 0 || lowest == highest || h->is_loss || h->scale == LINEAR_AMPLITUDE) {
        return;
    }
    if (h->scale == LINEAR_POWER && h->is_gain) {
        remark("%s: the linear gains are read as powers, which may be wrong; name the column "
               "power_linear or amplitude",
               t->file.path);
    } else if (!is_named) {
        remark(
            "%s: no power is negative; they are read as dB, and that unit may be wrong; name it "
            "in a header, such as delay_ns,power_linear or delay_ns,loss_db or delay_ns,power_db",
            t->file.path);
    } else if (h->scale != LINEAR_POWER && t->n_rows > 2 && t->rows[0].power_value == 0 &&
               t->rows[t->n_rows - 1].power_value == highest) {
        remark("%s: the powers rise from 0 dB with the delay, so their sign may be wrong; if they "
               "are losses, name the column loss_db",
               t->file.path);
    }
}

static double rms_delay_spread(const double *delays, const double *powers_db, size_t n_paths)
{
    double moments[3] = {0};
    for (size_t i = 0; i < n_paths; i++) {
        const double power = pow(10, powers_db[i] / 10);
        const double excess = delays[i] - delays[0];
        moments[0] += power;
        moments[1] += power * excess;
        moments[2] += power * excess * excess;
    }
    return sqrt(fmax(0, moments[2] / moments[0] - pow(moments[1] / moments[0], 2)));
}

size_t read_profile_file(const char *path, double delay_scale, double *delays_ns, double *powers_db)
{
    table *const t = allocate(1, sizeof *t);
    t->file = text_open(path, MAX_PROFILE_BYTES);
    read_rows(t);
    take_values(t, find_columns(t));
    settle_sign(t);
    const size_t n_paths = t->n_rows;
    const size_t bad = convert(t, &t->header, delays_ns, powers_db);
    if (bad < n_paths) {
        const double delay_ns = delays_ns[bad];
        const double power_db = powers_db[bad];
        if (!convert_plainly(t, delays_ns, powers_db)) {
            t->file.line_number = t->rows[bad].line_number;
            if (isnan(power_db)) {
                text_fail(&t->file, "the power is linear, and must not be negative");
            }
            text_fail(&t->file,
                      "the path has %g ns and %g dB; they must be from 0 to %d, and within +-%g",
                      delay_ns, power_db, LTEA_MAX_DELAY_NS, MAX_POWER_DB);
        }
    }
    doubt_delays(t, delay_scale);
    doubt_powers(t);
    remark("%s: %zu path%s, RMS delay spread %.4g ns", path, n_paths, n_paths == 1 ? "" : "s",
           delay_scale * rms_delay_spread(delays_ns, powers_db, n_paths));
    text_close(&t->file);
    free(t);
    return n_paths;
}
