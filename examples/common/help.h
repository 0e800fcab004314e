/* What --help prints. */
#ifndef LTEA_COMMON_HELP_H
#define LTEA_COMMON_HELP_H

#include "common/options.h"

#include <stdio.h>

void print_program_help(FILE *stream, const char *summary, const command *const *commands,
                        size_t n_commands);

/* Its last line is the example. */
void print_command_help(const command *chosen);

#endif
