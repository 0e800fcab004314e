/*
 * The centre of a recording at 1.92 MHz, on which every stage of the cell search works. It holds
 * the six resource blocks of the synchronisation signals and the PBCH, wherever the frequency
 * offset has moved them.
 */
#ifndef LTEA_UE_CENTRE_H
#define LTEA_UE_CENTRE_H

#include "standard/cell.h"
#include "sync/signals.h"
#include "ue/demodulator.h"

#include <lteaphy/cell_search.h>

#define CENTRE_RATE_HZ 1.92e6

enum {
    CENTRE_FFT_SIZE = 128,
    CENTRE_WIDTH = 72, /* Subcarriers. */
    CENTRE_GRID = LTEA_MAX_SYMBOLS * CENTRE_WIDTH,
    SYNC_MARGIN = (CENTRE_WIDTH - LTEA_SYNC_LENGTH) / 2, /* Empty subcarriers beside PSS and SSS. */
    SUBFRAME_SAMPLES = 1920,
    HALF_FRAME_SAMPLES = HALF_FRAME_SUBFRAMES * SUBFRAME_SAMPLES,
    FRAME_SAMPLES = 2 * HALF_FRAME_SAMPLES,
    MAX_SEARCH_MS = 320,
    /* A block may begin and end within one, and the count starts at a subframe 0. */
    MAX_HALF_FRAMES = MAX_SEARCH_MS / HALF_FRAME_SUBFRAMES + 3,
    /* The paths that are tried lie from 6 samples (3 us) early to 8 late, four to a sample. */
    DELAYS_PER_SAMPLE = 4,
    ZERO_DELAY = 6 * DELAYS_PER_SAMPLE,
    N_DELAYS = ZERO_DELAY + 8 * DELAYS_PER_SAMPLE + 1
};

/* A cell that may be in the recording. Each stage of the search adds to it. */
typedef struct cell_candidate {
    ltea_cell cell;  /* It has the bandwidth and the ports only once the MIB is known. */
    alignment place; /* `start` is that of the last frame that starts at or before sample 0. */
    unsigned sfn;    /* Of that frame. */
    unsigned spare;  /* The MIB's last ten bits. */
    unsigned n_frames;
    double power, noise; /* Of one element of the CRS, in the centre's scale. */
} cell_candidate;

typedef struct centre {
    size_t n_rx;
    sample_span antennas[LTEA_MAX_RX];
    double gain;                 /* The amplitude of an element here over that in the recording. */
    ltea_numerology carriers[2]; /* By ltea_cyclic_prefix. */
    demodulator modem;
    ltea_cf32 paths[N_DELAYS][CENTRE_WIDTH]; /* The response of a path at each delay. */

    size_t decimation, n_taps;
    ltea_cf32 *taps;
    ltea_cf32 *storage; /* `[rx][sample]`, for the antennas. */
} centre;

void ltea_centre_prepare(centre *self, const ltea_cell_search_config *config, ltea_status *status);
void ltea_centre_release(centre *self);

/* Decimates `[rx][sample]`, of which an antenna has `length`, and scales it to a peak of 1. */
void ltea_centre_load(centre *self, const ltea_cf32 *samples, size_t length);

/* Returns the candidate's alignment, with `start` moved on by some subframes. */
static inline alignment subframe_place(const cell_candidate *candidate, size_t subframe)
{
    alignment place = candidate->place;
    place.start = aligned_position(&place, (double)subframe * SUBFRAME_SAMPLES);
    return place;
}

/* Returns how many of the candidate's subframes start before the end of the recording. */
size_t ltea_centre_subframes(const centre *self, const cell_candidate *candidate);

/* Moves `start` by whole frames, to where cell_candidate says that it is. */
void ltea_rewind_candidate(cell_candidate *candidate);

/* Gives CENTRE_WIDTH subcarriers of one symbol, counted from one of those subframes. */
void ltea_centre_row(centre *self, const cell_candidate *candidate, size_t subframe,
                     unsigned symbol, size_t rx, ltea_cf32 *row);

#endif
