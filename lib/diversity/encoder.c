/*
 * Transmit diversity encoding: divides the grid into the regions of a scheme, and fills each with
 * the block code of diversity/code.h.
 */
#include "base/structs.h"
#include "diversity/code.h"
#include "dsp/vector.h"

static const ltea_diversity_config defaults = {
    .scheme = LTEA_DIVERSITY_STC,
    .n_subcarriers = LTEA_PRB_SUBCARRIERS,
    .n_symbols = 2,
    .phase_step_rad = M_PI / 2,
    .phase_offset_rad = M_PI,
    .n_rx = 1,
    .noise_variance = 1,
};

ltea_status ltea_diversity_config_init(ltea_diversity_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, defaults);
}

unsigned ltea_diversity_antennas(ltea_diversity scheme)
{
    static const uint8_t counts[] = {1, 2, 2, 2, 4, 4, 4, 2};
    return (size_t)scheme < LTEA_COUNT(counts) ? counts[scheme] : 0;
}

ltea_status ltea_diversity_read_config(const ltea_diversity_config *config,
                                       ltea_diversity_config *shape)
{
    LTEA_STRUCT_READ(ltea_diversity_config, given, config, defaults);
    LTEA_REQUIRE_RANGE(given.scheme, LTEA_DIVERSITY_STC, LTEA_DIVERSITY_SFBC);
    LTEA_REQUIRE_RANGE(given.n_subcarriers, 2, MAX_DIVERSITY_WIDTH);
    const size_t multiple = given.scheme == LTEA_DIVERSITY_FS_STC ? 4 : 2;
    LTEA_REQUIRE(given.n_subcarriers % multiple == 0,
                 "n_subcarriers is %zu; for this scheme it must be a multiple of %zu",
                 given.n_subcarriers, multiple);
    LTEA_REQUIRE_RANGE(given.n_symbols, 1, 1 << 20);
    LTEA_REQUIRE_RANGE(given.phase_step_rad, -7, 7);
    LTEA_REQUIRE_RANGE(given.phase_offset_rad, -7, 7);
    LTEA_REQUIRE_RANGE(given.waveform, LTEA_WAVEFORM_SCFDM, LTEA_WAVEFORM_OFDM);
    *shape = given;
    return LTEA_OK;
}

bool ltea_next_code_region(const ltea_diversity_config *shape, code_region *current)
{
    const ltea_diversity scheme = shape->scheme;
    const bool splits_band = scheme == LTEA_DIVERSITY_FS_STC;
    /* FS-STC sends the lower half of the band from antennas 0 and 1, and the upper from 2 and 3. */
    if (splits_band && current->width > 0 && current->first_antenna == 0) {
        current->first_antenna = 2;
        current->first_subcarrier = current->width;
        return true;
    }
    LTEA_ASSERT(current->first_symbol + current->n_symbols <= shape->n_symbols);
    const size_t first = current->first_symbol + current->n_symbols;
    const size_t n_symbols_left = shape->n_symbols - first;
    /* A time code falls back on a shorter one when too few symbols are left for a whole block. */
    const code_axis axis =
        scheme == LTEA_DIVERSITY_SFC || scheme == LTEA_DIVERSITY_SFBC ? OVER_ADJACENT
        : scheme == LTEA_DIVERSITY_LOW_CM_SFC || n_symbols_left == 1  ? OVER_MIRRORED
                                                                      : OVER_TIME;
    const size_t length = scheme == LTEA_DIVERSITY_EA_STC && n_symbols_left >= 4 ? 4 : 2;
    const bool all_four = ltea_diversity_antennas(scheme) == 4 && !splits_band;
    *current = (code_region){
        .axis = axis,
        .length = length,
        .first_symbol = first,
        .n_symbols = axis == OVER_TIME ? length : 1,
        .width = shape->n_subcarriers / (splits_band ? 2 : 1),
        .phase_shifted = all_four && length == 2,
        .amplitude = all_four ? 0.5F : (float)M_SQRT1_2,
    };
    return n_symbols_left > 0;
}

void ltea_phase_shift_ramp(const ltea_diversity_config *shape, size_t antenna, ltea_cf32 *ramp)
{
    ltea_vector()->chirp(phase_from_turns(antenna == 1 ? shape->phase_offset_rad / (2 * M_PI) : 0),
                         phase_from_turns(shape->phase_step_rad / (2 * M_PI)), 0, ramp,
                         shape->n_subcarriers);
}

static void encode_region(const ltea_diversity_config *shape, const code_region *region,
                          const ltea_cf32 *values, ltea_cf32 *antennas)
{
    const size_t width = shape->n_subcarriers;
    LTEA_ASSERT(region->first_symbol + region->n_symbols <= shape->n_symbols);
    const size_t per_antenna = shape->n_symbols * width;
    for (size_t antenna = 0; antenna < region->length; antenna++) {
        ltea_cf32 *const out = antennas + (region->first_antenna + antenna) * per_antenna;
        for (size_t position = 0; position < region->length; position++) {
            const float factor = region->amplitude * code_sign(antenna, position);
            for (size_t block = 0; block < count_blocks(region); block++) {
                const ltea_cf32 value =
                    values[block_element(shape, region, block, antenna ^ position)];
                out[block_element(shape, region, block, position)] =
                    cf_scale(conj_if_odd_parity(value, antenna), factor);
            }
        }
        for (size_t i = 0; region->phase_shifted && i < region->n_symbols; i++) {
            ltea_cf32 *const row = out + (region->first_symbol + i) * width;
            ltea_cf32 *const copy = row + 2 * per_antenna;
            ltea_phase_shift_ramp(shape, antenna, copy);
            ltea_vector()->multiply(copy, row, copy, width);
        }
    }
}

ltea_status ltea_diversity_encode(const ltea_diversity_config *config, const ltea_cf32 *values,
                                  size_t n_values, ltea_cf32 *antennas, size_t n_antenna_values)
{
    ltea_diversity_config shape;
    LTEA_TRY(ltea_diversity_read_config(config, &shape));
    const size_t n_tx = ltea_diversity_antennas(shape.scheme);
    LTEA_REQUIRE_SIGNAL(values, n_values, shape.n_symbols * shape.n_subcarriers);
    LTEA_REQUIRE_OUTPUT(antennas, n_antenna_values, n_tx * n_values);
    LTEA_REQUIRE_APART(values, n_values, antennas, n_tx * n_values);
    memset(antennas, 0, n_tx * n_values * sizeof *antennas);
    for (code_region region = {.width = 0}; ltea_next_code_region(&shape, &region);) {
        encode_region(&shape, &region, values, antennas);
    }
    return LTEA_OK;
}
