/*
 * Gathers one OFDM symbol's elements, and gives them the channel that the layers have gone through:
 * that of the ports, times the precoder and the power. A symbol's worth stays in the cache.
 */
#ifndef LTEA_PDSCH_OBSERVER_H
#define LTEA_PDSCH_OBSERVER_H

#include "datapath/noise_weights.h"
#include "pdsch/precoder.h"
#include "pdsch/request.h"

/* The other user of mode 5, whose channel is the second column. */
typedef struct other_user {
    int8_t pmi[LTEA_MAX_PRB]; /* Or LTEA_NO_PARTNER. */
    float amplitude;          /* Relative to ours. */
    ltea_modulation modulation;
} other_user;

typedef struct element_observer {
    precoder_set precoders;
    ltea_cf32 *ports;    /* `[port][element]`: one antenna's channels before the precoder. */
    ltea_cf32 *received; /* The output: `[rx][element]`, */
    ltea_cf32 *channel;  /* and `[rx][column][element]`. */
} element_observer;

/* `self` starts zeroed. The status is sticky, as for ltea_allocate(). */
void ltea_pdsch_observer_prepare(element_observer *self, const pdsch_setup *setup,
                                 ltea_status *status);
void ltea_pdsch_observer_release(element_observer *self);

/* Returns the variance of the noise, plus what the channel's error adds to it. */
float ltea_pdsch_noise(const pdsch_request *request);

/*
 * Observes a symbol, whose width may be 0, or copies it from the host's data and channel. `other`
 * is read in mode 5 only. Refuses values that are not finite.
 */
ltea_status ltea_pdsch_observe(element_observer *self, const pdsch_request *request,
                               const other_user *other, unsigned symbol, observed_symbol *observed);

#endif
