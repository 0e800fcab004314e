/*
 * Combines the transmissions of a block without knowing their redundancy versions (RVs), or where
 * a new block starts, since a recording of the uplink holds no grants.
 *
 * Uplink HARQ is synchronous: in FDD a block is sent again after 8 ms. A subframe that fails alone
 * is combined with the latest 1, 2 and up to 7 failed subframes of its process, under each likely
 * sequence of RVs, until the CRC holds. If none does, the failed subframes just before it are tried
 * whatever their timing, for TTI bundles, TDD and files that were cut together.
 *
 * Each trial starts from an empty soft buffer and receives
 * the kept samples again, so a wrong guess or another block's subframe spoils only that trial.
 */
#ifndef LTEA_IQ_PUSCH_HARQ_H
#define LTEA_IQ_PUSCH_HARQ_H

#include "iq/pusch_decoder.h"

typedef struct harq_history harq_history;

/* The decoder must outlive the history. */
harq_history *history_create(pusch_decoder *decoder);
void history_destroy(harq_history *history);

/*
 * Takes over the next subframe of the stream and its verdict alone, which combining may improve.
 * Then call history_take() until it returns false.
 */
void history_add(harq_history *history, finding found, verdict outcome);

/*
 * Gives up the oldest subframe's verdict, unless a later transmission may still reveal its RV.
 * Every subframe that starts before sample `searched` has been added; INT64_MAX is the stream's
 * end.
 */
bool history_take(harq_history *history, int64_t searched, verdict *outcome);

#endif
