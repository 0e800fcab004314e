/*
 * Applies precoders W to the layers, giving the antennas' signals W x, or to a channel, giving the
 * effective channel H W. It also checks the module's config.
 */
#include "base/scalar.h"
#include "base/structs.h"
#include "dsp/mix.h"
#include "precoding/shape.h"

static const ltea_precoding_config defaults = {
    .n_tx = 2,
    .n_rx = 2,
    .n_layers = 1,
    .n_subcarriers = LTEA_PRB_SUBCARRIERS,
    .n_groups = 1,
    .noise_variance = 1,
};

ltea_status ltea_precoding_config_init(ltea_precoding_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, defaults);
}

ltea_status ltea_check_rank(unsigned n_tx, unsigned n_layers)
{
    LTEA_REQUIRE_RANGE(n_tx, 1, LTEA_MAX_TX);
    LTEA_REQUIRE(n_layers >= 1 && n_layers <= n_tx, "n_layers is %u; it must be from 1 to n_tx, %u",
                 n_layers, n_tx);
    return LTEA_OK;
}

ltea_status ltea_precoding_read_config(const ltea_precoding_config *config,
                                       ltea_precoding_config *shape)
{
    LTEA_STRUCT_READ(ltea_precoding_config, given, config, defaults);
    LTEA_TRY(ltea_check_rank(given.n_tx, given.n_layers));
    LTEA_REQUIRE_RANGE(given.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(given.n_subcarriers, 1, 1 << 20);
    LTEA_REQUIRE(given.n_groups > 0 && given.n_subcarriers % given.n_groups == 0,
                 "n_groups is %zu; it must divide n_subcarriers, %zu", given.n_groups,
                 given.n_subcarriers);
    LTEA_REQUIRE_VARIANCE(given.noise_variance);
    LTEA_REQUIRE_RANGE(given.selection, LTEA_SELECTION_SINR, LTEA_SELECTION_RATE);
    LTEA_REQUIRE_RANGE(given.waveform, LTEA_WAVEFORM_SCFDM, LTEA_WAVEFORM_OFDM);
    *shape = given;
    return LTEA_OK;
}

ltea_status ltea_precode(const ltea_precoding_config *config, const ltea_cf32 *precoders,
                         size_t n_precoders, const ltea_cf32 *layers, size_t n_layer_values,
                         ltea_cf32 *antennas, size_t n_antenna_values)
{
    ltea_precoding_config shape;
    LTEA_TRY(ltea_precoding_read_config(config, &shape));
    const size_t width = shape.n_subcarriers;
    LTEA_REQUIRE_SIGNAL(precoders, n_precoders, precoders_length(&shape));
    LTEA_REQUIRE_SIGNAL(layers, n_layer_values, shape.n_layers * width);
    LTEA_REQUIRE_OUTPUT(antennas, n_antenna_values, shape.n_tx * width);
    LTEA_REQUIRE_APART(layers, n_layer_values, antennas, shape.n_tx * width);
    LTEA_REQUIRE_APART(precoders, n_precoders, antennas, shape.n_tx * width);
    ltea_mix((mixing){precoders, shape.n_groups, shape.n_tx, shape.n_layers, false}, layers,
             antennas, width, width);
    return LTEA_OK;
}

ltea_status ltea_precode_channel(const ltea_precoding_config *config, const ltea_cf32 *precoders,
                                 size_t n_precoders, const ltea_cf32 *channel, size_t n_channel,
                                 ltea_cf32 *effective, size_t n_effective)
{
    ltea_precoding_config shape;
    LTEA_TRY(ltea_precoding_read_config(config, &shape));
    const size_t width = shape.n_subcarriers;
    LTEA_REQUIRE_SIGNAL(precoders, n_precoders, precoders_length(&shape));
    LTEA_REQUIRE_SIGNAL(channel, n_channel, channel_length(&shape));
    LTEA_REQUIRE_OUTPUT(effective, n_effective, shape.n_rx * shape.n_layers * width);
    LTEA_REQUIRE_APART(channel, n_channel, effective, shape.n_rx * shape.n_layers * width);
    LTEA_REQUIRE_APART(precoders, n_precoders, effective, shape.n_rx * shape.n_layers * width);
    for (size_t rx = 0; rx < shape.n_rx; rx++) {
        ltea_mix((mixing){precoders, shape.n_groups, shape.n_layers, shape.n_tx, true},
                 channel + rx * shape.n_tx * width, effective + rx * shape.n_layers * width, width,
                 width);
    }
    return LTEA_OK;
}

/*
 * Large-delay cyclic delay diversity (CDD) precodes subcarrier i by W D(i) U (TS 36.211,
 * 6.3.4.2.2). On two ports, that is [1 1; 1 -1] / 2 for even i, and [1 1; -1 1] / 2 for odd i.
 */
ltea_status ltea_precoder_cdd(ltea_cf32 *precoders, size_t n_precoders)
{
    LTEA_REQUIRE_BUFFER(precoders, n_precoders);
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, n_precoders % 4 == 0,
                      "n_precoders is %zu; it must be a multiple of 4", n_precoders);
    for (size_t i = 0; i < n_precoders; i++) {
        precoders[i] = (ltea_cf32){i % 8 == 3 || i % 8 == 6 ? -0.5F : 0.5F, 0};
    }
    return LTEA_OK;
}
