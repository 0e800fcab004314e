/* Runs a request through a receiver's stages. */
#ifndef LTEA_PUSCH_CHAIN_H
#define LTEA_PUSCH_CHAIN_H

#include "pusch/receiver.h"
#include "pusch/report.h"
#include "pusch/request.h"

#include <lteaphy/aggregation.h>

/* One carrier's subframe on its way. The caller sets the first two members. */
typedef struct reception {
    ltea_pusch_receiver *receiver;
    request request;
    link_state state;
    measurements measured;
} reception;

/*
 * The stages before the equaliser. These may still refuse a signal or a covariance, so every
 * carrier goes through them before any goes further. They write nothing of the host's.
 */
ltea_status ltea_chain_acquire(reception *subframe);

/* The others, for one carrier or for those whose codewords are mixed. */
ltea_status ltea_chain_detect(reception *subframes, size_t n_carriers, ltea_mixing mixing);

#endif
