#include "iq/numpy.h"

#include <stdlib.h>
#include <string.h>

#define SIGNATURE "\x93NUMPY"
#define QUOTES "'\""
/* No file is this long. The limit keeps products of lengths from overflowing. */
#define MAX_NUMBERS (UINT64_C(1) << 56)

enum {
    MAX_AXES = 3 /* That are longer than 1. */
};

typedef struct axis {
    uint64_t length;
    uint64_t stride; /* In numbers. */
} axis;

typedef struct array {
    const char *name;
    sample_format format;
    bool is_complex; /* An element is I and Q. */
    axis axes[MAX_AXES];
    size_t n_axes;
} array;

bool is_numpy(byte_source *source)
{
    return source_starts_with(source, SIGNATURE);
}

/* Returns the header's text, a Python dictionary, for free(). */
static char *read_dictionary(byte_source *source)
{
    /* The signature, the major and minor version, and the length in 2 bytes, or from 2.0 in 4. */
    unsigned char start[12] = {0};
    bool whole = source_read(source, start, 10) == 10;
    if (whole && (start[6] < 1 || start[6] > 3)) {
        fail("%s has version %d of the NumPy format; it must be 1, 2 or 3", source->name, start[6]);
    }
    whole = whole && (start[6] == 1 || source_read(source, start + 10, 2) == 2);
    const size_t length =
        start[8] | (size_t)start[9] << 8 | (size_t)start[10] << 16 | (size_t)start[11] << 24;
    if (length > MAX_NUMPY_HEADER) {
        fail("%s has a NumPy header of %zu bytes; the limit is %d", source->name, length,
             MAX_NUMPY_HEADER);
    }
    char *const text = allocate(length + 1, 1);
    if (!whole || source_read(source, text, length) < length) {
        fail("%s ends within its NumPy header", source->name);
    }
    return text;
}

static const char *value_of(const array *self, const char *dictionary, const char *key)
{
    const char *value = strstr(dictionary, key);
    if (value == NULL) {
        fail("%s has a damaged NumPy header, without \"%s\"", self->name, key);
    }
    value += strlen(key);
    return value + strspn(value, QUOTES ": ");
}

/* Reads a type such as <c8 or |i1, up to its closing quote. */
static bool parse_type(const char *text, array *self)
{
    if (strspn(text, "<>|=") != 1 || text[1] == '\0') {
        return false;
    }
    char *end = NULL;
    const unsigned long size = strtoul(text + 2, &end, 10);
    self->is_complex = text[1] == 'c';
    self->format = (sample_format){self->is_complex ? NUMBER_FLOAT : (number_kind)text[1],
                                   (unsigned)size >> self->is_complex, text[0] == '>'};
    return size <= 16 && size % (1 + self->is_complex) == 0 && strspn(end, QUOTES) > 0 &&
           is_binary_format(self->format);
}

/* Reads a record of two real fields of one type, such as [('re', '<i2'), ('im', '<i2')]. */
static bool parse_pair(const char *text, array *self)
{
    const char *types[2];
    for (size_t i = 0; i < 2; i++) {
        text += strcspn(text, "(]");
        text += strcspn(text, ",]");
        types[i] = text + strspn(text, QUOTES ", ");
        text = types[i] + strcspn(types[i], ",)]");
        if (*text != ')') {
            return false;
        }
    }
    if (text[1] != ']' || strncmp(types[0], types[1], (size_t)(text - types[1])) != 0 ||
        !parse_type(types[0], self) || self->is_complex) {
        return false;
    }
    self->is_complex = true;
    return true;
}

static void read_type(array *self, const char *text)
{
    if (!(*text == '[' ? parse_pair(text, self) : parse_type(text, self))) {
        fail("%s is a NumPy array of the type %.*s; save it as complex64, complex128, or pairs of "
             "integers or floats",
             self->name, (int)strcspn(text, *text == '[' ? "]" : QUOTES) + (*text == '['), text);
    }
}

static void read_shape(array *self, const char *text, bool fortran_order)
{
    bool valid = *text == '(';
    for (text += strspn(text, "( "); valid && *text != ')'; text += strspn(text, "L, ")) {
        const size_t n_digits = strspn(text, "0123456789");
        const uint64_t length = strtoull(text, NULL, 10);
        valid = n_digits > 0;
        text += n_digits;
        if (valid && length == 0) {
            fail("%s is an empty NumPy array, with no samples", self->name);
        }
        if (length > 1 && self->n_axes == MAX_AXES) {
            fail("%s has too many axes; save [sample] or [antenna][sample]", self->name);
        }
        if (length > 1) {
            self->axes[self->n_axes++].length = length;
        }
    }
    uint64_t stride = 1 + self->is_complex;
    for (size_t i = 0; valid && i < self->n_axes; i++) {
        axis *const next = &self->axes[fortran_order ? i : self->n_axes - 1 - i];
        next->stride = stride;
        valid = next->length <= MAX_NUMBERS / stride;
        stride *= next->length;
    }
    if (!valid) {
        fail("%s has a damaged NumPy header, whose shape cannot be read", self->name);
    }
}

/* Removes the last axis of this length. If there is none, it returns one of length 1. */
static axis take_axis(array *self, uint64_t length)
{
    for (size_t i = self->n_axes; i-- > 0;) {
        const axis found = self->axes[i];
        if (found.length == length) {
            memmove(&self->axes[i], &self->axes[i + 1], (--self->n_axes - i) * sizeof found);
            return found;
        }
    }
    return (axis){1, 2};
}

static binary_layout assign_axes(array *self)
{
    uint64_t longest = 0;
    for (size_t i = 0; i < self->n_axes; i++) {
        longest = self->axes[i].length > longest ? self->axes[i].length : longest;
    }
    axis time = take_axis(self, longest);
    axis parts = self->is_complex ? (axis){2, 1} : take_axis(self, 2);
    if (parts.length != 2 && self->n_axes == 0 && self->format.kind != NUMBER_FLOAT) {
        parts = (axis){2, 1};
        time = (axis){time.length / 2, 2};
    }
    if (parts.length != 2) {
        fail("%s is a NumPy array of real numbers; save complex ones, or give I and Q an axis of "
             "length 2, as reshape(-1, 2) does",
             self->name);
    }
    const axis antennas = take_axis(self, self->n_axes > 0 ? self->axes[0].length : 0);
    if (self->n_axes > 0 || antennas.length > LTEA_MAX_RX) {
        fail("%s has a shape that is not [sample], or [antenna][sample] for up to %d antennas",
             self->name, LTEA_MAX_RX);
    }
    return (binary_layout){.format = self->format,
                           .n_channels = (unsigned)antennas.length,
                           .sample_stride = time.stride,
                           .channel_stride = antennas.stride,
                           .part_stride = parts.stride,
                           .n_samples = time.length};
}

binary_layout numpy_read_header(byte_source *source)
{
    array self = {.name = source->name};
    char *const dictionary = read_dictionary(source);
    read_type(&self, value_of(&self, dictionary, "descr"));
    read_shape(&self, value_of(&self, dictionary, "shape"),
               *value_of(&self, dictionary, "fortran_order") == 'T');
    free(dictionary);
    return assign_axes(&self);
}
