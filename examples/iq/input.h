/* One recording, turned into samples at the library's rate and centred on the carrier. */
#ifndef LTEA_IQ_INPUT_H
#define LTEA_IQ_INPUT_H

#include "iq/recording.h"
#include "iq/resampler.h"
#include "iq/tuning.h"

extern const option input_options[];

/* What the command line says about the recordings. */
typedef struct input_settings {
    const char *const *paths;
    size_t n_paths;
    sample_format format;
    bool format_given;
    double sample_rate_hz; /* 0 if it is not given. */
    double offset_hz;
    bool swaps_iq;
    uint64_t skip; /* In the file's samples. */
    bool skip_given;
} input_settings;

typedef struct input {
    const input_settings *settings;
    recording file;
    tuning plan;
    resampler *resamplers[LTEA_MAX_RX];
    ltea_cf32 *chunk; /* On its way to them, `[channel][sample]`. */
    uint64_t n_given; /* By input_read() so far. */
    bool ended;
} input;

/* Reads the options and the operands, and opens nothing. */
input_settings read_input_settings(command_line *line);

/* The settings must outlive the input. */
input input_open(const input_settings *settings, const char *path, signal_band band);
void input_close(input *self);

/*
 * Reads up to `n_samples` of each channel, to rows that lie `stride` apart. Returns fewer only at
 * the end, and fails there if the file was too short for one subframe.
 */
size_t input_read(input *self, ltea_cf32 *samples, size_t stride, size_t n_samples);

#endif
