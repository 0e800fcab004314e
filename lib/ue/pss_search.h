/* The first stage of the cell search: the times and frequencies at which a PSS may lie. */
#ifndef LTEA_UE_PSS_SEARCH_H
#define LTEA_UE_PSS_SEARCH_H

#include "ue/centre.h"

enum {
    MAX_PSS_PEAKS = 64
};

typedef struct pss_peak {
    alignment place; /* `start` is the first sample after the prefix of the first PSS. */
    unsigned sector;
    float score;
} pss_peak;

typedef struct pss_search {
    double max_clock_error;
    ltea_fft *forward, *inverse;
    ltea_cf32
        *templates;     /* `[sector][bin]`: the PSS's spectrum, twice over so that it can slide. */
    ltea_cf32 *spectra; /* `[rx][block][bin]` */
    ltea_cf32 *in, *out;
    float *weights; /* `[rx][sample]`: one over the energy of the symbol that starts there. */
    float *scores;  /* `[sample]`: the normalised correlation, for one sector and frequency. */
    float *folded;  /* `[sample of a half-frame]`: its sum over the half-frames. */
    pss_peak peaks[MAX_PSS_PEAKS]; /* The result, the highest first. */
    size_t n_peaks;
} pss_search;

void ltea_pss_search_prepare(pss_search *self, const ltea_cell_search_config *config,
                             ltea_status *status);
void ltea_pss_search_release(pss_search *self);

/* Lists the highest peaks within `reach_hz` of a frequency, however low they are. */
void ltea_find_pss(pss_search *self, const centre *signal, double middle_hz, double reach_hz);

#endif
