/* A program's man page and bash completion, written to standard output from its option tables. */
#ifndef LTEA_COMMON_MANUAL_H
#define LTEA_COMMON_MANUAL_H

#include "common/options.h"

void print_man_page(const char *summary, const command *const *commands, size_t n_commands);
void print_bash_completion(const command *const *commands, size_t n_commands);

#endif
