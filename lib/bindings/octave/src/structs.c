#include "structs.h"

#include <string.h>

enum {
    MAX_DEPTH = 3 /* Of structs within structs. The library's deepest is a partner's UCI format. */
};

/* ---- Enums ---------------------------------------------------------------------------------- */

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Drops case and separators, but for one between digits: "1.4 MHz" is "1_4mhz", not "14mhz". */
static const char *plain_name(const char *name)
{
    char *const plain = allocate(strlen(name) + 1, 1);
    size_t length = 0;
    for (const char *c = name; *c; c++) {
        if (!strchr("_-. ", *c)) {
            plain[length++] = (char)(*c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c);
        } else if (length > 0 && is_digit(plain[length - 1]) && is_digit(c[1])) {
            plain[length++] = '_';
        }
    }
    return plain;
}

int read_enum(argument input, const enum_type *type)
{
    const char *const name = mxIsChar(input.array) ? read_string(input) : NULL;
    const char *const plain = name ? plain_name(name) : "";
    for (size_t i = 0; i < type->n_values; i++) {
        if (strcmp(plain, plain_name(type->values[i].name)) == 0) {
            return type->values[i].value;
        }
    }
    const char *choices = type->values[0].name;
    for (size_t i = 1; i < type->n_values; i++) {
        choices = join(choices, "', '", type->values[i].name);
    }
    if (name) {
        fail("ltea:value", "%s is '%.40s', but must be one of '%s'", input.name, name, choices);
    }
    fail("ltea:type", "%s is a %s, but must be one of the strings '%s'", input.name,
         mxGetClassName(input.array), choices);
}

mxArray *write_enum(int value, const enum_type *type)
{
    for (size_t i = 0; i < type->n_values; i++) {
        if (type->values[i].value == value) {
            return mxCreateString(type->values[i].name);
        }
    }
    return mxCreateString(""); /* A result's field that does not apply, and was left at zero. */
}

/* ---- Reading -------------------------------------------------------------------------------- */

void *new_struct(const struct_type *type)
{
    void *const record = allocate(1, type->size);
    check(type->init(record));
    return record;
}

static const field *find_field(const struct_type *type, const char *owner, const char *name)
{
    for (size_t i = 0; i < type->n_fields; i++) {
        if (strcmp(type->fields[i].name, name) == 0) {
            return &type->fields[i];
        }
    }
    const char *names = type->fields[0].name;
    for (size_t i = 1; i < type->n_fields; i++) {
        names = join(names, ", ", type->fields[i].name);
    }
    fail("ltea:field", "%s has the unknown field '%.64s'; an ltea_%s has %s", owner, name,
         type->name, names);
}

/* Returns the first of a field's shapes that `array` has, or else its first. `array` may be NULL.
 */
static shape find_shape(const field_shape *shapes, const struct_type *type, const char *name,
                        const mxArray *array)
{
    const field_shape *first = NULL;
    for (const field_shape *entry = shapes; entry && entry->type; entry++) {
        if (entry->type == type && strcmp(entry->name, name) == 0) {
            if (array && has_shape(array, entry->shape)) {
                return entry->shape;
            }
            first = first ? first : entry;
        }
    }
    return first ? first->shape : vector_shape(ANY);
}

static buffer read_enums(argument input, const enum_type *type)
{
    const bool is_list = mxIsCell(input.array);
    const buffer values =
        new_buffer(ELEMENT_int, vector_shape(is_list ? mxGetNumberOfElements(input.array) : 1));
    for (size_t i = 0; i < values.length; i++) {
        const mxArray *const entry = is_list ? mxGetCell(input.array, (mwIndex)i) : input.array;
        ((int *)values.data)[i] =
            read_enum((argument){entry ? entry : input.array, input.name}, type);
    }
    return values;
}

/* A short array sets the first entries, but a single value for the codewords sets them all. */
static void read_fixed_array(argument input, const field *member, char *place)
{
    const size_t width = member->extent[1] ? member->extent[1] : 1;
    const shape form =
        member->extent[1] ? matrix_shape("a matrix", ANY, ANY, 1) : vector_shape(ANY);
    const buffer values =
        member->names ? read_enums(input, member->names) : read_array(input, member->type, form);
    const size_t n_rows = values.shape.size[0], n_columns = values.shape.size[1];
    if (n_rows > member->extent[0] || n_columns > width) {
        fail("ltea:size", "%s has %zux%zu values, but there is room for %zux%zu", input.name,
             n_rows, n_columns, member->extent[0], width);
    }
    const bool repeats = values.length == 1 && strcmp(member->limit, "LTEA_MAX_CODEWORDS") == 0;
    const size_t size = element_size(member->type);
    for (size_t row = 0; row < (repeats ? member->extent[0] : n_rows); row++) {
        memcpy(place + row * width * size,
               (const char *)values.data + (repeats ? 0 : row * n_columns * size),
               n_columns * size);
    }
}

