#include "downlink/observation.h"

#include "base/structs.h"

static const ltea_downlink_observation default_observation = {.n_rx = 1, .noise_variance = 1};

ltea_status ltea_downlink_observation_init(ltea_downlink_observation *observation, size_t size)
{
    return LTEA_STRUCT_INIT(observation, size, default_observation);
}

ltea_status ltea_read_observation(const ltea_cell *cell,
                                  const ltea_downlink_observation *observation, downlink_view *view)
{
    LTEA_STRUCT_READ(ltea_downlink_observation, given, observation, default_observation);
    LTEA_TRY(ltea_read_cell_subframe(cell, given.subframe, &view->frame));
    LTEA_REQUIRE_RANGE(given.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_VARIANCE(given.noise_variance);
    LTEA_REQUIRE_VARIANCE(given.channel_error);
    const ltea_cf32 *const grid = given.grid;
    const ltea_cf32 *const channel = given.channel;
    const size_t n_grid = given.n_grid;
    const size_t n_channel = given.n_channel;
    LTEA_REQUIRE_INPUT(grid, n_grid, given.n_rx * view->frame.carrier.n_elements);
    LTEA_REQUIRE_INPUT(channel, n_channel, view->frame.cell.n_ports * n_grid);
    view->seen = given;
    return LTEA_OK;
}
