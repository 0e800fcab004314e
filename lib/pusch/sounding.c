/* Measures a channel from pilots on every antenna, and predicts the SINR that it will give. */
#include "base/structs.h"
#include "dsp/vector.h"
#include "pusch/receiver.h"
#include "pusch/report.h"
#include "pusch/resource_map.h"

#include <float.h>

ltea_status ltea_pusch_receive_pilots(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                      const ltea_cf32 *grid, size_t n_grid, ltea_cf32 *channel,
                                      size_t n_channel, ltea_pusch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    pusch_plan plan;
    LTEA_TRY(ltea_pusch_plan_sounding(&receiver->setup, grant, &plan));
    const size_t n_values = count_rx(&plan) * plan.n_antennas * plan.width;
    LTEA_REQUIRE_SIGNAL(grid, n_grid, count_rx(&plan) * receiver->setup.carrier.n_elements);
    LTEA_REQUIRE_OUTPUT(channel, n_channel, n_values);
    LTEA_TRY(ltea_struct_check("result", result));

    const float gain = gain_for_peak(ltea_allocation_peak(&plan, grid, count_rx(&plan)));
    dmrs_report report;
    float error = 0;
    LTEA_TRY(ltea_dmrs_begin(&receiver->estimator, &plan));
    LTEA_TRY(ltea_dmrs_estimate(&receiver->estimator, &plan, grid, gain, &report));
    LTEA_TRY(ltea_dmrs_response(&receiver->estimator, &plan,
                                plan.data_symbols[plan.n_data_symbols / 2], channel, &error));
    ltea_vector()->scale(channel, 1 / gain, channel, n_values);
    measurements measured = ltea_no_measurements();
    ltea_measure_from_dmrs(&plan, &receiver->estimator, &report, gain, 0, &measured);
    ltea_write_result(&measured, &measured.total, NULL, 0, 0, result);
    return LTEA_OK;
}

ltea_status ltea_pusch_predict_sinr(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                    const ltea_cf32 *channel, size_t n_channel,
                                    float noise_variance, float *sinr, size_t n_sinr)
{
    LTEA_REQUIRE_POINTER(receiver);
    pusch_plan plan;
    LTEA_TRY(ltea_pusch_plan_layers(&receiver->setup, grant, &plan));
    const size_t n_values = plan.layers.n_layers * plan.width;
    LTEA_REQUIRE_SIGNAL(channel, n_channel, count_rx(&plan) * plan.n_antennas * plan.width);
    LTEA_REQUIRE_VARIANCE(noise_variance);
    LTEA_REQUIRE_OUTPUT(sinr, n_sinr, n_values);

    /* The receiver's own equaliser, on one code word of silent OFDM symbols. */
    plan.users->grant.waveform = LTEA_WAVEFORM_OFDM;
    plan.users->grant.layer_mixing = LTEA_MIXING_NONE;
    plan.layers.dft_size = 0;
    plan.layers.n_symbols = plan.n_data_symbols = has_diversity(&plan) ? DIVERSITY_SYMBOLS : 1;
    const link_state state = {.gain = 1,
                              .origin = CHANNEL_OF_ANTENNAS,
                              .channel = channel,
                              .noise = noise_variance,
                              .is_true = true};
    LTEA_TRY(
        ltea_equalize_subframe(&receiver->equalizer, &receiver->observer, &plan, &state, NULL));
    /* A biased estimate's variance is 1 / (1 + SINR). */
    const float excess = receiver->setup.config.equalization == LTEA_EQUALIZATION_BIASED_MMSE ? 1 : 0;
    for (size_t i = 0; i < n_values; i++) {
        sinr[i] = fmaxf(1 / (receiver->equalizer.equalised.variances[i] + FLT_MIN) - excess, 0);
    }
    return LTEA_OK;
}
