/* Lets `ltea-sim pusch --csv FILE --resume` take the rest of its command line from the file. */
#ifndef LTEA_SIM_RESUME_H
#define LTEA_SIM_RESUME_H

#include "sim/notes.h"

typedef struct resumed_line {
    int argc;
    char **argv;
    char *words[2 * MAX_ARGUMENTS + 2];
    saved_arguments saved;
} resumed_line;

/*
 * Sets argc and argv. If the line resumes a file and gives no option that changes a drop, they have
 * the file's options and then the given ones, which replace their like. Otherwise they are as
 * given.
 */
void resumed_line_create(resumed_line *self, int argc, char **argv);
void resumed_line_destroy(resumed_line *self);

#endif
