/* Options that describe a downlink cell, shared by ltea-sim and ltea-iq. */
#ifndef LTEA_COMMON_CELL_OPTIONS_H
#define LTEA_COMMON_CELL_OPTIONS_H

#include "common/frame_options.h"
#include "common/link_options.h"

#include <lteaphy/cell.h>

/* --cell-id, --tx and the PHICH. A command lists carrier_options and frame_options beside them. */
extern const option downlink_cell_options[];

/*
 * Reads those three tables. Without --bandwidth, the cell is the narrowest that has `min_prb`
 * resource blocks. Without --tx, it has `usual_ports`.
 */
ltea_cell read_downlink_cell(command_line *line, unsigned min_prb, unsigned usual_ports);

#endif
