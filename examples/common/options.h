/*
 * Command-line options: `--name value`, `--name=value` or a bare switch, in either case.
 *
 * Tables declare what a command accepts, and supply its help. Each getter checks its value and
 * marks the option as used; one that is given but never used does not apply, and is refused.
 */
#ifndef LTEA_COMMON_OPTIONS_H
#define LTEA_COMMON_OPTIONS_H

#include "common/defaults.h"
#include "common/fail.h"

typedef struct option {
    const char *name;  /* With its dashes. NULL ends a table. */
    const char *value; /* "N", or the choices "a|b|c", or NULL for a switch. */
    const char *help;
} option;

/* Two kinds of row are not options. The help gathers the rows under like headings, in any table. */
#define HEADING(title)  \
    {                   \
        "", NULL, title \
    }
/*
 * After the options that it names, with spaces between them: why they may be refused, to complete
 * "--name needs ...". Without it, a help that starts "with X:" or "without X:" gives the reason.
 */
#define NEEDS(names, condition) \
    {                           \
        "", names, condition    \
    }

enum {
    MAX_OPTIONS = 128,
    MAX_TABLES = 24
};

typedef struct given_option {
    const option *declared;
    const char *value;
    bool used;
} given_option;

typedef struct command_line {
    int argc; /* The whole line, from the program's name on. */
    char **argv;
    const option *const *tables;
    given_option given[MAX_OPTIONS];
    size_t n_given;
    const char *operands[MAX_OPTIONS];
    size_t n_operands;
    uint64_t input_hash;       /* Of what was read from files that options name, or 0. */
    option_defaults *defaults; /* What the getters were given. May be NULL. */
} command_line;

typedef struct command {
    const char *name;     /* NULL if the program has no subcommands. */
    const char *operands; /* For the usage line; NULL if there are none. */
    const char *summary;
    const char *example;
    const option *tables[MAX_TABLES];
    int (*run)(command_line *line);
} command;

/* Handles --help and --version, or parses the line and runs the command that it names. */
int run_program(const char *name, const char *summary, const command *const *commands,
                size_t n_commands, int argc, char **argv);

/* FNV-1a, continued from an earlier hash or from 0. */
static inline uint64_t hash_bytes(const void *data, size_t n_bytes, uint64_t hash)
{
    hash ^= UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < n_bytes; i++) {
        hash = (hash ^ ((const uint8_t *)data)[i]) * UINT64_C(0x100000001B3);
    }
    return hash;
}

/* Does not mark the option as used. */
bool option_given(const command_line *line, const char *name);

bool option_switch(command_line *line, const char *name);
const char *option_text(command_line *line, const char *name, const char *fallback);
uint64_t option_count(command_line *line, const char *name, uint64_t low, uint64_t high,
                      uint64_t fallback);
unsigned option_unsigned(command_line *line, const char *name, unsigned low, unsigned high,
                         unsigned fallback);
/* Also takes a fraction, such as 2/3. */
double option_number(command_line *line, const char *name, double low, double high,
                     double fallback);
/* Returns the position of the value among the declared choices. */
unsigned option_choice(command_line *line, const char *name, unsigned fallback);
/* Reads numbers and START:STEP:STOP ranges, separated by commas. Returns how many. */
size_t option_list(command_line *line, const char *name, double low, double high, double *values,
                   size_t capacity);

/* Acts as if an option had this value, unless it or `other` is given. */
void options_assume(command_line *line, const char *name, const char *value, const char *other);

/* Whether giving this value is the same as leaving the option out. Ask once all are read. */
bool option_is_default(const command_line *line, const char *name, const char *value);

/* Fails if both are given. */
void options_exclude(const command_line *line, const char *one, const char *other);
/* Fails unless the option is given. `purpose` completes "it is needed ...". */
void option_require(const command_line *line, const char *name, const char *purpose);
/* Fails on any option that was given and not used, unless its value is neutral. */
void options_finish(const command_line *line);

#endif
