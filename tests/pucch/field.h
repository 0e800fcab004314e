/* A 1.4 MHz cell in which our user, some neighbours and an impairment take turns to be there. */
#ifndef LTEA_TESTS_PUCCH_FIELD_H
#define LTEA_TESTS_PUCCH_FIELD_H

#include "support/test.h"

/* One user's way to the receiver. Powers are over the noise, which has a variance of 1. */
typedef struct radio_link {
    double snr_db;
    ltea_profile profile; /* Fades at 70 Hz. */
    double late_ns, offset_hz;
} radio_link;

typedef struct field field;

/* Changes one subframe as received: `[rx][n_per_antenna]`. */
typedef void impairment(const field *scene, unsigned trial, ltea_cf32 *received,
                        size_t n_per_antenna);

struct field {
    ltea_pucch_format format;
    unsigned n_bits, n_rx;
    radio_link ours, theirs;
    unsigned n_neighbours;
    unsigned resource, first_neighbour, step; /* The neighbours default to 1, 2, 3... */
    unsigned delta_shift, n_cs_1;             /* 0 is the default. */
    bool neighbours_send_format_2;            /* In the mixed block. */
    bool extended, shortened, two_ports, on_samples;
    size_t fft_size;
    double false_alarm; /* Default 0.01. */
    impairment *impair; /* May be NULL. */
    double level_db, frequency_hz;
};

/* Counts the subframes in which our silent user is detected. */
unsigned count_ghosts(const field *scene, unsigned n_trials);

/* Counts those in which our user sends, and is missed or has wrong bits. */
unsigned count_losses(const field *scene, unsigned n_trials);

/* The count that events of this probability stay below, but for four standard deviations. */
static inline double at_most(double probability, unsigned n_trials)
{
    return probability * n_trials + 4 * sqrt(probability * n_trials);
}

#endif
