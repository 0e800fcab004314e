/* The tracker's discriminators: the offsets that the CRS of one subframe still shows. */
#ifndef LTEA_UE_CRS_OFFSETS_H
#define LTEA_UE_CRS_OFFSETS_H

#include "standard/cell.h"

typedef struct measurement {
    double value;
    double variance; /* From the noise alone. It is huge if the CRS shows nothing. */
} measurement;

typedef struct crs_offsets {
    /* How far each slot's CRS stands out, in standard deviations of what noise would give. */
    double presence[LTEA_SLOTS];
    measurement delay_us;     /* The channel's mean delay, within +-5.5. */
    measurement frequency_hz; /* Within +-1000. */
    measurement clock_ppm;
} crs_offsets;

/* `grid` is `[rx][symbol][subcarrier]`. The subframe is taken to be a whole downlink one. */
crs_offsets ltea_measure_crs_offsets(const cell_subframe *frame, size_t n_rx,
                                     const ltea_cf32 *grid);

#endif
