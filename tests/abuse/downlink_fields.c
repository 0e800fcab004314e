#include "abuse/fields.h"

#define T ltea_cell
STRUCT_OF(ltea_cell, F(cell_id), F(bandwidth), F(cyclic_prefix), F(n_ports), F(phich_duration),
          F(phich_resource), F(duplex), F(tdd_config), F(special_config))
#undef T

#define T ltea_downlink_observation
STRUCT_OF(ltea_downlink_observation, F(subframe), F(n_rx), B(grid, n_grid), B(channel, n_channel),
          F(noise_variance), F(channel_error))
#undef T
