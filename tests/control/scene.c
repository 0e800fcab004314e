#include "control/scene.h"

ltea_cell some_cell(ltea_bandwidth bandwidth, unsigned n_ports)
{
    DEFAULTS(ltea_cell, cell);
    cell.cell_id = random_below(504);
    cell.bandwidth = bandwidth;
    cell.n_ports = n_ports;
    return cell;
}

scene new_scene(const ltea_cell *cell)
{
    scene s = {.cell = *cell,
               .n_elements = numerology(cell->bandwidth, cell->cyclic_prefix).n_elements};
    OK(ltea_downlink_observation_init(&s.seen, sizeof s.seen));
    s.seen.n_grid = s.n_elements;
    s.seen.n_channel = s.n_grid = cell->n_ports * s.n_elements;
    s.grid = BUFFER(ltea_cf32, s.n_grid);
    s.seen.grid = s.received = BUFFER(ltea_cf32, s.n_elements);
    s.seen.channel = s.channel = BUFFER(ltea_cf32, s.n_grid);
    for (size_t port = 0; port < cell->n_ports; port++) {
        const ltea_cf32 gain = narrow(turns(random_below(1000) / 1000.0));
        for (size_t i = 0; i < s.n_elements; i++) {
            s.channel[port * s.n_elements + i] = gain;
        }
    }
    return s;
}

void pass_scene(scene *s, double snr_db)
{
    const size_t n_used = (size_t)11 * 12 * s->cell.bandwidth;
    s->seen.noise_variance = from_db(-snr_db);
    OK(ltea_random_gaussian(test_random, s->seen.noise_variance, s->received, n_used));
    for (size_t first = 0; first < s->n_grid; first += s->n_elements) {
        add_through_channel(s->channel + first, s->grid + first, 1, 1, n_used, s->received);
    }
    memset(s->grid, 0, s->n_grid * sizeof *s->grid);
}
