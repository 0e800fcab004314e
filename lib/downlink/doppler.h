/*
 * The time half of the CRS estimator. The channel turns at a frequency offset, and on top of that
 * it fades with the classical Doppler spectrum. Both are chosen by their likelihood in each
 * subframe. The eigenvectors of the fading's correlation across a port's CRS symbols are its modes:
 * roughly the mean, the slope and the curvature. They are independent, so each takes its own Wiener
 * gain, and each has a fixed shape over all the symbols.
 */
#ifndef LTEA_DOWNLINK_DOPPLER_H
#define LTEA_DOWNLINK_DOPPLER_H

#include "downlink/paths.h"

enum {
    N_DOPPLERS = 9,
    MAX_SYMBOLS = 14,
    N_PORT_PAIRS = LTEA_MAX_PORTS / 2 /* The ports of a pair have their CRS in the same symbols. */
};

typedef struct fading_modes {
    double eigenvalues[MAX_PORT_ROWS];           /* Largest first. They add up to the rows. */
    float vectors[MAX_PORT_ROWS][MAX_PORT_ROWS]; /* [mode][row] */
    float shapes[MAX_SYMBOLS][MAX_PORT_ROWS];    /* [symbol][mode]: `vectors`, interpolated. */
} fading_modes;

/* [prefix][pair][rows - 1][Doppler]. DwPTS has only the first rows. */
typedef struct mode_tables {
    fading_modes modes[2][N_PORT_PAIRS][MAX_PORT_ROWS][N_DOPPLERS];
} mode_tables;

typedef struct crs_motion {
    double measured_hz; /* The most probable frequency offset. */
    double followed_hz; /* The same, or 0 if that explains the CRS about as well. */
    double doppler_hz;
    const fading_modes *modes[N_PORT_PAIRS];
    ltea_cf32 turns[MAX_SYMBOLS]; /* The phase of `followed_hz` in each symbol. */
    double snr[MAX_FOUND];        /* A path's power in one series, over the noise. */
} crs_motion;

ltea_status ltea_tabulate_modes(mode_tables *tables);

void ltea_measure_motion(const mode_tables *tables, const crs_pilots *pilots,
                         const crs_paths *paths, crs_motion *motion);

#endif
