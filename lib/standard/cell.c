#include "standard/cell.h"

#include "base/structs.h"

static const ltea_cell default_cell = {
    .bandwidth = LTEA_BANDWIDTH_5_MHZ, .n_ports = 1, .phich_resource = LTEA_PHICH_ONE};

ltea_status ltea_cell_init(ltea_cell *cell, size_t size)
{
    return LTEA_STRUCT_INIT(cell, size, default_cell);
}

static ltea_status read_any_subframe(const ltea_cell *cell, unsigned subframe, cell_subframe *self)
{
    LTEA_STRUCT_READ(ltea_cell, given, cell, default_cell);
    ltea_special_subframe special = {.size = sizeof special};
    LTEA_REQUIRE_RANGE(given.cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE(given.n_ports == 1 || given.n_ports == 2 || given.n_ports == 4,
                 "n_ports is %u; it must be 1, 2 or 4", given.n_ports);
    LTEA_REQUIRE_RANGE(given.phich_duration, LTEA_PHICH_NORMAL, LTEA_PHICH_EXTENDED);
    LTEA_REQUIRE_RANGE(given.phich_resource, LTEA_PHICH_ONE_SIXTH, LTEA_PHICH_TWO);
    LTEA_TRY(ltea_carrier(given.bandwidth, given.cyclic_prefix, 0, &self->carrier));
    LTEA_TRY(ltea_frame_subframe_kind(given.duplex, given.tdd_config, subframe, &self->kind));
    LTEA_TRY(ltea_special_subframe_get(given.special_config, given.cyclic_prefix,
                                       given.cyclic_prefix, &special));
    self->cell = given;
    self->subframe = subframe;
    self->n_symbols = self->kind == LTEA_SUBFRAME_UPLINK    ? 0
                      : self->kind == LTEA_SUBFRAME_SPECIAL ? special.dwpts_symbols
                                                            : self->carrier.n_symbols;
    return LTEA_OK;
}

ltea_status ltea_read_cell(const ltea_cell *cell, ltea_cell *copy)
{
    cell_subframe first;
    LTEA_TRY(read_any_subframe(cell, 0, &first));
    *copy = first.cell;
    return LTEA_OK;
}

ltea_status ltea_read_cell_subframe(const ltea_cell *cell, unsigned subframe, cell_subframe *self)
{
    LTEA_TRY(read_any_subframe(cell, subframe, self));
    LTEA_REQUIRE(self->kind != LTEA_SUBFRAME_UPLINK,
                 "subframe is %u, an uplink subframe of TDD configuration %u", subframe,
                 self->cell.tdd_config);
    return LTEA_OK;
}

ltea_status ltea_cell_symbols(const ltea_cell *cell, unsigned subframe, unsigned *n_symbols)
{
    cell_subframe self;
    LTEA_REQUIRE_POINTER(n_symbols);
    LTEA_TRY(read_any_subframe(cell, subframe, &self));
    *n_symbols = self.n_symbols;
    return LTEA_OK;
}
