/* The cell-specific reference signals of the downlink. */
#include "conformance/cases.h"

ltea_cell case_cell(test_case *c)
{
    ltea_cell cell;
    case_ok(c, ltea_cell_init(&cell, sizeof cell));
    cell.cell_id = case_number(c, "cell_id");
    cell.bandwidth = (ltea_bandwidth)case_number(c, "cell_n_prb");
    cell.cyclic_prefix = case_prefix(c);
    cell.n_ports = case_number(c, "n_ports");
    return cell;
}

void check_crs(test_case *c)
{
    const ltea_cell cell = case_cell(c);
    ltea_numerology carrier = {.size = sizeof carrier};
    case_ok(c, ltea_numerology_get(cell.bandwidth, cell.cyclic_prefix, &carrier));
    const size_t n_grid = cell.n_ports * carrier.n_elements;
    ltea_cf32 *const grid = case_buffer(c, n_grid, sizeof *grid);
    case_ok(c, ltea_crs_map(&cell, case_number(c, "subframe"), grid, n_grid));
    expect_samples(c, "grid_file", grid, n_grid, 1e-5);
}
