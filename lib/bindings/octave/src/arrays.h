/*
 * Octave's arrays to the library's buffers and back, and the errors of both.
 *
 * All memory comes from allocate(), and is freed when the call ends. So any function here may raise
 * an error, which does not return, and nothing is left behind.
 */
#ifndef LTEA_OCTAVE_ARRAYS_H
#define LTEA_OCTAVE_ARRAYS_H

#include <lteaphy/lteaphy.h>

#include <mex.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Returns zeros that last until the call ends. */
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));

/* Raises the error `identifier`, whose message starts with the running function's name. */
_Noreturn void fail(const char *identifier, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Raises the library's latest error, unless the status is LTEA_OK. */
void check(ltea_status status);

/* A value from the user, and its name in errors. `array` is NULL if it was left out. */
typedef struct argument {
    const mxArray *array;
    const char *name;
} argument;

/* The C types of values. All but the first are spelt as in the headers, for the generator. */
typedef enum element {
    ELEMENT_bit, /* A uint8_t that is 0 or 1. */
    ELEMENT_bool,
    ELEMENT_char,
    ELEMENT_int8_t,
    ELEMENT_uint8_t,
    ELEMENT_int,
    ELEMENT_unsigned,
    ELEMENT_uint32_t,
    ELEMENT_uint64_t,
    ELEMENT_size_t,
    ELEMENT_float,
    ELEMENT_double,
    ELEMENT_ltea_cf32
} element;

enum {
    MAX_DIMENSIONS = 4
};

/* In place of a size: an input may have any. */
#define ANY SIZE_MAX

/* An array as the user sees it, and how the library stores it. */
typedef struct shape {
    const char *meaning; /* Such as "samples x antennas". */
    size_t size[MAX_DIMENSIONS];
    const char *order; /* The dimensions as the library runs through them, fastest first. */
} shape;

shape scalar_shape(void);
shape vector_shape(size_t length);
shape matrix_shape(const char *meaning, size_t n_rows, size_t n_columns, size_t n_pages);
shape signal_shape(size_t n_samples, size_t n_antennas);
shape grid_shape(const ltea_numerology *carrier, size_t n_antennas);
shape response_shape(const ltea_numerology *carrier, size_t n_rx, size_t n_tx);

/* Values in the library's type and order. */
typedef struct buffer {
    void *data;
    size_t length;
    element type;
    shape shape;
} buffer;

size_t element_size(element type);

/* Returns zeros, for the library to write into. */
buffer new_buffer(element type, shape form);

/* Tells whether an array has a shape. A row passes for a column, unless a matrix is expected. */
bool has_shape(const mxArray *array, shape form);

/* Refuses all but full numeric and logical arrays. */
void require_numbers(argument input);

/* Converts an array of any numeric class. It refuses another shape, and values that would change.
 */
buffer read_array(argument input, element type, shape form);

/* Reads an optional argument of complex values. Without it, they are zeros. */
buffer read_or_clear(argument input, shape form);

/* Returns an array of doubles, or a logical one for ELEMENT_bool. */
mxArray *write_array(buffer values);

unsigned read_unsigned(argument input);
size_t read_size(argument input);
uint64_t read_uint64(argument input);
float read_float(argument input);
double read_double(argument input);
bool read_bool(argument input);
const char *read_string(argument input);

/* Returns a new string, such as "grant.n_prb", that lasts until the call ends. */
const char *join(const char *first, const char *separator, const char *second);

/* Returns a column of bits, from one bit per byte. */
mxArray *write_bits(const uint8_t *bits, size_t n_bits);

#endif
