#include "iq/sample_format.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* In the order of SAMPLE_FORMATS. */
static const sample_format named_formats[] = {
    {NUMBER_FLOAT, 4, false},  {NUMBER_FLOAT, 8, false},    {NUMBER_SIGNED, 2, false},
    {NUMBER_SIGNED, 1, false}, {NUMBER_UNSIGNED, 1, false}, {NUMBER_TEXT, 0, false}};

sample_format read_sample_format(command_line *line)
{
    return named_formats[option_choice(line, "--sample-format", 0)];
}

bool is_binary_format(sample_format format)
{
    const bool is_integer = format.kind == NUMBER_SIGNED || format.kind == NUMBER_UNSIGNED;
    const bool is_wide = format.n_bytes == 4 || format.n_bytes == 8;
    return is_integer ? is_wide || format.n_bytes == 1 || format.n_bytes == 2
                      : is_wide && format.kind == NUMBER_FLOAT;
}

format_name name_of_format(sample_format format)
{
    format_name name = {"text"};
    if (format.kind != NUMBER_TEXT) {
        snprintf(name.text, sizeof name.text, "c%c%u", (char)format.kind, 8 * format.n_bytes);
    }
    return name;
}

static float integer_scale(unsigned n_bytes)
{
    return n_bytes == 1 ? 32 : 4096;
}

/* Puts a number together from its bytes, whatever the byte order of this machine. */
static inline uint64_t load(sample_format format, const unsigned char *bytes)
{
    uint64_t bits = 0;
#pragma GCC unroll 8
    for (unsigned i = 0; i < format.n_bytes; i++) {
        bits |= (uint64_t)bytes[i] << 8 * (format.big_endian ? format.n_bytes - 1 - i : i);
    }
    return bits;
}

static inline float to_float(sample_format format, uint64_t bits)
{
    if (format.kind == NUMBER_FLOAT && format.n_bytes == 4) {
        float value = 0;
        memcpy(&value, &(uint32_t){(uint32_t)bits}, sizeof value);
        return value;
    }
    if (format.kind == NUMBER_FLOAT) {
        double value = 0;
        memcpy(&value, &bits, sizeof value);
        return fabs(value) > FLT_MAX ? INFINITY : (float)value;
    }
    /* Flipping its sign bit makes a signed integer an unsigned one, half the range higher. */
    const uint64_t half = UINT64_C(1) << (8 * format.n_bytes - 1);
    const float centred = format.kind == NUMBER_SIGNED ? (float)(int64_t)((bits ^ half) - half)
                                                       : (float)(int64_t)(bits - half) + 0.5F;
    return centred / integer_scale(format.n_bytes);
}

__attribute__((always_inline)) static inline void decode_as(sample_format format,
                                                            const unsigned char *bytes,
                                                            size_t stride, bool imaginary,
                                                            ltea_cf32 *samples, size_t n_samples)
{
    unsigned char *part = (unsigned char *)samples + (imaginary ? offsetof(ltea_cf32, im) : 0);
    for (size_t i = 0; i < n_samples; i++, bytes += stride * format.n_bytes) {
        const float value = to_float(format, load(format, bytes));
        memcpy(part + i * sizeof *samples, &value, sizeof value);
    }
}

void decode_numbers(sample_format format, const unsigned char *bytes, size_t stride, bool imaginary,
                    ltea_cf32 *samples, size_t n_samples)
{
    /* Each format that radios write gets a loop of its own, in which a number is a single load. */
#pragma GCC unroll 5
    for (size_t i = 0; i < COUNT(named_formats) - 1; i++) {
        if (same_numbers(format, named_formats[i]) && !format.big_endian) {
            decode_as(named_formats[i], bytes, stride, imaginary, samples, n_samples);
            return;
        }
    }
    decode_as(format, bytes, stride, imaginary, samples, n_samples);
}

static uint64_t to_bits(sample_format format, float value)
{
    if (format.kind == NUMBER_FLOAT && format.n_bytes == 4) {
        uint32_t bits = 0;
        memcpy(&bits, &value, sizeof bits);
        return bits;
    }
    if (format.kind == NUMBER_FLOAT) {
        uint64_t bits = 0;
        memcpy(&bits, &(double){value}, sizeof bits);
        return bits;
    }
    const float half = (float)(1U << (8 * format.n_bytes - 1));
    const float scaled = value * integer_scale(format.n_bytes);
    if (fabsf(roundf(scaled)) >= half) {
        fail("--sample-format %s would clip this signal; use cf32", name_of_format(format).text);
    }
    return (uint64_t)(int64_t)roundf(format.kind == NUMBER_SIGNED ? scaled : scaled + half - 0.5F);
}

void encode_samples(sample_format format, const ltea_cf32 *samples, size_t n_samples,
                    unsigned char *bytes)
{
    for (size_t i = 0; i < 2 * n_samples; i++) {
        const uint64_t bits = to_bits(format, i % 2 ? samples[i / 2].im : samples[i / 2].re);
        for (unsigned byte = 0; byte < format.n_bytes; byte++) {
            *bytes++ = (unsigned char)(bits >> 8 * byte);
        }
    }
}
