#include "arrays.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* Above this, a double no longer holds every whole number. */
#define MAX_EXACT 9007199254740992.0

static const struct {
    size_t size;
    double lowest, highest; /* Of the whole numbers. */
} elements[] = {
    [ELEMENT_bit] = {sizeof(uint8_t), 0, 1},
    [ELEMENT_bool] = {sizeof(bool), 0, 1},
    [ELEMENT_char] = {sizeof(char), 0, SCHAR_MAX},
    [ELEMENT_int8_t] = {sizeof(int8_t), INT8_MIN, INT8_MAX},
    [ELEMENT_uint8_t] = {sizeof(uint8_t), 0, UINT8_MAX},
    [ELEMENT_int] = {sizeof(int), INT_MIN, INT_MAX},
    [ELEMENT_unsigned] = {sizeof(unsigned), 0, UINT_MAX},
    [ELEMENT_uint32_t] = {sizeof(uint32_t), 0, UINT32_MAX},
    [ELEMENT_uint64_t] = {sizeof(uint64_t), 0, MAX_EXACT},
    [ELEMENT_size_t] = {sizeof(size_t), 0, UINT32_MAX},
    [ELEMENT_float] = {sizeof(float), 0, 0},
    [ELEMENT_double] = {sizeof(double), 0, 0},
    [ELEMENT_ltea_cf32] = {sizeof(ltea_cf32), 0, 0},
};

size_t element_size(element type)
{
    return elements[type].size;
}

shape scalar_shape(void)
{
    return (shape){"a scalar", {1, 1, 1, 1}, "0123"};
}

shape vector_shape(size_t length)
{
    return (shape){"a vector", {length, 1, 1, 1}, "0123"};
}

shape matrix_shape(const char *meaning, size_t n_rows, size_t n_columns, size_t n_pages)
{
    return (shape){meaning, {n_rows, n_columns, n_pages, 1}, "1023"};
}

shape signal_shape(size_t n_samples, size_t n_antennas)
{
    return (shape){"samples x antennas", {n_samples, n_antennas, 1, 1}, "0123"};
}

shape grid_shape(const ltea_numerology *carrier, size_t n_antennas)
{
    return (shape){"subcarriers x symbols x antennas",
                   {carrier->n_subcarriers, carrier->n_symbols, n_antennas, 1},
                   "0123"};
}

shape response_shape(const ltea_numerology *carrier, size_t n_rx, size_t n_tx)
{
    return (shape){"subcarriers x symbols x rx x tx",
                   {carrier->n_subcarriers, carrier->n_symbols, n_rx, n_tx},
                   "0132"};
}

buffer new_buffer(element type, shape form)
{
    double length = 1;
    for (size_t i = 0; i < MAX_DIMENSIONS; i++) {
        length *= (double)form.size[i];
    }
    if (length > INT32_MAX) {
        fail("ltea:memory", "an array of %.0f values is too long", length);
    }
    return (buffer){allocate((size_t)length + 1, element_size(type)), (size_t)length, type, form};
}

/* Replaces each ANY in a shape by the array's size, and tells whether the array fits. */
static bool resolve(const mxArray *array, shape *form)
{
    const size_t n_dimensions = (size_t)mxGetNumberOfDimensions(array);
    if (n_dimensions > MAX_DIMENSIONS) {
        return false;
    }
    size_t size[MAX_DIMENSIONS] = {1, 1, 1, 1};
    for (size_t i = 0; i < n_dimensions; i++) {
        size[i] = (size_t)mxGetDimensions(array)[i];
    }
    const bool may_be_column =
        form->order[0] == '0' && form->size[0] != 1 && (form->size[1] == 1 || form->size[1] == ANY);
    if (may_be_column && n_dimensions == 2 && (size[0] == 1 || size[0] + size[1] == 0)) {
        size[0] = size[1];
        size[1] = 1;
    }
    for (size_t i = 0; i < MAX_DIMENSIONS; i++) {
        if (form->size[i] != ANY && form->size[i] != size[i]) {
            return false;
        }
    }
    memcpy(form->size, size, sizeof size);
    return true;
}

bool has_shape(const mxArray *array, shape form)
{
    return resolve(array, &form);
}

static const char *append_size(const char *text, size_t size)
{
    char number[24] = "N";
    if (size != ANY) {
        snprintf(number, sizeof number, "%zu", size);
    }
    return join(text, *text ? "x" : "", number);
}

static _Noreturn void refuse_shape(argument input, shape form)
{
    size_t n_shown = MAX_DIMENSIONS;
    while (n_shown > 2 && form.size[n_shown - 1] == 1) {
        n_shown--;
    }
    const char *wanted = "", *given = "";
    for (size_t i = 0; i < n_shown; i++) {
        wanted = append_size(wanted, form.size[i]);
    }
    for (size_t i = 0; i < (size_t)mxGetNumberOfDimensions(input.array); i++) {
        given = append_size(given, (size_t)mxGetDimensions(input.array)[i]);
    }
    fail("ltea:size", "%s is %s, but must be %s (%s)", input.name, given, wanted, form.meaning);
}

