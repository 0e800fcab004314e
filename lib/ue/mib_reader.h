/* The fourth stage of the cell search: the MIB, without which a candidate is not a cell. */
#ifndef LTEA_UE_MIB_READER_H
#define LTEA_UE_MIB_READER_H

#include "ue/centre.h"

#include <lteaphy/pbch.h>

typedef struct mib_reader {
    ltea_front_end *front_end;
    ltea_pbch_receiver *receiver;
    ltea_cf32 grid[LTEA_MAX_RX * CENTRE_GRID];
} mib_reader;

void ltea_mib_reader_prepare(mib_reader *self, unsigned n_rx, ltea_status *status);
void ltea_mib_reader_release(mib_reader *self);

/* Completes the candidate, and sets its `n_frames` to 0 if it has no MIB. */
ltea_status ltea_read_mib(mib_reader *self, centre *signal, cell_candidate *candidate);

/* Returns the MIB of one of a complete candidate's frames, counted from its start. */
ltea_mib ltea_candidate_mib(const cell_candidate *candidate, size_t frame);

#endif
