/*
 * The stage that takes bursts and spurs out of a resource block, before it is de-spread.
 *
 *     ltea_pucch_excise(setup, to_shifts, family, resource, &block, &blanked);
 */
#ifndef LTEA_PUCCH_EXCISION_H
#define LTEA_PUCCH_EXCISION_H

#include "pucch/block.h"

/*
 * Scales down any symbol that is far stronger than the slot's others, and projects out narrowband
 * interference. `block` holds the resource elements as received, with a peak of at most 1, and is
 * changed in place. `blanked` receives the symbols' worth that an antenna lost, at most: 0 to 2.
 */
void ltea_pucch_excise(const pucch_setup *setup, const basis *to_shifts, pucch_family family,
                       const slot_resource *resource, slot_block *block, float *blanked);

#endif
