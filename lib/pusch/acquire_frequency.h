/*
 * The synchroniser's steps for frequency offsets. Each leaves the estimate at its choice.
 * offset_choice.h explains the measurements.
 */
#ifndef LTEA_PUSCH_ACQUIRE_FREQUENCY_H
#define LTEA_PUSCH_ACQUIRE_FREQUENCY_H

#include "pusch/acquisition.h"

/*
 * All users are corrected by one user's offset. That is the first, unless it is much weaker than
 * another: one that missed its grant and sent nothing would give them all a random offset.
 */
ltea_status ltea_choose_reference_user(acquisition *now);

/* Demodulates again at the offset of the whole band, if that keeps stronger users out of ours. */
ltea_status ltea_follow_neighbours(acquisition *now);

/* Finds the reference user's frequency offset, and corrects it if that is needed or worthwhile. */
ltea_status ltea_correct_frequency(acquisition *now);

/* After a hop, finds the other users' offsets from their data, and gives them to the estimator. */
ltea_status ltea_find_hop_offsets(const acquisition *now);

#endif
