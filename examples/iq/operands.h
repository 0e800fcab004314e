/* The files that a command line names. */
#ifndef LTEA_IQ_OPERANDS_H
#define LTEA_IQ_OPERANDS_H

#include "common/options.h"

#include <string.h>

/* Fails unless the line names 1 to `most` files, of which at most one is "-". */
static inline void check_file_count(const command_line *line, unsigned most)
{
    if (line->n_operands < 1 || line->n_operands > most) {
        fail("%zu files are named; give one for each antenna, from 1 to %u", line->n_operands,
             most);
    }
    size_t n_standard = 0;
    for (size_t i = 0; i < line->n_operands; i++) {
        n_standard += strcmp(line->operands[i], "-") == 0;
    }
    if (n_standard > 1) {
        fail("- is named %zu times; it can stand for only one file", n_standard);
    }
}

#endif
