/*
 * The two stages that undo the spreading of TS 36.211, 5.4: in frequency, and then in time.
 *
 *     ltea_pucch_remove_sequences(setup, family, resource, &elements, &symbols);   for each block
 *     rows = ltea_pucch_remove_covers(plan, n_ports, &symbols, &merged);
 */
#ifndef LTEA_PUCCH_DESPREAD_H
#define LTEA_PUCCH_DESPREAD_H

#include "pucch/block.h"

/*
 * Removes the base sequence and each symbol's cyclic shift, which moves our user to shift 0 and
 * leaves the orthogonal cover code (OCC). `symbols` may be the same block as `elements`.
 */
void ltea_pucch_remove_sequences(const pucch_setup *setup, pucch_family family,
                                 const slot_resource *resource, const slot_block *elements,
                                 slot_block *symbols);

/*
 * Returns blocks with one row for each different set of twelve values that was sent. Formats 1 and
 * 3 are correlated with our cover code, which removes the users of the other codes and keeps the
 * noise variance. That gives PILOT_ROW and DATA_ROW, which are stored in `merged`. Format 2 has no
 * cover code, so its rows are the `symbols` themselves.
 */
const subframe_blocks *ltea_pucch_remove_covers(const pucch_plan *plan, size_t n_ports,
                                                const subframe_blocks *symbols,
                                                subframe_blocks *merged);

/* Likewise returns the channel of each of those rows: its mean over the row's symbols. */
const subframe_blocks *ltea_pucch_average_channel(const pucch_plan *plan, size_t n_ports,
                                                  const subframe_blocks *by_symbol,
                                                  subframe_blocks *averaged);

#endif
