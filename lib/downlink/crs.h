/* The sequence of the cell-specific reference signal (CRS), TS 36.211, 6.10.1.1. */
#ifndef LTEA_DOWNLINK_CRS_H
#define LTEA_DOWNLINK_CRS_H

#include "standard/cell.h"

enum {
    MAX_CRS_VALUES = LTEA_MAX_SUBCARRIERS / CRS_SPACING
};

/* Gives a symbol's 2 n_prb values, which all ports share. crs_offset() says where they lie. */
void ltea_crs_values(const cell_subframe *frame, unsigned symbol, ltea_cf32 *values);

#endif
