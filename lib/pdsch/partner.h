/*
 * Finds the other user of mode 5, of whom the DCI says nothing but a power offset.
 *
 * Blind detection is by maximum likelihood, in two steps. The first takes the other user's symbols
 * to be Gaussian, and scores its absence and each of its possible precoders in every resource
 * block. Allocations come in runs, so the Viterbi algorithm picks the best sequence, with a penalty
 * for each change. The second step compares the exact likelihoods of the four constellations, over
 * all blocks together. The other user is taken to have our power.
 */
#ifndef LTEA_PDSCH_PARTNER_H
#define LTEA_PDSCH_PARTNER_H

#include "pdsch/observer.h"

/*
 * Takes the grant's partner if it has one, and otherwise detects one in the observation. Outside
 * mode 5, or without either, there is none.
 */
ltea_status ltea_find_partner(element_observer *observer, const pdsch_request *request,
                              bool any_pmi, other_user *other);

/* Whether the other user is in any of our resource blocks. */
bool ltea_partner_is_present(const other_user *other);

#endif