/* Walks through a buffer in Octave's order, one column at a time. */
typedef struct column {
    size_t start, stride; /* Of its values in the buffer. */
} column;

static column find_column(const shape *form, size_t index)
{
    size_t stride[MAX_DIMENSIONS] = {0}, step = 1;
    for (size_t i = 0; i < MAX_DIMENSIONS; i++) {
        stride[form->order[i] - '0'] = step;
        step *= form->size[form->order[i] - '0'];
    }
    column found = {0, stride[0]};
    for (size_t i = 1; i < MAX_DIMENSIONS; i++) {
        found.start += index % form->size[i] * stride[i];
        index /= form->size[i];
    }
    return found;
}

/* Returns the real or the imaginary parts of an array as doubles. */
static const double *as_doubles(const void *part, mxClassID class, size_t length)
{
    if (class == mxDOUBLE_CLASS) {
        return part;
    }
    double *const values = new_buffer(ELEMENT_double, vector_shape(length)).data;
#define WIDEN(class, type)                               \
    case class:                                          \
        for (size_t i = 0; i < length; i++) {            \
            values[i] = (double)((const type *)part)[i]; \
        }                                                \
        break
    switch (class) {
        WIDEN(mxSINGLE_CLASS, float);
        WIDEN(mxLOGICAL_CLASS, mxLogical);
        WIDEN(mxINT8_CLASS, int8_t);
        WIDEN(mxUINT8_CLASS, uint8_t);
        WIDEN(mxINT16_CLASS, int16_t);
        WIDEN(mxUINT16_CLASS, uint16_t);
        WIDEN(mxINT32_CLASS, int32_t);
        WIDEN(mxUINT32_CLASS, uint32_t);
        WIDEN(mxINT64_CLASS, int64_t);
        WIDEN(mxUINT64_CLASS, uint64_t);
    default:
        fail("ltea:type", "an array has an unknown numeric class");
    }
    return values;
}

/* Refuses what single precision would turn into infinity, or a signal that it would silence. */
static void check_precision(const char *name, const double *re, const double *im, buffer values)
{
    double peak = 0;
    for (size_t i = 0; i < values.length; i++) {
        const double size = fabs(re[i]) + (im ? fabs(im[i]) : 0);
        peak = size > peak && size <= DBL_MAX ? size : peak;
    }
    if (peak > FLT_MAX || (values.type == ELEMENT_ltea_cf32 && peak > 0 && peak < FLT_MIN)) {
        fail("ltea:value", "%s has a peak of %g, which single precision cannot hold", name, peak);
    }
}

static void check_whole(const char *name, const double *re, buffer values)
{
    const double lowest = elements[values.type].lowest, highest = elements[values.type].highest;
    for (size_t i = 0; i < values.length; i++) {
        if (!(re[i] >= lowest && re[i] <= highest) || re[i] != (double)(int64_t)re[i]) {
            fail("ltea:value", "%s %s %.17g, but must be a whole number from %.0f to %.0f", name,
                 values.length == 1 ? "is" : "has a value that is", re[i], lowest, highest);
        }
    }
}

/* Applies a macro to each element that is one real number, and to its type. */
#define REAL_ELEMENTS(apply)           \
    apply(ELEMENT_bit, uint8_t);       \
    apply(ELEMENT_bool, bool);         \
    apply(ELEMENT_char, char);         \
    apply(ELEMENT_int8_t, int8_t);     \
    apply(ELEMENT_uint8_t, uint8_t);   \
    apply(ELEMENT_int, int);           \
    apply(ELEMENT_unsigned, unsigned); \
    apply(ELEMENT_uint32_t, uint32_t); \
    apply(ELEMENT_uint64_t, uint64_t); \
    apply(ELEMENT_size_t, size_t);     \
    apply(ELEMENT_float, float);       \
    apply(ELEMENT_double, double)

static void store_column(buffer values, column place, const double *re, const double *im)
{
    const size_t n_rows = values.shape.size[0];
#define STORE(element, type)                                                     \
    case element:                                                                \
        for (size_t i = 0; i < n_rows; i++) {                                    \
            ((type *)values.data)[place.start + i * place.stride] = (type)re[i]; \
        }                                                                        \
        break
    switch (values.type) {
        REAL_ELEMENTS(STORE);
    case ELEMENT_ltea_cf32:
        for (size_t i = 0; i < n_rows; i++) {
            ((ltea_cf32 *)values.data)[place.start + i * place.stride] =
                (ltea_cf32){(float)re[i], im ? (float)im[i] : 0};
        }
    }
}

static void load_column(buffer values, column place, double *re, double *im)
{
    const size_t n_rows = values.shape.size[0];
#define LOAD(element, type)                                                              \
    case element:                                                                        \
        for (size_t i = 0; i < n_rows; i++) {                                            \
            re[i] = (double)((const type *)values.data)[place.start + i * place.stride]; \
        }                                                                                \
        break
    switch (values.type) {
        REAL_ELEMENTS(LOAD);
    case ELEMENT_ltea_cf32:
        for (size_t i = 0; i < n_rows; i++) {
            const ltea_cf32 value = ((ltea_cf32 *)values.data)[place.start + i * place.stride];
            re[i] = value.re;
            im[i] = value.im;
        }
    }
}

