#include "iq/sigmf.h"

#include "common/encoding.h"
#include "iq/names.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

/* Whole numbers are read as doubles, which hold them exactly up to here. */
#define MAX_COUNT 0x1p53

size_t sigmf_base_length(const char *path)
{
    const bool has_ending = ends_with(path, SIGMF_META) || ends_with(path, SIGMF_DATA);
    return strlen(path) - (has_ending ? strlen(SIGMF_META) : 0);
}

/* Returns the whole source as UTF-8, for free(). */
static char *read_text(byte_source *source)
{
    const size_t room = source->size < MAX_SIGMF_METADATA ? source->size : MAX_SIGMF_METADATA;
    unsigned char *const bytes = allocate(room + 1, 1);
    const size_t n_bytes = source_read(source, bytes, room + 1);
    if (n_bytes > MAX_SIGMF_METADATA) {
        fail("%s is longer than the limit of %d bytes for metadata; remove its annotations",
             source->name, MAX_SIGMF_METADATA);
    }
    char *const text = allocate(2 * n_bytes + 1, 1);
    to_utf8(detect_encoding(bytes, n_bytes), bytes, n_bytes, text);
    free(bytes);
    return text;
}

static json_t *parse(byte_source *source)
{
    const size_t flags = JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL;
    char *const text = read_text(source);
    json_error_t error;
    json_t *root = json_loads(text + strspn(text, "\xEF\xBB\xBF"), flags, &error);
    if (root == NULL) {
        /* An editor may have left typographic signs, or used a code page in a description. */
        simplify_text(text);
        for (unsigned char *c = (unsigned char *)text; *c != '\0'; c++) {
            *c = *c < 0x80 ? *c : '?';
        }
        root = json_loads(text, flags, &error);
    }
    free(text);
    if (root == NULL) {
        fail("%s, line %d: the SigMF metadata is not valid JSON: %s", source->name, error.line,
             error.text);
    }
    return root;
}

/* Also takes a number in quotes, as some recorders write it. NaN stands for any other value. */
static double number_of(const json_t *value, double fallback)
{
    if (value == NULL || json_is_null(value)) {
        return fallback;
    }
    if (json_is_string(value)) {
        char *end = NULL;
        const double number = strtod(json_string_value(value), &end);
        return end != json_string_value(value) && *end == '\0' ? number : NAN;
    }
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static uint64_t count_of(const char *name, const json_t *object, const char *key, double low,
                         double high)
{
    const double count = number_of(json_object_get(object, key), low);
    if (!(count >= low && count <= high && count == floor(count))) {
        fail("%s: %s must be a whole number from %.0f to %.0f", name, key, low, high);
    }
    return (uint64_t)count;
}

static sample_format read_datatype(const char *name, const json_t *global)
{
    static const char *const types[] = {"f32", "f64", "i32", "i16", "i8", "u32", "u16", "u8"};
    const char *const text = json_string_value(json_object_get(global, "core:datatype"));
    if (text == NULL) {
        fail("%s has no core:datatype in a \"global\" object, as SigMF metadata must", name);
    }
    for (size_t i = 0; i < COUNT(types) && strspn(text, "cCrR") == 1; i++) {
        if (strncasecmp(text + 1, types[i], strlen(types[i])) != 0) {
            continue;
        }
        const char *const order = text + 1 + strlen(types[i]);
        if (strspn(text, "rR") == 1) {
            fail("%s: core:datatype is \"%s\", which is real; the samples must be complex", name,
                 text);
        }
        if (*order == '\0' || strcasecmp(order, "_le") == 0 || strcasecmp(order, "_be") == 0) {
            return (sample_format){(number_kind)types[i][0],
                                   (unsigned)strtoul(types[i] + 1, NULL, 10) / 8,
                                   strcasecmp(order, "_be") == 0};
        }
    }
    fail("%s: core:datatype is \"%.40s\", an unknown type; it must be cf32, cf64, ci32, ci16, cu32 "
         "or cu16 with _le or _be, or ci8 or cu8",
         name, text);
}

/* Each capture may have a header in front of its samples. */
static void read_captures(const char *name, const json_t *captures, uint64_t first_sample,
                          binary_layout *layout)
{
    layout->gaps = allocate(json_array_size(captures), sizeof *layout->gaps);
    for (size_t i = 0; i < json_array_size(captures); i++) {
        const json_t *const capture = json_array_get(captures, i);
        const uint64_t n_bytes = count_of(name, capture, "core:header_bytes", 0, MAX_COUNT);
        if (n_bytes == 0) {
            continue;
        }
        uint64_t start = count_of(name, capture, "core:sample_start", 0, MAX_COUNT);
        start -= start >= first_sample ? first_sample : 0;
        if (layout->n_gaps > 0 && start < layout->gaps[layout->n_gaps - 1].before_sample) {
            fail("%s: the captures must be in the order of their core:sample_start", name);
        }
        layout->gaps[layout->n_gaps++] = (layout_gap){start, n_bytes};
    }
}

sigmf_metadata sigmf_read_metadata(byte_source *source)
{
    const char *const name = source->name;
    json_t *const root = parse(source);
    const json_t *const global = json_object_get(root, "global");
    const sample_format format = read_datatype(name, global);
    const uint64_t n_channels = count_of(name, global, "core:num_channels", 1, LTEA_MAX_RX);
    sigmf_metadata metadata = {.layout = interleaved_layout(format, (unsigned)n_channels),
                               .sample_rate_hz =
                                   number_of(json_object_get(global, "core:sample_rate"), 0)};
    if (!(metadata.sample_rate_hz >= 0)) {
        fail("%s: core:sample_rate must be a positive number of hertz", name);
    }
    metadata.layout.trailing_bytes = count_of(name, global, "core:trailing_bytes", 0, MAX_COUNT);
    read_captures(name, json_object_get(root, "captures"),
                  count_of(name, global, "core:offset", 0, 0x1p63), &metadata.layout);
    const char *const dataset = json_string_value(json_object_get(global, "core:dataset"));
    if (dataset != NULL && *dataset != '\0') {
        /* SigMF keeps the data beside the metadata, so any folders in the name are dropped. */
        metadata.dataset = join_name("", 0, file_name_of(dataset));
    }
    json_decref(root);
    return metadata;
}

void sigmf_write_metadata(FILE *stream, sample_format format, double sample_rate_hz,
                          const char *description)
{
    json_t *const root =
        json_pack("{s:{s:s+, s:f, s:i, s:s, s:s++, s:s}, s:[{s:i}], s:[]}", "global",
                  "core:datatype", name_of_format(format).text, format.n_bytes > 1 ? "_le" : "",
                  "core:sample_rate", sample_rate_hz, "core:num_channels", 1, "core:version",
                  "1.2.0", "core:recorder", program_name, " ", ltea_version(), "core:description",
                  description, "captures", "core:sample_start", 0, "annotations");
    if (root == NULL) {
        fail("out of memory");
    }
    json_dumpf(root, stream, JSON_INDENT(4));
    fputc('\n', stream);
    json_decref(root);
}
