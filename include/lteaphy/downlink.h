/**
 * @file
 * What all downlink channels share: the cell-specific reference signals (CRS; TS 36.211, 6.10.1),
 * and a received subframe with its channel estimate.
 *
 * To transmit, clear a grid of `[port][symbol][subcarrier]`, let each signal and channel write its
 * own elements, and modulate it with ltea_ofdm_modulate() and no half-subcarrier shift. The CRS has
 * a magnitude of 1, and all powers are relative to it.
 *
 * @code
 * memset(grid, 0, n_grid * sizeof *grid);
 * ltea_crs_map(&cell, subframe, grid, n_grid);
 * @endcode
 */
#ifndef LTEA_DOWNLINK_H
#define LTEA_DOWNLINK_H

#include <lteaphy/cell.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Writes the CRS of all the cell's ports, and leaves the other elements as they are.
 *
 * @param cell      The cell.
 * @param subframe  0 to 9. In TDD it is a downlink or special subframe.
 * @param grid      `[port][symbol][subcarrier]`.
 * @param n_grid    Its length: at least n_ports * ltea_numerology::n_elements.
 */
LTEA_API ltea_status ltea_crs_map(const ltea_cell *cell, unsigned subframe, ltea_cf32 *grid,
                                  size_t n_grid);

/**
 * A received subframe and its channel, which is what the receiver of every downlink channel takes.
 * The model is grid = channel * sent + noise, with white noise of one variance on all antennas. A
 * host may fill it in with its own estimates, or with the truth in a simulation.
 */
typedef struct ltea_downlink_observation {
    size_t size;              /**< Set by ltea_downlink_observation_init(). */
    unsigned subframe;        /**< 0 to 9. Default 0. */
    unsigned n_rx;            /**< Receive antennas, 1 to 8. Default 1. */
    const ltea_cf32 *grid;    /**< `[rx][symbol][subcarrier]`, over the cell's bandwidth. */
    size_t n_grid;            /**< Its length: n_rx * ltea_numerology::n_elements. */
    const ltea_cf32 *channel; /**< `[rx][port][symbol][subcarrier]`, as the CRS sees it. */
    size_t n_channel;         /**< Its length: n_ports * n_grid. */
    float noise_variance;     /**< Per resource element, 0 to 1e24. Default 1. */
    float channel_error;      /**< The variance of each value of `channel`, 0 to 1e24. Default 0. */
} ltea_downlink_observation;

/** Sets the defaults. */
LTEA_API ltea_status ltea_downlink_observation_init(ltea_downlink_observation *observation,
                                                    size_t size);

#ifdef __cplusplus
}
#endif

#endif
