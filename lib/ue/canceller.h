/* The last stage of the cell search: takes what is known of a cell out of the recording. */
#ifndef LTEA_UE_CANCELLER_H
#define LTEA_UE_CANCELLER_H

#include "ue/centre.h"

typedef struct canceller {
    ltea_cf32 *wide; /* A grid of the widest cell, since the PBCH is mapped by the bandwidth. */
    ltea_cf32 sent[LTEA_MAX_PORTS * CENTRE_GRID]; /* `[port][symbol][subcarrier]` */
    ltea_cf32 residual[CENTRE_GRID];              /* What is received, less `model`. */
    ltea_cf32 model[CENTRE_GRID]; /* What is sent, through the paths found so far. */
} canceller;

void ltea_canceller_prepare(canceller *self, ltea_status *status);
void ltea_canceller_release(canceller *self);

/* Subtracts the PSS, the SSS, the CRS and the PBCH of a cell whose MIB is known. */
ltea_status ltea_cancel_cell(canceller *self, centre *signal, const cell_candidate *found);

#endif
