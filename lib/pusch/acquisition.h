/*
 * The state that the synchroniser's steps share: a source grid, the corrections that are being
 * tried on it, and the channel estimate that they lead to.
 */
#ifndef LTEA_PUSCH_ACQUISITION_H
#define LTEA_PUSCH_ACQUISITION_H

#include "pusch/correction.h"
#include "pusch/equalizer.h"

/* A correction is made if it removes this share of the noise, which is worth 0.09 dB. */
#define WORTHWHILE_SHARE 0.02

typedef struct synchroniser {
    ltea_ofdm *ofdm;
    ltea_cf32 *demodulated; /* [rx][symbol][carrier's subcarrier] */
    grid_corrector corrector;
    ltea_cf32 *prefix_tone; /* Scratch for ltea_correlate_prefixes(). */
    /* [slot][rx][column][subcarrier]: each slot's channel without late echoes, and with them. */
    ltea_cf32 *direct_channel, *echo_channel;
} synchroniser;

/* The stages with which a correction is tried. */
typedef struct later_stages {
    dmrs_estimator *estimator;
    symbol_observer *observer;
    subframe_equalizer *equalizer;
} later_stages;

typedef struct synchronised {
    const ltea_cf32 *grid; /* Corrected, and valid only in the allocation. */
    float gain;            /* Brings it to about unit peak. */
    double removed_hz;  /* The frequency offset that it no longer has; the report has the rest. */
    dmrs_report report; /* After the gain. */
} synchronised;

typedef struct acquisition {
    synchroniser *buffers;
    later_stages probes;
    const pusch_plan *plan;
    const ltea_pusch_knowledge *known;
    const ltea_cf32 *samples; /* [rx][sample], or NULL if the host gave a grid. */
    impaired_grid source;
    synchronised *result; /* Of the latest try. */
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

/* Does that, and returns what the observer needs to fetch them. */
link_state ltea_acquire_state(const acquisition *now);

/* Whether the noise has risen by more than its estimate scatters when the same DMRS are corrected.
 */
bool ltea_acquire_is_noisier(const acquisition *now, double noise_before);

/* The power per resource element in the resource blocks next to ours, summed over both sides. */
double ltea_acquire_power_beside(const acquisition *now);

#endif
