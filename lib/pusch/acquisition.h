/*
 * The state that the synchroniser's steps share: a source grid, the corrections that are being
 * tried on it, and the channel estimate that they lead to.
 */
#ifndef LTEA_PUSCH_ACQUISITION_H
#define LTEA_PUSCH_ACQUISITION_H

#include "pusch/receiver.h"

/* A correction is made if it removes this share of the noise, which is worth 0.09 dB. */
#define WORTHWHILE_SHARE 0.02

typedef struct acquisition {
    ltea_pusch_receiver *receiver;
    reception *subframe;
    const ltea_cf32 *samples; /* [rx][sample], or NULL if the host gave a grid. */
    impaired_grid source;
} acquisition;

/* Makes a new source grid from the samples. */
ltea_status ltea_acquire_demodulate(acquisition *now, fft_window window);

/*
 * Corrects the DMRS of the source, and estimates the channel from them. `offset_hz` includes what
 * the window has removed; `has_ici` is as in impaired_grid.
 */
ltea_status ltea_acquire_estimate(acquisition *now, double offset_hz, bool has_ici);

/* Gives the data symbols the corrections of the latest estimate. */
void ltea_acquire_correct_data(const acquisition *now);

/* Whether the noise has risen by more than its estimate scatters when the same DMRS are corrected.
 */
bool ltea_acquire_is_noisier(const acquisition *now, double noise_before);

/* The power per resource element in the resource blocks next to ours, summed over both sides. */
double ltea_acquire_power_beside(const acquisition *now);

/* The steps that choose a correction. Each leaves the estimate at its choice. */

/* Demodulates again at the offset of the whole band, if that keeps stronger users out of ours. */
ltea_status ltea_follow_neighbours(acquisition *now);

/* Finds our own frequency offset, and corrects it if that is needed or worthwhile. */
ltea_status ltea_correct_frequency(acquisition *now);

/* Widens the estimator's range of delays, if there are echoes beyond it. */
ltea_status ltea_seek_echoes(acquisition *now);

#endif
