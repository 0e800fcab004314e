#include "downlink/crs.h"

#include "base/check.h"
#include "sequence/gold.h"

#include <lteaphy/downlink.h>

#include <math.h>

enum {
    /* The sequence is defined for this many resource blocks, and a cell takes its middle. */
    SEQUENCE_PRB = 110
};

void ltea_crs_values(const cell_subframe *frame, unsigned symbol, ltea_cf32 *values)
{
    const ltea_cell *const cell = &frame->cell;
    const unsigned per_slot = symbols_per_slot(cell->cyclic_prefix);
    const unsigned slot = LTEA_SLOTS * frame->subframe + symbol / per_slot;
    const uint32_t c_init =
        1024 * (7 * (slot + 1) + symbol % per_slot + 1) * (2 * cell->cell_id + 1) +
        2 * cell->cell_id + (cell->cyclic_prefix == LTEA_CP_NORMAL);
    uint8_t c[4 * SEQUENCE_PRB / 8];
    ltea_gold_bytes(c_init, 0, c, sizeof c);
    const float levels[2] = {(float)M_SQRT1_2, -(float)M_SQRT1_2};
    for (unsigned m = 0; m < 2 * frame->carrier.n_prb; m++) {
        const unsigned index = m + SEQUENCE_PRB - frame->carrier.n_prb;
        const unsigned pair = (unsigned)c[index / 4] >> 2 * (index % 4);
        values[m] = (ltea_cf32){levels[pair & 1], levels[pair >> 1 & 1]};
    }
}

ltea_status ltea_crs_map(const ltea_cell *cell, unsigned subframe, ltea_cf32 *grid, size_t n_grid)
{
    cell_subframe frame;
    LTEA_TRY(ltea_read_cell_subframe(cell, subframe, &frame));
    const ltea_numerology *const carrier = &frame.carrier;
    LTEA_REQUIRE_OUTPUT(grid, n_grid, frame.cell.n_ports * carrier->n_elements);
    for (unsigned symbol = 0; symbol < frame.n_symbols; symbol++) {
        ltea_cf32 values[MAX_CRS_VALUES];
        if (crs_mask(&frame.cell, frame.cell.n_ports, symbol) == 0) {
            continue;
        }
        ltea_crs_values(&frame, symbol, values);
        for (unsigned port = 0; port < frame.cell.n_ports; port++) {
            const int offset = crs_offset(&frame.cell, port, symbol);
            ltea_cf32 *const row =
                grid + port * carrier->n_elements + (size_t)symbol * carrier->n_subcarriers;
            for (size_t m = 0; offset != NO_CRS && m < 2 * (size_t)carrier->n_prb; m++) {
                row[CRS_SPACING * m + (size_t)offset] = values[m];
            }
        }
    }
    return LTEA_OK;
}
