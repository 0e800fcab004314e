/*
 * How a file stores the two numbers of a sample, I and then Q.
 *
 * Integers have 32 for 1.0 if they are 8 bits wide, and 4096 otherwise. A full band has a power
 * near 1, so that leaves 12 or 18 dB of headroom. Unsigned integers are centred on their range:
 * 127.5 is 0 in cu8.
 */
#ifndef LTEA_IQ_SAMPLE_FORMAT_H
#define LTEA_IQ_SAMPLE_FORMAT_H

#include "common/options.h"

#define SAMPLE_FORMATS "cf32|cf64|ci16|ci8|cu8|text"

/* The values are the letters that SigMF and NumPy both use. */
typedef enum number_kind {
    NUMBER_FLOAT = 'f',
    NUMBER_SIGNED = 'i',
    NUMBER_UNSIGNED = 'u',
    NUMBER_TEXT = 't'
} number_kind;

typedef struct sample_format {
    number_kind kind;
    unsigned n_bytes; /* Of one number: 4 or 8 for floats, and 1, 2, 4 or 8 for integers. */
    bool big_endian;
} sample_format;

typedef struct format_name {
    char text[16];
} format_name;

/* Reads --sample-format, whose choices are SAMPLE_FORMATS. The default is cf32. */
sample_format read_sample_format(command_line *line);

/* Whether two formats differ at most in their byte order. */
static inline bool same_numbers(sample_format a, sample_format b)
{
    return a.kind == b.kind && a.n_bytes == b.n_bytes;
}

/* Whether decode_numbers() knows this kind and size. */
bool is_binary_format(sample_format format);

/* Such as "ci16", without the byte order. */
format_name name_of_format(sample_format format);

/* Converts every `stride`th number of `bytes` into the real or the imaginary parts of samples. */
void decode_numbers(sample_format format, const unsigned char *bytes, size_t stride, bool imaginary,
                    ltea_cf32 *samples, size_t n_samples);

/* For the little-endian formats of SAMPLE_FORMATS. Fails if an integer would clip. */
void encode_samples(sample_format format, const ltea_cf32 *samples, size_t n_samples,
                    unsigned char *bytes);

#endif
