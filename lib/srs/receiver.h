/* The inside of an SRS receiver. receiver.c fills it, and report.c answers the host from it. */
#ifndef LTEA_SRS_RECEIVER_H
#define LTEA_SRS_RECEIVER_H

#include "srs/comb.h"

struct ltea_srs_receiver {
    srs_cell cell;
    ltea_ofdm *ofdm;
    ltea_cf32 *grid;     /* [rx][symbol][subcarrier], if the host gives samples. */
    ltea_cf32 *elements; /* [rx][element]: one comb over its base sequence. */
    ltea_cf32 *ramp;     /* [subcarrier]: the phases of one tap. */
    comb_workspace work;

    /* The latest subframe. */
    size_t n_users, n_combs;
    srs_plan plans[LTEA_SRS_MAX_USERS];
    srs_comb *combs;
};

#endif
