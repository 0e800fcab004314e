/* The synchroniser's step for echoes that come later than the estimator usually looks. */
#ifndef LTEA_PUSCH_ACQUIRE_ECHOES_H
#define LTEA_PUSCH_ACQUIRE_ECHOES_H

#include "pusch/acquisition.h"

/* Widens the estimator's range of delays if there are echoes beyond it, and leaves the estimate so.
 */
ltea_status ltea_seek_echoes(acquisition *now);

#endif
