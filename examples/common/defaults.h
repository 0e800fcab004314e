/*
 * Remembers the defaults that a command gave to the option getters, so that `--rx 1` can be told to
 * mean the same as no --rx at all.
 */
#ifndef LTEA_COMMON_DEFAULTS_H
#define LTEA_COMMON_DEFAULTS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct option_default {
    char name[32], value[32];
    /* The command asked whether the option is there at all, or gave it two different defaults. */
    bool has_no_equal;
} option_default;

typedef struct option_defaults {
    option_default known[256];
    size_t count;
} option_defaults;

/* A `value` of NULL says that no value is the same as leaving the option out. */
void note_default(option_defaults *self, const char *name, const char *value);

/* NULL if the command never read the option with a default. */
const option_default *find_default(const option_defaults *self, const char *name);

/* Compares numbers and fractions by their value, and other texts in either case. */
bool is_same_value(const char *a, const char *b);

#endif
