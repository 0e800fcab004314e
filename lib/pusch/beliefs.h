/* The way back from the decoder to the equaliser. */
#ifndef LTEA_PUSCH_BELIEFS_H
#define LTEA_PUSCH_BELIEFS_H

#include "pusch/receiver.h"

/* Nothing is known yet. */
void ltea_beliefs_clear(ltea_pusch_receiver *self, const pusch_plan *plan);

/* Sets a codeword's beliefs: from the payload if it is `certain`, or else from `posterior`. */
ltea_status ltea_beliefs_update(ltea_pusch_receiver *self, const reception *subframe,
                                const codeword_plan *word, bool certain);

/* Turns each carrier's beliefs into priors. */
ltea_status ltea_beliefs_to_priors(const carrier_group *group);

#endif
