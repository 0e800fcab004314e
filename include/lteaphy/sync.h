/**
 * @file
 * The primary and secondary synchronisation signals (PSS and SSS; TS 36.211, 6.11), which a cell
 * sends twice in each frame on the 62 subcarriers around its centre. cell_search.h receives them.
 *
 * @code
 * for (unsigned subframe = 0; subframe < 10; subframe++) {
 *     memset(grid, 0, n_grid * sizeof *grid);
 *     ltea_sync_map(&cell, subframe, grid, n_grid); // Most subframes have neither signal.
 * }
 * @endcode
 */
#ifndef LTEA_SYNC_H
#define LTEA_SYNC_H

#include <lteaphy/cell.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The size of the synchronisation signals. */
enum {
    LTEA_SYNC_LENGTH = 62 /**< The values of the PSS, and of the SSS. */
};

/**
 * Gives the PSS, a Zadoff-Chu sequence, from its lowest subcarrier up.
 *
 * @param cell_id   0 to 503. Only its remainder by 3 matters.
 * @param values    Receives LTEA_SYNC_LENGTH values of magnitude 1.
 * @param n_values  Its length.
 */
LTEA_API ltea_status ltea_pss_generate(unsigned cell_id, ltea_cf32 *values, size_t n_values);

/**
 * Gives the SSS, from its lowest subcarrier up.
 *
 * @param cell_id   0 to 503.
 * @param subframe  0 or 5.
 * @param values    Receives LTEA_SYNC_LENGTH values, each 1 or -1.
 * @param n_values  Its length.
 */
LTEA_API ltea_status ltea_sss_generate(unsigned cell_id, unsigned subframe, ltea_cf32 *values,
                                       size_t n_values);

/**
 * Writes the synchronisation signals that a subframe has, and leaves the other elements as they
 * are. In FDD both are in subframes 0 and 5. In TDD the SSS is there, and the PSS is in subframes
 * 1 and 6. The standard leaves the antenna open, and this takes that of port 0.
 *
 * @param cell      The cell.
 * @param subframe  0 to 9. In TDD it is a downlink or special subframe.
 * @param grid      `[port][symbol][subcarrier]`.
 * @param n_grid    Its length: at least n_ports * ltea_numerology::n_elements.
 */
LTEA_API ltea_status ltea_sync_map(const ltea_cell *cell, unsigned subframe, ltea_cf32 *grid,
                                   size_t n_grid);

#ifdef __cplusplus
}
#endif

#endif
