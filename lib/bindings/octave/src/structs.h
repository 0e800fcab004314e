/*
 * Octave's structs and strings to the library's structs and enums, and back.
 *
 * types.awk describes each struct and enum that the commands name in one of the macros below. It
 * reads the public headers, and leaves the offsets to the compiler.
 */
#ifndef LTEA_OCTAVE_STRUCTS_H
#define LTEA_OCTAVE_STRUCTS_H

#include "arrays.h"

typedef struct enum_value {
    const char *name; /* The enumerator in lower case, without the words that all of them share. */
    int value;
} enum_value;

typedef struct enum_type {
    const enum_value *values;
    size_t n_values;
} enum_type;

/* A field that the user sees. Sizes, padding and the lengths of buffers are not among them. */
typedef struct field {
    const char *name;
    size_t offset;
    element type;
    const enum_type *names;           /* Set for an enum. */
    const struct struct_type *target; /* Set for a pointer to a struct. */
    size_t length_offset;             /* Set for a pointer to a buffer: where its length is. */
    size_t extent[2];                 /* Set for an array: `[0]` or `[0][1]`. */
    const char *limit;                /* The first extent as the header spells it. */
} field;

typedef struct struct_type {
    const char *name;
    size_t size;
    ltea_status (*init)(void *record);
    const field *fields;
    size_t n_fields;
} struct_type;

/*
 * The shape of the buffer that a field points to. A field may have several, and one that has none
 * is a vector. A list of these ends with an entry of zeros.
 */
typedef struct field_shape {
    const struct_type *type;
    const char *name;
    shape shape;
} field_shape;

int read_enum(argument input, const enum_type *type);
mxArray *write_enum(int value, const enum_type *type);

/* Returns a struct with the library's defaults. */
void *new_struct(const struct_type *type);

/* Converts a struct. Fields that it lacks keep their defaults, and unknown ones are refused. */
void *read_struct(argument input, const struct_type *type, const field_shape *shapes);

/* As read_struct(), but leaves buffers out: for settings that their shapes depend on. */
void *peek_struct(argument input, const struct_type *type);

/* Converts a struct. What its pointers stand for is taken from `original`, which may be NULL. */
mxArray *write_struct(const void *record, const struct_type *type, const mxArray *original);

/* Converts a result, and keeps `count` entries of the arrays whose extent is named `limit`. */
mxArray *write_result(const void *record, const struct_type *type, const char *limit, size_t count);

/* Sets a field of a scalar struct, which need not have it yet. */
void set_field(mxArray *record, const char *name, mxArray *value);

/* Returns one entry of a struct array, as a scalar struct. */
mxArray *copy_entry(const mxArray *array, size_t index);

/* Returns a row of scalar structs, which all have the fields of `model`. There may be none. */
mxArray *concatenate(mxArray *const *entries, size_t n_entries, const mxArray *model);

/* Gives a struct of outputs a buffer for each name in a string or a cell array of strings. */
void *request_outputs(argument names, const struct_type *type, const field_shape *shapes);

/* Returns the buffers that request_outputs() gave, as the fields of a struct. */
mxArray *write_outputs(const void *record, const struct_type *type, const field_shape *shapes);

/* Returns a struct of settings, from an optional struct and then pairs of a name and a value. */
mxArray *construct(const struct_type *type, const mxArray *const *inputs, size_t n_inputs);

#define TYPE(name) (&struct_##name)
#define NEW(name) ((ltea_##name *)new_struct(TYPE(name)))
#define READ(name, input) READ_SHAPED(name, input, NULL)
#define READ_SHAPED(name, input, shapes) ((ltea_##name *)read_struct(input, TYPE(name), shapes))
#define PEEK(name, input) ((ltea_##name *)peek_struct(input, TYPE(name)))
#define WRITE(name, record) REWRITE(name, record, NULL)
#define REWRITE(name, record, original) \
    write_struct((const ltea_##name *){record}, TYPE(name), original)
#define WRITE_RESULT(name, record, limit, count) \
    write_result((const ltea_##name *){record}, TYPE(name), ((void)(limit), #limit), count)
#define READ_ENUM(name, input) ((ltea_##name)read_enum(input, &enum_##name))
#define WRITE_ENUM(name, value) write_enum((int)(value), &enum_##name)

#endif
