/*
 * Maps an embedded resource block to a rectangle of a resource grid, and gives the coherence time
 * and bandwidth that limit its size.
 */
#include "base/scalar.h"
#include "base/structs.h"

#include <lteaphy/erb.h>

enum {
    MAX_SIDE = 1 << 15
};

static const ltea_erb_placement defaults = {
    .n_units = 84, .width = 12, .grid_width = 72, .grid_symbols = 14};

ltea_status ltea_erb_placement_init(ltea_erb_placement *placement, size_t size)
{
    return LTEA_STRUCT_INIT(placement, size, defaults);
}

static ltea_status read_placement(const ltea_erb_placement *placement, ltea_erb_placement *place)
{
    LTEA_STRUCT_READ(ltea_erb_placement, given, placement, defaults);
    LTEA_REQUIRE_RANGE(given.grid_width, 1, MAX_SIDE);
    LTEA_REQUIRE_RANGE(given.grid_symbols, 1, MAX_SIDE);
    LTEA_REQUIRE_RANGE(given.width, 1, given.grid_width);
    LTEA_REQUIRE_RANGE(given.n_units, 1, given.width * given.grid_symbols);
    LTEA_REQUIRE_RANGE(given.first_subcarrier, 0, given.grid_width - given.width);
    LTEA_REQUIRE_RANGE(given.first_symbol, 0,
                       given.grid_symbols - divide_up(given.n_units, given.width));
    *place = given;
    return LTEA_OK;
}

/* Turns an index into [antenna][unit] into one into the grid, [antenna][symbol][subcarrier]. */
static size_t element_of(const ltea_erb_placement *place, size_t index)
{
    const size_t unit = index % place->n_units;
    const size_t symbol =
        index / place->n_units * place->grid_symbols + place->first_symbol + unit / place->width;
    return symbol * place->grid_width + place->first_subcarrier + unit % place->width;
}

ltea_status ltea_erb_place(const ltea_erb_placement *placement, const ltea_cf32 *units,
                           size_t n_units, ltea_cf32 *grid, size_t n_grid)
{
    ltea_erb_placement place;
    LTEA_TRY(read_placement(placement, &place));
    LTEA_REQUIRE_BLOCKS(units, n_units, place.n_units);
    LTEA_REQUIRE_OUTPUT(grid, n_grid,
                        n_units / place.n_units * place.grid_width * place.grid_symbols);
    for (size_t i = 0; i < n_units; i++) {
        grid[element_of(&place, i)] = units[i];
    }
    return LTEA_OK;
}

ltea_status ltea_erb_extract(const ltea_erb_placement *placement, const ltea_cf32 *grid,
                             size_t n_grid, ltea_cf32 *units, size_t n_units)
{
    ltea_erb_placement place;
    LTEA_TRY(read_placement(placement, &place));
    LTEA_REQUIRE_BLOCKS(grid, n_grid, place.grid_width * place.grid_symbols);
    const size_t count = n_grid / place.grid_width / place.grid_symbols * place.n_units;
    LTEA_REQUIRE_OUTPUT(units, n_units, count);
    for (size_t i = 0; i < count; i++) {
        units[i] = grid[element_of(&place, i)];
    }
    return LTEA_OK;
}

ltea_status ltea_coherence_symbols(double doppler_hz, double symbol_ns, double *n_symbols)
{
    LTEA_REQUIRE_RANGE(doppler_hz, 1e-6, 1e6);
    LTEA_REQUIRE_RANGE(symbol_ns, 1, 1e9);
    LTEA_REQUIRE_POINTER(n_symbols);
    /* The coherence time is 0.423 / doppler_hz (Annavajjala, Orlik and Zhang 2011, (1)). */
    *n_symbols = sqrt(9 / (16 * M_PI)) / (doppler_hz * symbol_ns * 1e-9);
    return LTEA_OK;
}

ltea_status ltea_coherence_subcarriers(double rms_delay_ns, double spacing_hz,
                                       double *n_subcarriers)
{
    LTEA_REQUIRE_RANGE(rms_delay_ns, 1e-3, 1e9);
    LTEA_REQUIRE_RANGE(spacing_hz, 1, 1e9);
    LTEA_REQUIRE_POINTER(n_subcarriers);
    /* The coherence bandwidth is 1 / (5 times the RMS delay spread), by the paper's (2). */
    *n_subcarriers = 1e9 / (5 * rms_delay_ns * spacing_hz);
    return LTEA_OK;
}