static void read_scalar_field(argument input, const field *member, char *place)
{
    if (member->names) {
        const int value = read_enum(input, member->names);
        memcpy(place, &value, sizeof value);
    } else {
        memcpy(place, read_array(input, member->type, scalar_shape()).data,
               element_size(member->type));
    }
}

static void *buffer_of(const void *record, const field *member)
{
    void *data = NULL;
    memcpy(&data, (const char *)record + member->offset, sizeof data);
    return data;
}

static void attach(char *record, const struct_type *type, const field *member, buffer values)
{
    size_t length = 0;
    memcpy(&length, record + member->length_offset, sizeof length);
    for (const field *other = type->fields; other < type->fields + type->n_fields; other++) {
        if (other->length_offset == member->length_offset && buffer_of(record, other) &&
            length != values.length) {
            fail("ltea:size", "%s has %zu values and %s has %zu, but they must have equally many",
                 other->name, length, member->name, values.length);
        }
    }
    memcpy(record + member->offset, &values.data, sizeof values.data);
    memcpy(record + member->length_offset, &values.length, sizeof values.length);
}

static void require_struct(argument input, const struct_type *type)
{
    if (!mxIsStruct(input.array) || mxGetNumberOfElements(input.array) != 1) {
        fail("ltea:type", "%s is a %s array, but must be one struct, as from ltea_%s()", input.name,
             mxGetClassName(input.array), type->name);
    }
}

/*
 * What a pointer stands for is read from a copy. write_struct() may duplicate the original later,
 * and Octave 7 then leaks any list of dimensions that was asked of it.
 */
static argument copy_of(argument input)
{
    return (argument){mxDuplicateArray(input.array), input.name};
}

/* NOLINTNEXTLINE(misc-no-recursion): structs hold structs, to MAX_DEPTH. */
static void *read_fields(argument input, const struct_type *type, const field_shape *shapes,
                         bool with_buffers, unsigned depth)
{
    require_struct(input, type);
    if (depth > MAX_DEPTH) {
        fail("ltea:value", "%s is nested too deeply", input.name);
    }
    char *const record = new_struct(type);
    const int n_fields = mxGetNumberOfFields(input.array);
    for (int i = 0; i < n_fields; i++) {
        const field *const member =
            find_field(type, input.name, mxGetFieldNameByNumber(input.array, i));
        const mxArray *const given = mxGetFieldByNumber(input.array, 0, i);
        const argument value = {given ? given : mxCreateDoubleMatrix(0, 0, mxREAL),
                                join(input.name, ".", member->name)};
        const bool is_pointer = member->target || member->length_offset;
        if (is_pointer && mxIsNumeric(value.array) && mxIsEmpty(value.array)) {
            continue;
        }
        if (member->target) {
            void *const inner =
                read_fields(copy_of(value), member->target, shapes, with_buffers, depth + 1);
            memcpy(record + member->offset, &inner, sizeof inner);
        } else if (member->length_offset && with_buffers) {
            require_numbers(value);
            const argument copy = copy_of(value);
            const shape form = find_shape(shapes, type, member->name, copy.array);
            attach(record, type, member, read_array(copy, member->type, form));
        } else if (member->length_offset) {
            require_numbers(value);
        } else if (member->extent[0]) {
            read_fixed_array(value, member, record + member->offset);
        } else {
            read_scalar_field(value, member, record + member->offset);
        }
    }
    return record;
}

void *read_struct(argument input, const struct_type *type, const field_shape *shapes)
{
    return read_fields(input, type, shapes, true, 1);
}

void *peek_struct(argument input, const struct_type *type)
{
    return read_fields(input, type, NULL, false, 1);
}

/* ---- Writing -------------------------------------------------------------------------------- */

void set_field(mxArray *record, const char *name, mxArray *value)
{
    int index = mxGetFieldNumber(record, name);
    if (index < 0) {
        mxAddField(record, name);
        index = mxGetFieldNumber(record, name);
    }
    mxArray *const old = mxGetFieldByNumber(record, 0, index);
    mxSetFieldByNumber(record, 0, index, value);
    if (old) {
        mxDestroyArray(old);
    }
}

mxArray *copy_entry(const mxArray *array, size_t index)
{
    mxArray *const entry = mxCreateStructMatrix(1, 1, 0, NULL);
    for (int i = 0; i < mxGetNumberOfFields(array); i++) {
        const mxArray *const value = mxGetFieldByNumber(array, (mwIndex)index, i);
        set_field(entry, mxGetFieldNameByNumber(array, i),
                  value ? mxDuplicateArray(value) : mxCreateDoubleMatrix(0, 0, mxREAL));
    }
    return entry;
}

mxArray *concatenate(mxArray *const *entries, size_t n_entries, const mxArray *model)
{
    const int n_fields = mxGetNumberOfFields(model);
    const char **const names = allocate((size_t)n_fields, sizeof *names);
    for (int i = 0; i < n_fields; i++) {
        names[i] = mxGetFieldNameByNumber(model, i);
    }
    mxArray *const row = mxCreateStructMatrix(1, (mwSize)n_entries, n_fields, names);
    for (size_t entry = 0; entry < n_entries; entry++) {
        for (int i = 0; i < n_fields; i++) {
            mxSetFieldByNumber(row, (mwIndex)entry, i,
                               mxDuplicateArray(mxGetFieldByNumber(entries[entry], 0, i)));
        }
    }
    return row;
}

