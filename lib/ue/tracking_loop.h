/*
 * The tracker's loop filters: a Kalman filter for the timing and the clock's error, another for the
 * frequency, and the lock detector. They keep only variances; the estimates are the caller's.
 */
#ifndef LTEA_UE_TRACKING_LOOP_H
#define LTEA_UE_TRACKING_LOOP_H

#include "ue/crs_offsets.h"

typedef struct tracking_loop {
    double timing[2][2]; /* The covariance of the delay in us and the clock's error in ppm. */
    double frequency;    /* The variance, in Hz^2. */
    double evidence;     /* That the cell is still there. */
    bool locked;
} tracking_loop;

/* What to add to the estimates. */
typedef struct loop_correction {
    double delay_us, clock_ppm, frequency_hz;
} loop_correction;

/* Returns a loop that is locked, with the uncertainty that a cell search leaves. */
tracking_loop ltea_loop_start(void);

/* Whether the CRS stands out in both slots. */
bool ltea_shows_crs(const crs_offsets *seen);

/* Takes each subframe in turn. `must_have_crs` is for those that no configuration takes away. */
loop_correction ltea_loop_update(tracking_loop *self, const crs_offsets *seen, bool must_have_crs);

#endif
