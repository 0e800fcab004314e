#include "common/cell_options.h"

const option downlink_cell_options[] = {
    HEADING("Cell"),
    {"--cell-id", "N", "0 to 503; default 0"},
    {"--tx", "N", "the cell's antenna ports: 1, 2 or 4; default the fewest that the mode needs"},
    {"--phich-duration", "normal|extended", "default normal"},
    {"--phich-resource", "1/6|1/2|1|2", "Ng, which sets the number of PHICH groups; default 1"},
    {NULL, NULL, NULL},
};

ltea_cell read_downlink_cell(command_line *line, unsigned min_prb, unsigned usual_ports)
{
    ltea_cell cell;
    check(ltea_cell_init(&cell, sizeof cell));
    cell.cell_id = option_unsigned(line, "--cell-id", 0, 503, 0);
    cell.bandwidth = read_bandwidth(line, min_prb);
    cell.cyclic_prefix = read_cyclic_prefix(line, LTEA_CP_NORMAL);
    cell.n_ports = option_unsigned(line, "--tx", 1, LTEA_MAX_PORTS, usual_ports);
    if (cell.n_ports == 3) {
        fail("--tx is 3; it must be 1, 2 or 4");
    }
    cell.phich_duration =
        (ltea_phich_duration)option_choice(line, "--phich-duration", cell.phich_duration);
    cell.phich_resource =
        (ltea_phich_resource)option_choice(line, "--phich-resource", cell.phich_resource);
    const frame_structure frame = read_frame(line, cell.cyclic_prefix);
    cell.duplex = frame.duplex;
    cell.tdd_config = frame.tdd_config;
    cell.special_config = frame.special_config;
    return cell;
}