void require_numbers(argument input)
{
    if (!(mxIsNumeric(input.array) || mxIsLogical(input.array)) || mxIsSparse(input.array)) {
        fail("ltea:type", "%s is a %s%s, but must be a full numeric or logical array", input.name,
             mxIsSparse(input.array) ? "sparse " : "", mxGetClassName(input.array));
    }
}

buffer read_array(argument input, element type, shape form)
{
    require_numbers(input);
    /* Octave 7 converts a complex array when its data are first read, and then leaks any list of
     * dimensions that was asked for before. */
    (void)mxGetData(input.array);
    const mxArray *const array = input.array;
    const bool is_complex = mxIsComplex(array);
    if (is_complex && type != ELEMENT_ltea_cf32) {
        fail("ltea:type", "%s is complex, but must be real", input.name);
    }
    if (!resolve(array, &form)) {
        refuse_shape(input, form);
    }
    const buffer values = new_buffer(type, form);
    if (values.length == 0) {
        return values;
    }
    const mxClassID class = mxGetClassID(array);
    const double *const re = as_doubles(mxGetData(array), class, values.length);
    const double *const im =
        is_complex ? as_doubles(mxGetImagData(array), class, values.length) : NULL;
    if (type == ELEMENT_float || type == ELEMENT_ltea_cf32) {
        check_precision(input.name, re, im, values);
    } else if (type != ELEMENT_double) {
        check_whole(input.name, re, values);
    }
    for (size_t i = 0, done = 0; done < values.length; i++, done += form.size[0]) {
        store_column(values, find_column(&form, i), re + done, im ? im + done : NULL);
    }
    return values;
}

buffer read_or_clear(argument input, shape form)
{
    return input.array ? read_array(input, ELEMENT_ltea_cf32, form)
                       : new_buffer(ELEMENT_ltea_cf32, form);
}

mxArray *write_array(buffer values)
{
    mwSize size[MAX_DIMENSIONS];
    for (size_t i = 0; i < MAX_DIMENSIONS; i++) {
        size[i] = (mwSize)values.shape.size[i];
    }
    const bool is_complex = values.type == ELEMENT_ltea_cf32;
    mxArray *const array =
        mxCreateNumericArray(MAX_DIMENSIONS, size, mxDOUBLE_CLASS, is_complex ? mxCOMPLEX : mxREAL);
    double *const re = mxGetPr(array), *const im = is_complex ? mxGetPi(array) : re;
    for (size_t i = 0, done = 0; done < values.length; i++, done += values.shape.size[0]) {
        load_column(values, find_column(&values.shape, i), re + done, im + done);
    }
    if (values.type != ELEMENT_bool) {
        return array;
    }
    mxArray *const flags = mxCreateLogicalArray(MAX_DIMENSIONS, size);
    for (size_t i = 0; i < values.length; i++) {
        mxGetLogicals(flags)[i] = re[i] != 0;
    }
    return flags;
}

mxArray *write_bits(const uint8_t *bits, size_t n_bits)
{
    const buffer copy = new_buffer(ELEMENT_bit, vector_shape(n_bits));
    memcpy(copy.data, bits, n_bits);
    return write_array(copy);
}

static const void *read_scalar(argument input, element type)
{
    return read_array(input, type, scalar_shape()).data;
}

unsigned read_unsigned(argument input)
{
    return *(const unsigned *)read_scalar(input, ELEMENT_unsigned);
}

size_t read_size(argument input)
{
    return *(const size_t *)read_scalar(input, ELEMENT_size_t);
}

uint64_t read_uint64(argument input)
{
    /* A seed keeps all of its 64 bits, which the way through a double would round. */
    const mxArray *const array = input.array;
    if ((mxIsUint64(array) || mxIsInt64(array)) && mxGetNumberOfElements(array) == 1 &&
        !mxIsComplex(array) && mxGetScalar(array) >= 0) {
        return *(const uint64_t *)mxGetData(array);
    }
    return *(const uint64_t *)read_scalar(input, ELEMENT_uint64_t);
}

float read_float(argument input)
{
    return *(const float *)read_scalar(input, ELEMENT_float);
}

double read_double(argument input)
{
    return *(const double *)read_scalar(input, ELEMENT_double);
}

bool read_bool(argument input)
{
    return *(const bool *)read_scalar(input, ELEMENT_bool);
}

const char *read_string(argument input)
{
    if (!mxIsChar(input.array) || mxGetM(input.array) > 1) {
        fail("ltea:type", "%s is a %s array, but must be one row of characters", input.name,
             mxGetClassName(input.array));
    }
    const size_t size = mxGetNumberOfElements(input.array) + 1;
    char *const text = allocate(size, 1);
    mxGetString(input.array, text, (mwSize)size);
    return text;
}

const char *join(const char *first, const char *separator, const char *second)
{
    const size_t size = strlen(first) + strlen(separator) + strlen(second) + 1;
    char *const text = allocate(size, 1);
    snprintf(text, size, "%s%s%s", first, separator, second);
    return text;
}
