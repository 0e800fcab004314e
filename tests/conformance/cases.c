#include "conformance/cases.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void case_fail(test_case *c, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("FAIL %s: ", c->values[0]);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
    longjmp(c->on_failure, 1);
}

void case_ok(test_case *c, ltea_status status)
{
    if (status != LTEA_OK) {
        case_fail(c, "refused: %s", ltea_last_error());
    }
}

void *case_buffer(test_case *c, size_t count, size_t element_size)
{
    void *const buffer = c->n_buffers < MAX_BUFFERS ? calloc(count + 1, element_size) : NULL;
    if (buffer == NULL) {
        case_fail(c, "out of memory");
    }
    return c->buffers[c->n_buffers++] = buffer;
}

const char *case_text(test_case *c, const char *name)
{
    for (size_t i = 0; i < c->n_names && i < c->n_values; i++) {
        if (strcmp(c->names[i], name) == 0) {
            return strcmp(c->values[i], "-") == 0 ? "" : c->values[i];
        }
    }
    case_fail(c, "no column %s", name);
}

bool case_is(test_case *c, const char *name, const char *value)
{
    return strcmp(case_text(c, name), value) == 0;
}

unsigned case_number(test_case *c, const char *name)
{
    const char *const text = case_text(c, name);
    char *end = NULL;
    const unsigned long value = strtoul(text, &end, 10);
    if (end == text || *end != '\0' || value > UINT32_MAX) {
        case_fail(c, "%s is not a number", name);
    }
    return (unsigned)value;
}

ltea_cyclic_prefix case_prefix(test_case *c)
{
    return case_is(c, "cp", "extended") ? LTEA_CP_EXTENDED : LTEA_CP_NORMAL;
}

ltea_numerology case_carrier(test_case *c)
{
    ltea_numerology carrier;
    case_ok(c, ltea_numerology_init(&carrier, sizeof carrier));
    case_ok(c, ltea_numerology_get((ltea_bandwidth)case_number(c, "cell_n_prb"), case_prefix(c),
                                   &carrier));
    expect_number(c, "fft_size", carrier.fft_size);
    return carrier;
}

uint8_t *case_bits(test_case *c, const char *name, size_t n_bits)
{
    static const char digits[] = "0123456789abcdef";
    const char *const text = case_text(c, name);
    const bool binary = strstr(name, "_bits") != NULL;
    const size_t length = binary ? n_bits : (n_bits + 7) / 8 * 2;
    if (strlen(text) != length || strspn(text, binary ? "01" : digits) != length) {
        case_fail(c, "%s must have %zu digits", name, length);
    }
    uint8_t *const bits = case_buffer(c, n_bits, 1);
    for (size_t i = 0; i < n_bits; i++) {
        bits[i] =
            binary ? text[i] == '1' : (strchr(digits, text[i / 4]) - digits) >> (3 - i % 4) & 1;
    }
    return bits;
}

uint8_t *case_bytes(test_case *c, const char *name, size_t n_bits)
{
    const uint8_t *const bits = case_bits(c, name, n_bits);
    uint8_t *const bytes = case_buffer(c, n_bits / 8 + 1, 1);
    for (size_t i = 0; i < n_bits; i++) {
        bytes[i / 8] |= (uint8_t)(bits[i] << (7 - i % 8));
    }
    return bytes;
}

static FILE *open_in(const char *folder, const char *name)
{
    char path[8192];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return fopen(path, "rb");
}

ltea_cf32 *case_samples(test_case *c, const char *name, size_t n_samples)
{
    ltea_cf32 *const samples = case_buffer(c, n_samples, sizeof *samples);
    FILE *const file = open_in(c->folder, case_text(c, name));
    if (file == NULL) {
        case_fail(c, "cannot open %s", case_text(c, name));
    }
    const size_t n_read = fread(samples, sizeof *samples, n_samples + 1, file);
    fclose(file);
    if (n_read != n_samples) {
        case_fail(c, "%s must hold %zu samples", case_text(c, name), n_samples);
    }
    return samples;
}

void expect_number(test_case *c, const char *name, size_t ours)
{
    if (case_number(c, name) != ours) {
        case_fail(c, "%s is %s, but we have %zu", name, case_text(c, name), ours);
    }
}

void expect_bits(test_case *c, const char *name, const uint8_t *ours, size_t n_bits)
{
    const uint8_t *const expected = case_bits(c, name, n_bits);
    for (size_t i = 0; i < n_bits; i++) {
        if (ours[i] != expected[i]) {
            case_fail(c, "%s differs at bit %zu", name, i);
        }
    }
}

void expect_samples(test_case *c, const char *name, const ltea_cf32 *ours, size_t n_samples,
                    double tolerance)
{
    const ltea_cf32 *const expected = case_samples(c, name, n_samples);
    for (size_t i = 0; i < n_samples; i++) {
        const double error = hypotf(ours[i].re - expected[i].re, ours[i].im - expected[i].im);
        if (!(error <= tolerance)) {
            case_fail(c, "%s differs by %.2g at sample %zu", name, error, i);
        }
    }
}

static size_t split(char *line, char **fields)
{
    size_t count = 0;
    line[strcspn(line, "\r\n")] = '\0';
    for (char *field = line; field != NULL && count < MAX_FIELDS;) {
        fields[count++] = field;
        field = strchr(field, '\t');
        if (field != NULL) {
            *field++ = '\0';
        }
    }
    return count;
}

static bool passes(test_case *c, case_checker checker)
{
    if (setjmp(c->on_failure) != 0) {
        return false;
    }
    checker(c);
    return true;
}

void run_cases(const char *folder, case_checker checker, totals *all)
{
    FILE *const file = open_in(folder, "cases.tsv");
    if (file == NULL) {
        return;
    }
    test_case c = {.folder = folder};
    char *header = NULL;
    char *row = NULL;
    size_t capacities[2] = {0, 0};
    totals own = {0, 0, 0};
    c.n_names = getline(&header, &capacities[0], file) > 0 ? split(header, c.names) : 0;
    while (getline(&row, &capacities[1], file) > 0) {
        c.n_values = split(row, c.values);
        if (c.n_values > 1 || row[0] != '\0') {
            ++*(checker == NULL ? &own.skipped : passes(&c, checker) ? &own.passed : &own.failed);
        }
        while (c.n_buffers > 0) {
            free(c.buffers[--c.n_buffers]);
        }
    }
    printf("%-12s %4u ok %4u wrong %4u not checked\n", strrchr(folder, '/') + 1, own.passed,
           own.failed, own.skipped);
    all->passed += own.passed;
    all->failed += own.failed;
    all->skipped += own.skipped;
    free(header);
    free(row);
    fclose(file);
}
