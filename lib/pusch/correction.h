/* Takes a DC offset and a frequency offset out of one user's part of a resource grid. */
#ifndef LTEA_PUSCH_CORRECTION_H
#define LTEA_PUSCH_CORRECTION_H

#include "pusch/dc_offset.h"
#include "pusch/ici.h"
#include "pusch/plan.h"

/* A grid, and what is wrong with it. */
typedef struct impaired_grid {
    const ltea_cf32 *values; /* [rx][symbol][subcarrier] */
    fft_window window;
    dc_offset dc[LTEA_MAX_RX];
    double offset_hz; /* Beyond what the window has removed. It turns each symbol. */
    bool has_ici;     /* Whether it also causes ICI, as it does unless the grid is simulated. */
} impaired_grid;

typedef struct grid_corrector {
    ici_canceller ici;
    ltea_cf32 *dc_spectrum; /* [subcarrier] */
    ltea_cf32 *corrected;   /* [rx][symbol][subcarrier], valid only in the allocation. */
} grid_corrector;

/* `self` starts zeroed. The status is sticky, as for ltea_allocate(). */
void ltea_corrector_prepare(grid_corrector *self, const pusch_setup *setup, ltea_status *status);
void ltea_corrector_release(grid_corrector *self);

/*
 * Corrects the listed symbols of the allocation, and returns the grid that holds them: the input
 * itself if nothing is wrong with it, and otherwise the corrector's, whose other symbols stay.
 */
const ltea_cf32 *ltea_correct_symbols(grid_corrector *self, const pusch_plan *plan,
                                      const impaired_grid *grid, const unsigned *symbols,
                                      size_t n_symbols);

#endif
