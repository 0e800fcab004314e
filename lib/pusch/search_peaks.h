/* Picks the peaks from the output of the search's correlator. */
#ifndef LTEA_PUSCH_SEARCH_PEAKS_H
#define LTEA_PUSCH_SEARCH_PEAKS_H

#include "pusch/search_target.h"

enum {
    MAX_PEAKS = 10, /* That one scan passes on. */
    MAX_OFFSETS = 9 /* That one scan tries. */
};

typedef struct search_peak {
    search_hypothesis place;
    float evidence; /* Of both slots if they are equal, falling to half if only one has any. */
    bool lopsided;  /* See LOPSIDED_SHARE. */
} search_peak;

typedef struct peak_picker {
    const search_target *target;
    double samples_per_lag;
    float threshold, run_threshold; /* For the evidence of one lag, and the mean of RUN_LAGS. */
    search_peak peaks[LTEA_FRAME_SUBFRAMES * MAX_OFFSETS];
    size_t n_peaks;
} peak_picker;

/* The evidence for one subframe number and frequency offset, at each lag of a scan. */
typedef struct evidence_row {
    search_hypothesis place; /* Of lag 0. */
    const float *first_slot;
    const float *both_slots; /* RUN_LAGS zeros follow it. */
    size_t n_lags;           /* A multiple of 16. */
    float largest;           /* In both_slots. */
} evidence_row;

/* For a correlation over `n_subcarriers`, with `lags_per_symbol` lags in a symbol. */
void ltea_search_peaks_prepare(peak_picker *self, const search_target *target, size_t n_subcarriers,
                               size_t lags_per_symbol);

/* Notes the row's highest peak, if it has one. */
void ltea_search_peaks_add(peak_picker *self, const evidence_row *row);

/* Ends a scan: gives its strongest distinct peaks in order, and returns their number. */
size_t ltea_search_peaks_take(peak_picker *self, search_hypothesis places[MAX_PEAKS]);

#endif
