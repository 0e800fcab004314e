/* Reads and checks the values of options. */
#include "common/options.h"

#include "common/catalogue.h"
#include "common/spelling.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Returns n_given if the option is absent. */
static size_t position_of(const command_line *line, const char *name)
{
    size_t i = 0;
    while (i < line->n_given && strcmp(line->given[i].declared->name, name) != 0) {
        i++;
    }
    return i;
}

static bool is_present(const command_line *line, const char *name)
{
    return position_of(line, name) < line->n_given;
}

bool option_given(const command_line *line, const char *name)
{
    note_default(line->defaults, name, NULL);
    return is_present(line, name);
}

static void note_number(command_line *line, const char *name, double fallback)
{
    char text[32];
    snprintf(text, sizeof text, "%.17g", fallback);
    note_default(line->defaults, name, text);
}

const char *option_text(command_line *line, const char *name, const char *fallback)
{
    const size_t i = position_of(line, name);
    if (fallback != NULL) {
        note_default(line->defaults, name, fallback);
    }
    if (i == line->n_given) {
        return fallback;
    }
    line->given[i].used = true;
    return line->given[i].value;
}

bool option_switch(command_line *line, const char *name)
{
    return option_text(line, name, NULL) != NULL;
}

/* Reads a finite number and moves past it. Returns NaN if there is none. */
static double take_number(const char **text)
{
    char *end = NULL;
    const double value = strtod(*text, &end);
    const bool found = end != *text && isfinite(value);
    *text = end;
    return found ? value : NAN;
}

uint64_t option_count(command_line *line, const char *name, uint64_t low, uint64_t high,
                      uint64_t fallback)
{
    note_number(line, name, (double)fallback);
    const char *const text = option_text(line, name, NULL);
    if (text == NULL) {
        return fallback;
    }
    uint64_t value = 0;
    bool valid = false;
    if (text[0] != '\0' && text[strspn(text, "0123456789")] == '\0') {
        errno = 0;
        value = strtoull(text, NULL, 10);
        valid = errno == 0;
    } else {
        /* Such as 1e6 or 0x3d. */
        const char *rest = text;
        const double number = take_number(&rest);
        valid = *rest == '\0' && number >= 0 && number <= 0x1p53 && number == floor(number);
        value = valid ? (uint64_t)number : 0;
    }
    if (!valid || value < low || value > high) {
        fail("%s is \"%s\"; it must be a whole number from %" PRIu64 " to %" PRIu64, name, text,
             low, high);
    }
    return value;
}

unsigned option_unsigned(command_line *line, const char *name, unsigned low, unsigned high,
                         unsigned fallback)
{
    return (unsigned)option_count(line, name, low, high, fallback);
}

double option_number(command_line *line, const char *name, double low, double high, double fallback)
{
    note_number(line, name, fallback);
    const char *const text = option_text(line, name, NULL);
    if (text == NULL) {
        return fallback;
    }
    const char *rest = text;
    double value = take_number(&rest);
    if (*rest == '/') {
        rest++;
        value /= take_number(&rest);
    }
    if (*rest != '\0' || !(value >= low && value <= high)) {
        fail("%s is \"%s\"; it must be a number from %g to %g", name, text, low, high);
    }
    return value;
}

static void note_choice(command_line *line, const char *name, unsigned fallback)
{
    const option *const declared = find_option(line->tables, name, strlen(name));
    const char *choice = declared != NULL ? declared->value : NULL;
    for (unsigned i = 0; i < fallback && choice != NULL; i++) {
        choice = strchr(choice, '|') != NULL ? strchr(choice, '|') + 1 : NULL;
    }
    char text[32];
    if (choice != NULL) {
        snprintf(text, sizeof text, "%.*s", (int)strcspn(choice, "|"), choice);
    }
    note_default(line->defaults, name, choice != NULL ? text : NULL);
}

unsigned option_choice(command_line *line, const char *name, unsigned fallback)
{
    note_choice(line, name, fallback);
    const char *const text = option_text(line, name, NULL);
    if (text == NULL) {
        return fallback;
    }
    const char *const choices = line->given[position_of(line, name)].declared->value;
    const char *choice = choices;
    for (unsigned position = 0;; position++) {
        const size_t length = strcspn(choice, "|");
        if (strlen(text) == length && strncasecmp(text, choice, length) == 0) {
            return position;
        }
        if (choice[length] == '\0') {
            guess meant = {.word = text, .length = strlen(text)};
            guess_among(&meant, choices);
            fail("%s is \"%s\"%s; it must be one of %s", name, text, meant.question, choices);
        }
        choice += length + 1;
    }
}

size_t option_list(command_line *line, const char *name, double low, double high, double *values,
                   size_t capacity)
{
    const char *const text = option_text(line, name, NULL);
    size_t count = 0;
    for (const char *rest = text; rest != NULL; rest = *rest == ',' ? rest + 1 : NULL) {
        const double start = take_number(&rest);
        double step = 1;
        double stop = start;
        if (*rest == ':') {
            rest++;
            step = take_number(&rest);
            const bool has_stop = *rest == ':';
            rest += has_stop;
            stop = has_stop ? take_number(&rest) : NAN;
        }
        const double n_steps = floor((stop - start) / step + 1e-9);
        if ((*rest != ',' && *rest != '\0') || step == 0 || !(n_steps >= 0) ||
            fmin(start, stop) < low || fmax(start, stop) > high) {
            fail("%s is \"%s\"; it must be like 0,2,4 or START:STEP:STOP, from %g to %g", name,
                 text, low, high);
        }
        if (n_steps >= (double)(capacity - count)) {
            fail("%s is \"%s\"; it must have at most %zu values", name, text, capacity);
        }
        for (size_t i = 0; i <= (size_t)n_steps; i++) {
            /* Rounding makes 0:0.1:1 pass through 0.3, not 0.30000000000000004. */
            values[count++] = round((start + (double)i * step) * 1e6) / 1e6 + 0.0;
        }
    }
    return count;
}

void options_exclude(const command_line *line, const char *one, const char *other)
{
    if (is_present(line, one) && is_present(line, other)) {
        fail("%s and %s exclude each other; give one of them", one, other);
    }
}

void option_require(const command_line *line, const char *name, const char *purpose)
{
    if (!option_given(line, name)) {
        fail("%s is missing; it is needed %s", name, purpose);
    }
}
