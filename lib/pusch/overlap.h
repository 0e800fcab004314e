/* Refuses a request whose outputs lie on its inputs, or on each other. */
#ifndef LTEA_PUSCH_OVERLAP_H
#define LTEA_PUSCH_OVERLAP_H

#include "pusch/request.h"

/* Call it once every length in the request has been checked. */
ltea_status ltea_request_check_overlap(const request *self);

#endif
