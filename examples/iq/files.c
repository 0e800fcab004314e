#include "iq/files.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Leaves 18 dB of headroom above the power of a full band. */
#define CI16_SCALE 4096.0F

#define FORMAT_OPTION                                                            \
    {                                                                            \
        "--sample-format", "cf32|ci16", "pairs of float32 (default) or of int16" \
    }

typedef enum sample_format {
    CF32,
    CI16
} sample_format;

const option read_options[] = {
    FORMAT_OPTION,
    {"--skip", "N", "samples in each file before the subframe; default 0"},
    {NULL, NULL, NULL},
};

const option write_options[] = {FORMAT_OPTION, {NULL, NULL, NULL}};

static size_t sample_bytes(sample_format format)
{
    return format == CF32 ? sizeof(ltea_cf32) : 2 * sizeof(int16_t);
}

unsigned count_antennas(const command_line *line, unsigned most)
{
    if (line->n_operands < 1 || line->n_operands > most) {
        fail("%zu files are named; give one for each antenna, from 1 to %u", line->n_operands,
             most);
    }
    return (unsigned)line->n_operands;
}

/* Reads past the first bytes, so that pipes work too. Returns how many bytes it met in all. */
static uint64_t read_after(FILE *file, uint64_t skipped, void *bytes, size_t n_bytes)
{
    uint64_t met = 0;
    while (met < skipped && !feof(file) && !ferror(file)) {
        met += fread(bytes, 1, skipped - met < n_bytes ? (size_t)(skipped - met) : n_bytes, file);
    }
    return met + fread(bytes, 1, n_bytes, file);
}

static void read_file(const char *path, sample_format format, uint64_t skip, bool expects_end,
                      ltea_cf32 *samples, size_t n_samples)
{
    const size_t size = sample_bytes(format);
    const unsigned long long wanted = skip + n_samples;
    int16_t *const raw = allocate(n_samples, size);
    FILE *const file = fopen(path, "rb");
    const uint64_t met = file != NULL ? read_after(file, skip * size, raw, n_samples * size) : 0;
    if (file == NULL || ferror(file)) {
        fail("%s: %s; expected a file of %llu samples (%llu bytes)", path, strerror(errno), wanted,
             wanted * size);
    }
    if (met < wanted * size) {
        fail("%s has %llu bytes; expected %llu samples (%llu bytes) at this --bandwidth", path,
             (unsigned long long)met, wanted, wanted * size);
    }
    if (expects_end && fgetc(file) != EOF) {
        warn("%s is longer than one subframe; using its first %zu samples", path, n_samples);
    }
    fclose(file);
    if (format == CF32) {
        memcpy(samples, raw, n_samples * size);
    }
    for (size_t i = 0; format == CI16 && i < n_samples; i++) {
        samples[i] =
            (ltea_cf32){(float)raw[2 * i] / CI16_SCALE, (float)raw[2 * i + 1] / CI16_SCALE};
    }
    free(raw);
    for (size_t i = 0; i < n_samples; i++) {
        if (!(fabsf(samples[i].re) <= 1e15F && fabsf(samples[i].im) <= 1e15F)) {
            fail("%s: sample %llu is (%g, %g); it must be finite and within +-1e15. Is "
                 "--sample-format right?",
                 path, (unsigned long long)skip + i, samples[i].re, samples[i].im);
        }
    }
}

ltea_cf32 *read_subframe(command_line *line, size_t n_samples)
{
    const sample_format format = (sample_format)option_choice(line, "--sample-format", CF32);
    const uint64_t skip = option_count(line, "--skip", 0, UINT64_C(1) << 40, 0);
    options_finish(line);
    ltea_cf32 *const samples = allocate(line->n_operands * n_samples, sizeof *samples);
    for (size_t i = 0; i < line->n_operands; i++) {
        read_file(line->operands[i], format, skip, !option_given(line, "--skip"),
                  samples + i * n_samples, n_samples);
    }
    return samples;
}

static int16_t *to_integers(const ltea_cf32 *samples, size_t n_samples)
{
    int16_t *const integers = allocate(2 * n_samples, sizeof *integers);
    for (size_t i = 0; i < 2 * n_samples; i++) {
        const float scaled = roundf((i % 2 ? samples[i / 2].im : samples[i / 2].re) * CI16_SCALE);
        if (fabsf(scaled) > INT16_MAX) {
            fail("--sample-format ci16 would clip this signal; use cf32");
        }
        integers[i] = (int16_t)scaled;
    }
    return integers;
}

void write_subframe(command_line *line, const ltea_cf32 *samples, size_t n_samples)
{
    const sample_format format = (sample_format)option_choice(line, "--sample-format", CF32);
    options_finish(line);
    int16_t *const integers =
        format == CI16 ? to_integers(samples, line->n_operands * n_samples) : NULL;
    const char *const bytes = format == CI16 ? (const char *)integers : (const char *)samples;
    const size_t n_bytes = n_samples * sample_bytes(format);
    for (size_t i = 0; i < line->n_operands; i++) {
        FILE *const file = fopen(line->operands[i], "wb");
        if (file == NULL || fwrite(bytes + i * n_bytes, 1, n_bytes, file) != n_bytes ||
            fclose(file) != 0) {
            fail("cannot write %s: %s", line->operands[i], strerror(errno));
        }
    }
    free(integers);
}
