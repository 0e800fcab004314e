/*
 * The third stage of the search: from the impulse responses under a hypothesis, how significant it
 * is, and how far its start and frequency offset are from the signal's.
 */
#ifndef LTEA_PUSCH_SEARCH_FIT_H
#define LTEA_PUSCH_SEARCH_FIT_H

#include "pusch/search_taps.h"

typedef struct search_fit {
    search_hypothesis place; /* Corrected by this fit. */
    double significance;     /* See search_statistics.h. */
    double slot_significance[LTEA_SLOTS];
    double slot_energy[LTEA_SLOTS]; /* As search_taps::energy. */
    double snr;                     /* Per resource element and antenna, as a ratio. */
    double offset_deviation_hz;     /* The standard deviation of place.offset_hz. */
    /* From the phase between the slots: precise, but only modulo 2 kHz, and void with hopping. */
    double aliased_offset_hz;
} search_fit;

search_fit ltea_search_fit(const search_target *target, const search_taps *taps,
                           const search_hypothesis *place);

#endif
