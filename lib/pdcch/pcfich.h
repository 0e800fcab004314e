/* The physical control format indicator channel (TS 36.211, 6.7 and TS 36.212, 5.3.4). */
#ifndef LTEA_PDCCH_PCFICH_H
#define LTEA_PDCCH_PCFICH_H

#include "downlink/observation.h"

/* Does the work of ltea_pcfich_receive(). */
ltea_status ltea_detect_cfi(const downlink_view *view, unsigned *cfi, float *llr);

#endif
