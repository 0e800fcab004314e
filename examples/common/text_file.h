/*
 * Tables of numbers as people and spreadsheets save them: UTF-8 or UTF-16, with any line endings,
 * and with tabs, semicolons, commas or spaces between fields that may be quoted.
 */
#ifndef LTEA_COMMON_TEXT_FILE_H
#define LTEA_COMMON_TEXT_FILE_H

#include "common/fail.h"

enum {
    MAX_FIELDS = 64
};

typedef struct text_file {
    const char *path;
    char *text; /* UTF-8. Lines are cut out of it in place. */
    char *next;
    size_t line_number;
    /* What the numbers have shown so far, as a line number or 0. */
    size_t decimal_point, decimal_comma, maybe_thousands;
} text_file;

/* Fails on a file that is missing, binary or longer than `max_bytes`. */
text_file text_open(const char *path, size_t max_bytes);

/* Fails if the numbers read leave it open what a comma in them means. */
void text_close(text_file *file);

/* Returns the next line that holds more than separators, or NULL. */
char *text_next_line(text_file *file);

bool is_comment(const char *line);

/* Cuts a line into trimmed fields, without empty ones at either end. Returns how many. */
size_t text_split(const text_file *file, char *line, char **fields);

bool is_number(const char *field);

/* Fails unless the field is a number. `what` names it. */
double text_number(text_file *file, const char *field, const char *what);

/* Fails with the file's name and the current line in front of the message. */
_Noreturn void text_fail(const text_file *file, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
