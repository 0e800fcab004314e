/*
 * The PRACH detector's stages, and the loop that runs them:
 *
 *     decimate -> whiten -> correlate -> threshold -> find the zone -> cancel
 *                   ^                                                    |
 *                   +----------------------------------------------------+
 */
#ifndef LTEA_PRACH_CHAIN_H
#define LTEA_PRACH_CHAIN_H

#include "prach/canceller.h"

enum {
    MAX_ARRIVALS = 2 * LTEA_PRACH_PREAMBLES
};

typedef struct prach_chain {
    prach_plan plan;
    prach_band band;
    prach_spectra spectra;
    prach_correlator correlator;
    prach_canceller canceller;
    ltea_cf32 *saved_samples; /* The band's, from before a trial. */
    prach_arrival *arrivals, *saved_arrivals;
    size_t n_arrivals;
} prach_chain;

/* The plan must be set. The status is sticky; release the chain even after a failure. */
void ltea_prach_chain_prepare(prach_chain *chain, ltea_status *status);
void ltea_prach_chain_release(prach_chain *chain);

/* Lists the arrivals in the band's samples. Afterwards the spectra hold what is left: the noise. */
void ltea_prach_find_arrivals(prach_chain *chain);

#endif
