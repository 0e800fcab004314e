/* Cuts one line of a text file of samples into its numbers, which may be millions. */
#ifndef LTEA_IQ_TEXT_FIELDS_H
#define LTEA_IQ_TEXT_FIELDS_H

#include "common/text_file.h"

typedef struct line_fields {
    char *first; /* Each ends with a zero, and the next follows at once. */
    size_t count;
    bool has_hole; /* Two separators have nothing between them, and fields on both sides. */
} line_fields;

/*
 * Works in place. Blanks, commas, semicolons, bars, quotes and brackets all separate fields, but a
 * decimal comma does not, and "1 + 2i" stays one field. A comment starts at #, % or //.
 */
line_fields split_fields(char *line);

static inline char *next_field(char *field)
{
    while (*field++ != '\0') {
    }
    return field;
}

/* Whether a field ends with i or j, as the imaginary part of a complex literal does. */
bool is_complex_literal(const char *field);

/* Whether a field is a real number, a complex literal, or a NaN or infinity in place of either. */
bool is_numeric(const char *field);

/* Reads a field such as 1+2j, 1-2i, 2j or 1. Fails on anything else. */
void read_complex_literal(text_file *file, const char *field, double *re, double *im);

#endif
