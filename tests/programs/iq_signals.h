/* Makes and inspects the files of ltea-iq's tests, without that program's own code. */
#ifndef LTEA_PROGRAMS_IQ_SIGNALS_H
#define LTEA_PROGRAMS_IQ_SIGNALS_H

#include "programs/run.h"

/* A small grant, whose subframe has 1920 samples, and the commands for it. */
#define SMALL "--bandwidth 1.4 --prb 6 --mcs 10 --cell-id 5 --rnti 99"
#define TX "ltea-iq pusch-tx " SMALL
#define RX "ltea-iq pusch-rx " SMALL

typedef struct waveform {
    ltea_cf32 *samples;
    size_t n_samples;
} waveform;

/* These work on cf32 files in the folder of shell(), which must have been called before. */
waveform load_samples(const char *name);
void save_samples(const char *name, waveform signal);

waveform noise(size_t n_samples, float variance);

/* Adds `part` from sample `start` on, moved up in frequency by this share of the sample rate. */
void add_at(waveform sum, size_t start, waveform part, double cycles_per_sample);

/* The command must exit with `status`, and say `words` on standard error. */
outcome expect_message(const char *command, int status, const char *words);

size_t count_lines(const char *text);
void expect_text(const char *actual, const char *expected);

#endif
