/* The third stage of the cell search: a candidate's exact frequency, timing and clock. */
#ifndef LTEA_UE_REFINEMENT_H
#define LTEA_UE_REFINEMENT_H

#include "ue/centre.h"

/*
 * Corrects `candidate->place`, which must hold to 6 kHz and 3 samples. Returns whether the
 * candidate's CRS stands out of the noise.
 */
bool ltea_refine_candidate(centre *signal, double max_clock_error, cell_candidate *candidate);

#endif
