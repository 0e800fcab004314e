/* What the commands of all downlink channels share. */
#ifndef LTEA_OCTAVE_DOWNLINK_H
#define LTEA_OCTAVE_DOWNLINK_H

#include "command.h"

/* Checks a cell, and returns its carrier. */
ltea_numerology carrier_of(const ltea_cell *cell);

/* Reads an optional argument: the grid of a cell's ports that a channel is to be written into. */
buffer read_cell_grid(argument input, const ltea_cell *cell);

const ltea_downlink_observation *read_observation(argument input, const ltea_cell *cell);

#endif
