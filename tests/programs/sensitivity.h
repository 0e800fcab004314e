/*
 * Holds a simulated link to within about 0.3 dB.
 *
 * In fading, 0.3 dB changes the BLER by only a tenth or so, and telling that from chance would take
 * over ten thousand blocks. But the seed fixes the channels and the noise, so a count can be
 * compared with the one recorded on the same blocks. Another kernel level then changes only blocks
 * within a few hundredths of a dB of failing, either way: if 0.3 dB moves m blocks, its count
 * deviates by about sqrt(m) / 2. Each point has enough blocks for an m of 8 or more, which is over
 * five such deviations.
 *
 * If the receiver gets better, or ltea-sim draws its random numbers in another order, record the
 * count that the failure prints.
 */
#ifndef LTEA_PROGRAMS_SENSITIVITY_H
#define LTEA_PROGRAMS_SENSITIVITY_H

#include "programs/run.h"

typedef struct curve_point {
    const char *options;
    double snr_db;
    unsigned n_blocks;
    unsigned n_lost; /* As recorded, with the default seed. */
    double growth;   /* The factor by which 0.3 dB less SNR raises the BLER here. */
} curve_point;

/* Runs `ltea-sim SCENARIO OPTIONS` at a point, and checks and returns the count of lost blocks. */
double expect_point(const char *scenario, const curve_point *point);

/* Also checks that the point has the BLER that the manual gives for its SNR. */
void expect_figure(const char *scenario, const curve_point *point, double bler);

#endif
