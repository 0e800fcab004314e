/* One downlink subframe of a checked cell, and the places of its CRS (TS 36.211, 6.10.1.2). */
#ifndef LTEA_STANDARD_CELL_H
#define LTEA_STANDARD_CELL_H

#include "standard/carrier.h"

#include <lteaphy/cell.h>

enum {
    CRS_SPACING =
        6, /* A port's cell-specific reference signal (CRS) is on every sixth subcarrier. */
    NO_CRS = -1
};

typedef struct cell_subframe {
    ltea_cell cell;
    ltea_numerology carrier; /* At the standard sample rate. */
    unsigned subframe;
    ltea_subframe_kind kind;
    unsigned n_symbols; /* Those that the downlink has: all, or DwPTS. */
} cell_subframe;

/* Checks a host's cell, and copies it at its full size. */
ltea_status ltea_read_cell(const ltea_cell *cell, ltea_cell *copy);

/* The same with a subframe number. An uplink subframe of TDD is refused by name. */
ltea_status ltea_read_cell_subframe(const ltea_cell *cell, unsigned subframe, cell_subframe *self);

/* Subframes 1 and 6 of TDD have the PSS in their third symbol, even when 6 is not special. */
static inline bool has_tdd_pss(const cell_subframe *frame)
{
    return frame->cell.duplex == LTEA_DUPLEX_TDD && frame->subframe % 5 == 1;
}

/* Returns the lowest subcarrier of a port's CRS in a symbol of the subframe, or NO_CRS. */
static inline int crs_offset(const ltea_cell *cell, unsigned port, unsigned symbol)
{
    const unsigned per_slot = symbols_per_slot(cell->cyclic_prefix);
    const unsigned l = symbol % per_slot;
    if (port < 2 ? l != 0 && l != per_slot - 3 : l != 1) {
        return NO_CRS;
    }
    const unsigned v = 3 * (port + (port < 2 ? l != 0 : symbol / per_slot));
    return (int)((v + cell->cell_id) % CRS_SPACING);
}

/* Returns a mask of the 12 subcarriers of a resource block, set where any of `n_ports` has CRS. */
static inline unsigned crs_mask(const ltea_cell *cell, unsigned n_ports, unsigned symbol)
{
    unsigned mask = 0;
    for (unsigned port = 0; port < n_ports; port++) {
        const int offset = crs_offset(cell, port, symbol);
        mask |= offset != NO_CRS ? (1U | 1U << CRS_SPACING) << offset : 0;
    }
    return mask;
}

/* The PDSCH's power in symbols with CRS over that in the others (TS 36.213, Table 5.2-1). */
static inline double crs_symbol_power(const ltea_cell *cell, unsigned p_b)
{
    return (5 - p_b) / (cell->n_ports == 1 ? 5.0 : 4.0);
}

#endif
