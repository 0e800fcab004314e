/* A host's observation of a downlink subframe, checked against its cell. */
#ifndef LTEA_DOWNLINK_OBSERVATION_H
#define LTEA_DOWNLINK_OBSERVATION_H

#include "standard/cell.h"

#include <lteaphy/downlink.h>

typedef struct downlink_view {
    cell_subframe frame;
    ltea_downlink_observation seen;
} downlink_view;

/* Checks all but the arrays' values, of which a channel reads only a few. */
ltea_status ltea_read_observation(const ltea_cell *cell,
                                  const ltea_downlink_observation *observation,
                                  downlink_view *view);

/* These return `[symbol][subcarrier]`. */
static inline const ltea_cf32 *grid_of(const downlink_view *view, size_t rx)
{
    return view->seen.grid + rx * view->frame.carrier.n_elements;
}

static inline const ltea_cf32 *channel_of(const downlink_view *view, size_t rx, size_t port)
{
    return view->seen.channel +
           (rx * view->frame.cell.n_ports + port) * view->frame.carrier.n_elements;
}

#endif
