#include "sim/profile_file.h"

#include "common/text_file.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    MAX_PROFILE_BYTES = 1 << 20
};

/* What the header says. */
typedef struct layout {
    bool power_first;
    double unit_ns;
} layout;

static bool has_word(const char *line, const char *word)
{
    for (const char *at = strstr(line, word); at != NULL; at = strstr(at + 1, word)) {
        if ((at == line || !isalpha((unsigned char)at[-1])) &&
            !isalpha((unsigned char)at[strlen(word)])) {
            return true;
        }
    }
    return false;
}

/* A header is a line that names both columns. Other text above the paths is a title. */
static void read_heading(const text_file *file, char *line, layout *columns)
{
    static const struct {
        const char *name;
        double ns;
    } units[] = {
        {"s", 1e9},    {"sec", 1e9},   {"seconds", 1e9}, {"ms", 1e6},           {"us", 1e3},
        {"usec", 1e3}, {"\xB5s", 1e3}, {"\xBCs", 1e3},   {"microseconds", 1e3}, {"ns", 1}};
    for (char *c = line; *c != '\0'; c++) {
        *c = (char)tolower((unsigned char)*c);
    }
    const char *const delay = strstr(line, "delay");
    const char *const power = strstr(line, strstr(line, "power") != NULL ? "power" : "gain");
    if (delay == NULL || power == NULL || strstr(line, "profile") != NULL) {
        return;
    }
    if (has_word(line, "linear")) {
        text_fail(file, "the powers are linear; they must be in dB");
    }
    *columns = (layout){.power_first = power < delay, .unit_ns = 1};
    for (size_t i = 0; i < COUNT(units); i++) {
        columns->unit_ns = has_word(line, units[i].name) ? units[i].ns : columns->unit_ns;
    }
}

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

size_t read_profile_file(const char *path, double *delays_ns, double *powers_db)
{
    text_file file = text_open(path, MAX_PROFILE_BYTES);
    layout columns = {.unit_ns = 1};
    size_t n_paths = 0;
    for (char *line; (line = text_next_line(&file)) != NULL;) {
        char whole[256];
        char *fields[MAX_FIELDS];
        snprintf(whole, sizeof whole, "%s", line);
        const size_t n_fields = is_comment(line) ? 0 : text_split(&file, line, fields);
        if (n_fields == 0 || (n_paths == 0 && !looks_like_path(whole, fields, n_fields))) {
            if (n_paths == 0) {
                read_heading(&file, whole, &columns);
            }
            continue;
        }
        if (n_fields != 2) {
            text_fail(&file, "a path is a delay in ns and a power in dB: 2 fields, not %zu",
                      n_fields);
        }
        if (n_paths == LTEA_MAX_PATHS) {
            text_fail(&file, "there are more than %d paths", LTEA_MAX_PATHS);
        }
        /* To a picosecond, so that every unit gives the same number. */
        const double delay = round(1000 * columns.unit_ns *
                                   text_number(&file, fields[columns.power_first], "the delay")) /
                             1000;
        const double power = text_number(&file, fields[!columns.power_first], "the power");
        if (delay < 0 || delay > LTEA_MAX_DELAY_NS || fabs(power) > 200) {
            text_fail(&file,
                      "the path has %g ns and %g dB; they must be from 0 to %d, and within +-200",
                      delay, power, LTEA_MAX_DELAY_NS);
        }
        delays_ns[n_paths] = delay;
        powers_db[n_paths++] = power;
    }
    if (n_paths == 0) {
        fail("%s has no paths; each is a line with a delay in ns and a power in dB", path);
    }
    text_close(&file);
    return n_paths;
}
