/*
 * The comment lines of a result file, such as "# points:3". Their values hold no space, comma or
 * quote, so that a spreadsheet leaves them whole.
 */
#ifndef LTEA_SIM_NOTES_H
#define LTEA_SIM_NOTES_H

#include "common/text_file.h"

#include <stdio.h>

enum {
    MAX_RESULT_BYTES = 16 << 20,
    MAX_ARGUMENTS = 400
};

/* What follows the key of a comment, or NULL if it has another key. A key ends in its colon. */
char *note_text(char *line, const char *key);

/* The same, cut after its first word. */
char *note_value(char *line, const char *key);

/* Writes any texts as one word, as a URL would: percent-encoded, with '&' between them. */
void write_note(FILE *file, const char *name, const char *const *texts, size_t n_texts);

/* Decodes such a value in place. Returns the number of texts. */
size_t decode_note(char *value, char **texts, size_t capacity);

/* The command line that made a result file, from the scenario's name on, and its --label. */
typedef struct saved_arguments {
    char *words[MAX_ARGUMENTS];
    size_t count;   /* 0 if the file does not say. */
    char *label;    /* Or NULL. */
    text_file file; /* Holds the texts. */
} saved_arguments;

void saved_arguments_read(saved_arguments *self, const char *path);
void saved_arguments_free(saved_arguments *self);

#endif
