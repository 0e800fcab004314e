/* Measuring a channel, and predicting what it will carry. */
#include "core/structs.h"
#include "core/vector.h"
#include "pusch/receiver.h"

#include <float.h>

ltea_status ltea_pusch_receive_pilots(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                      const ltea_cf32 *grid, size_t n_grid, ltea_cf32 *channel,
                                      size_t n_channel, ltea_pusch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    const pusch_setup *const setup = &receiver->setup;
    reception subframe = {.grid = grid, .outcome.evm = {-1, -1}};
    LTEA_TRY(ltea_pusch_plan_sounding(setup, grant, &subframe.plan));
    const size_t n_values = setup->config.n_rx * setup->config.n_tx * subframe.plan.width;
    LTEA_REQUIRE_SIGNAL(grid, n_grid, setup->config.n_rx * setup->carrier.n_elements);
    LTEA_REQUIRE_OUTPUT(channel, n_channel, n_values);
    LTEA_TRY(ltea_struct_check("result", result));
    LTEA_TRY(ltea_pusch_prepare_estimate(receiver, &subframe, grid));
    LTEA_TRY(ltea_pusch_estimate(receiver, &subframe));
    ltea_vector()->scale(channel_at(receiver, &subframe.plan, subframe.plan.n_data_symbols / 2),
                         1 / subframe.gain, channel, n_values);
    ltea_pusch_report(&subframe, result);
    return LTEA_OK;
}

ltea_status ltea_pusch_predict_sinr(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                    const ltea_cf32 *channel, size_t n_channel,
                                    float noise_variance, float *sinr, size_t n_sinr)
{
    LTEA_REQUIRE_POINTER(receiver);
    const pusch_setup *const setup = &receiver->setup;
    reception subframe = {.per_antenna = setup->config.n_tx > 1};
    pusch_plan *const plan = &subframe.plan;
    LTEA_TRY(ltea_pusch_plan_layers(setup, grant, plan));
    LTEA_REQUIRE_SIGNAL(channel, n_channel,
                        setup->config.n_rx * count_columns(setup, plan) * plan->width);
    LTEA_REQUIRE_VARIANCE(noise_variance);
    LTEA_REQUIRE_OUTPUT(sinr, n_sinr, plan->n_layers * plan->width);

    /* The receiver's own stages, on one code word of silent OFDM symbols. */
    plan->grant.waveform = LTEA_WAVEFORM_OFDM;
    plan->dft_size = 0;
    plan->n_data_symbols = plan->grant.diversity != LTEA_DIVERSITY_NONE ? DIVERSITY_SYMBOLS : 1;
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        memcpy(channel_at(receiver, plan, index), channel, n_channel * sizeof *channel);
        memset(received_at(receiver, plan, index), 0,
               setup->config.n_rx * plan->width * sizeof *channel);
        subframe.noise[index] = noise_variance;
    }
    LTEA_TRY(ltea_pusch_apply_precoders(receiver, &subframe));
    LTEA_TRY(ltea_pusch_equalize(receiver, &subframe, false));
    for (size_t i = 0; i < plan->n_layers * plan->width; i++) {
        sinr[i] = 1 / (receiver->variances[i] + FLT_MIN);
    }
    return LTEA_OK;
}
