/* Repeats the second and third stages of the search on each peak, until its place has settled. */
#ifndef LTEA_PUSCH_SEARCH_REFINE_H
#define LTEA_PUSCH_SEARCH_REFINE_H

#include "pusch/search_correlator.h"
#include "pusch/search_fit.h"

enum {
    MAX_FITS = MAX_PEAKS + 1 /* From one scan: its peaks, and a predicted subframe. */
};

/*
 * Refines up to MAX_FITS places from one scan, which are therefore rivals. Those that fall far
 * behind the best, or short of `least_significance`, are dropped. Returns the number of fits.
 */
size_t ltea_search_refine(const search_target *target, search_demodulator *demodulator,
                          const search_stream *stream, const search_hypothesis *places,
                          size_t n_places, double least_significance, search_fit fits[MAX_FITS]);

#endif
