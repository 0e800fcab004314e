/* Transport block sizes on several layers, beyond the columns of the table for one layer. */
#ifndef LTEA_STANDARD_TBS_LAYERS_H
#define LTEA_STANDARD_TBS_LAYERS_H

#include <stddef.h>

/* Translates a size for one layer to 2, 3 or 4 layers. Returns 0 if the standard lists none. */
size_t ltea_translate_tbs(size_t n_bits, unsigned n_layers);

#endif
