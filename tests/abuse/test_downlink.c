/* The cell, and what all downlink channels share. */
#include "abuse/trial.h"

enum {
    GRID = 72 * 14
};

TEST(cells_and_their_reference_signals)
{
    DEFAULTS(ltea_cell, cell);
    cell.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    cell.n_ports = 2;
    TRY(ltea_cell_symbols(STRUCT(ltea_cell, cell), NUMBER(1), ONE(unsigned)));
    TRY(ltea_crs_map(STRUCT(ltea_cell, cell), NUMBER(1), OUT(ltea_cf32, 2 * GRID)));
}