/* Writes a field that is no pointer, with the first `count` entries of an array. */
static mxArray *write_field(const char *place, const field *member, size_t count)
{
    if (member->type == ELEMENT_char) {
        return mxCreateString(place);
    }
    const buffer values = new_buffer(
        member->type, member->extent[1] ? matrix_shape("", count, member->extent[1], 1)
                                        : matrix_shape("", 1, member->extent[0] ? count : 1, 1));
    memcpy(values.data, place, values.length * element_size(member->type));
    if (!member->names) {
        return write_array(values);
    }
    const int *const numbers = values.data;
    if (!member->extent[0]) {
        return write_enum(numbers[0], member->names);
    }
    mxArray *const list = mxCreateCellMatrix(1, (mwSize)values.length);
    for (size_t i = 0; i < values.length; i++) {
        mxSetCell(list, (mwIndex)i, write_enum(numbers[i], member->names));
    }
    return list;
}

static mxArray *write_fields(const char *record, const struct_type *type, const mxArray *original,
                             const char *limit, size_t count)
{
    mxArray *const result = mxCreateStructMatrix(1, 1, 0, NULL);
    for (const field *member = type->fields; member < type->fields + type->n_fields; member++) {
        mxArray *value = NULL;
        if (member->target || member->length_offset) {
            const mxArray *const given = original ? mxGetField(original, 0, member->name) : NULL;
            value = given ? mxDuplicateArray(given) : mxCreateDoubleMatrix(0, 0, mxREAL);
        } else {
            const bool is_cut =
                member->limit && strcmp(member->limit, limit) == 0 && count < member->extent[0];
            value =
                write_field(record + member->offset, member, is_cut ? count : member->extent[0]);
        }
        set_field(result, member->name, value);
    }
    return result;
}

mxArray *write_struct(const void *record, const struct_type *type, const mxArray *original)
{
    return write_fields(record, type, original, "", 0);
}

mxArray *write_result(const void *record, const struct_type *type, const char *limit, size_t count)
{
    return write_fields(record, type, NULL, limit, count);
}

mxArray *construct(const struct_type *type, const mxArray *const *inputs, size_t n_inputs)
{
    const size_t first_pair = n_inputs > 0 && mxIsStruct(inputs[0]) ? 1 : 0;
    if ((n_inputs - first_pair) % 2 != 0) {
        fail("ltea:usage", "give pairs of a field's name and its value, after any struct");
    }
    if (first_pair) {
        require_struct((argument){inputs[0], type->name}, type);
    }
    mxArray *const given =
        first_pair ? copy_entry(inputs[0], 0) : mxCreateStructMatrix(1, 1, 0, NULL);
    for (size_t i = first_pair; i < n_inputs; i += 2) {
        const char *const name = read_string((argument){inputs[i], "a field's name"});
        const field *const member = find_field(type, "the call", name);
        const mxArray *const value = inputs[i + 1];
        if (!mxIsStruct(value) && !mxIsCell(value) && !mxIsChar(value)) {
            require_numbers((argument){value, name});
        }
        set_field(given, member->name, mxDuplicateArray(value));
    }
    return write_struct(peek_struct((argument){given, type->name}, type), type, given);
}

/* ---- Stage outputs -------------------------------------------------------------------------- */

void *request_outputs(argument names, const struct_type *type, const field_shape *shapes)
{
    char *const record = new_struct(type);
    const bool is_list = mxIsCell(names.array);
    for (size_t i = 0; i < (is_list ? mxGetNumberOfElements(names.array) : 1); i++) {
        const mxArray *const entry = is_list ? mxGetCell(names.array, (mwIndex)i) : names.array;
        const char *const name = read_string((argument){entry ? entry : names.array, names.name});
        const field *const member = find_field(type, names.name, name);
        const shape form = find_shape(shapes, type, name, NULL);
        if (form.size[0] == ANY) {
            fail("ltea:field", "the output '%s' is not available in this package", name);
        }
        attach(record, type, member, new_buffer(member->type, form));
    }
    return record;
}

mxArray *write_outputs(const void *record, const struct_type *type, const field_shape *shapes)
{
    mxArray *const result = mxCreateStructMatrix(1, 1, 0, NULL);
    for (const field *member = type->fields; member < type->fields + type->n_fields; member++) {
        if (member->length_offset && buffer_of(record, member)) {
            buffer values = {buffer_of(record, member), 0, member->type,
                             find_shape(shapes, type, member->name, NULL)};
            memcpy(&values.length, (const char *)record + member->length_offset, sizeof(size_t));
            set_field(result, member->name, write_array(values));
        }
    }
    return result;
}
