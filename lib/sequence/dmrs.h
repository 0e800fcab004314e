/* What the chains need to know of the PUSCH DMRS without generating them. */
#ifndef LTEA_SEQUENCE_DMRS_H
#define LTEA_SEQUENCE_DMRS_H

#include <stddef.h>

/*
 * Returns n_DMRS(2), a layer's cyclic shift in twelfths (TS 36.211, Table 5.5.2.1.1-1). The DCI
 * `field` is 0 to 7, and `layer` 0 to 3.
 */
unsigned ltea_dmrs_layer_shift(unsigned field, size_t layer);

#endif
