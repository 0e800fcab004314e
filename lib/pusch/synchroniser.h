/*
 * The first stage: from samples or a grid to a corrected grid, and to the estimate that goes with
 * it.
 *
 * The estimator follows a small timing or frequency offset, but cannot undo the interference that
 * it causes. So the DMRS are estimated as they come, and again for each correction that the
 * estimate calls for; a clean subframe calls for none. The data symbols are corrected once, at the
 * end.
 */
#ifndef LTEA_PUSCH_SYNCHRONISER_H
#define LTEA_PUSCH_SYNCHRONISER_H

#include "pusch/acquisition.h"

/* `self` starts zeroed, and must be released even if this fails. */
ltea_status ltea_synchroniser_prepare(synchroniser *self, const pusch_setup *setup);
void ltea_synchroniser_release(synchroniser *self);

/*
 * Starts from `samples`, or if those are NULL from `grid`. It tries its corrections with the later
 * stages in `probes`, and leaves their estimator with the estimate of the result.
 */
ltea_status ltea_synchronise(synchroniser *self, const later_stages *probes, const pusch_plan *plan,
                             const ltea_cf32 *samples, const ltea_cf32 *grid,
                             const ltea_pusch_knowledge *known, synchronised *result);

#endif
