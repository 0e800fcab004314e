/*
 * What a file of commands needs. A command is one function of the package:
 *
 *     [first, second] = ltea_name(required[, optional])
 *
 * That line opens the comment above COMMAND(name). commands.awk makes the function's .m file from
 * the comment, which becomes its help text, and the gateway checks the number of arguments by it.
 * A command sets all of its outputs, and an optional input that is missing or [] has no array.
 */
#ifndef LTEA_OCTAVE_COMMAND_H
#define LTEA_OCTAVE_COMMAND_H

#include "handles.h"
#include "structs.h"

#include "types.h"

enum {
    MAX_INPUTS = 8,
    MAX_OUTPUTS = 4
};

typedef struct command {
    const char *name, *usage;
    void (*run)(const argument *in, mxArray **out);
    int n_required, n_outputs;
    const char *inputs[MAX_INPUTS + 1]; /* Their names, and then NULL. */
} command;

#define COMMAND(name)                                               \
    void command_##name(const argument *in, mxArray **out);         \
    void command_##name(const argument *in __attribute__((unused)), \
                        mxArray **out __attribute__((unused)))

/* Both lists are generated, and end with NULL. */
extern const command commands[];
extern const struct_type *const constructible[];

#endif
