/*
 * Recordings of cells. Each sample is the sum of TS 36.211, 6.12, evaluated at that sample's own
 * time, so offsets of the timing and the clock are exact and owe nothing to the receiver's methods.
 */
#ifndef LTEA_TESTS_SYNC_SCENE_H
#define LTEA_TESTS_SYNC_SCENE_H

#include "support/test.h"

typedef struct recording {
    size_t fft_size, n_rx;
    size_t length;      /* Of each antenna. */
    ltea_cf32 *samples; /* `[rx][sample]` */
} recording;

typedef struct station {
    ltea_cell cell;
    unsigned sfn, spare;
    double frame_start; /* Of frame `sfn`, in samples. */
    double offset_hz, clock_ppm;
    double drift_hz_per_s;
    double power_db; /* Of the CRS at each antenna. */
    double echo;     /* The amplitude of a second path, 1.5 us after the first. */
    bool idle;       /* It sends no data. */
    bool lacks_pbch; /* It sends data in the PBCH's place. */
} station;

/* It is silent, and is freed after the test. */
recording new_recording(size_t fft_size, size_t n_rx, double milliseconds);
/* A 1.4 MHz FDD cell with one port, at a random frame, time, frequency and clock. */
station random_station(const recording *air, unsigned cell_id);
void add_station(recording *air, const station *sender);
void add_noise(recording *air, double power_db);

/* Subframes count from the start of frame `sfn`, and may be negative. */
double subframe_start(const recording *air, const station *sender, long subframe);
/* Gives `[port][symbol][subcarrier]`, which is the same on every call. */
void sent_grid(const station *sender, long subframe, ltea_cf32 *grid);

#endif
