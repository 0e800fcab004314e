/* Variances that differ between antennas, symbols and layers must each reach their own values. */
#include "pusch/link.h"

enum {
    N_RX = 2,
    WIDTH = 12,
    DATA_SYMBOLS = 12,
    PER_LAYER = DATA_SYMBOLS * WIDTH
};

/* From 0.1 to 1.1, and all different. */
static float *random_variances(size_t count)
{
    float *const variances = BUFFER(float, count);
    OK(ltea_random_uniform(test_random, variances, count));
    for (size_t i = 0; i < count; i++) {
        variances[i] += 0.1F;
    }
    return variances;
}

/* After maximum-ratio combining, the SINR is the sum over the antennas of |h|^2 / noise. */
TEST_EACH(a_hosts_noise_applies_to_its_own_antenna_and_symbol, 2)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, N_RX, "A3-1");
    link.grant.waveform = LTEA_WAVEFORM_OFDM;
    link_open(&link);
    DEFAULTS(ltea_pusch_inputs, inputs);
    DEFAULTS(ltea_pusch_outputs, outputs);
    inputs.n_data = N_RX * PER_LAYER;
    inputs.data = random_samples(inputs.n_data, 0.1F);
    inputs.n_channel = N_RX * WIDTH;
    inputs.channel = random_samples(inputs.n_channel, 1);
    inputs.n_noise = RUN ? DATA_SYMBOLS * N_RX : N_RX;
    inputs.noise = random_variances(inputs.n_noise);
    outputs.n_variances = PER_LAYER;
    outputs.variances = BUFFER(float, PER_LAYER);
    OK(ltea_pusch_receive_stages(link.receiver, &link.grant, &inputs, NULL, 0, NULL, 0, &outputs,
                                 &link.result));
    for (size_t i = 0; i < PER_LAYER; i++) {
        const float *const noise = inputs.noise + (RUN ? i / WIDTH * N_RX : 0);
        double sinr = 0;
        for (size_t rx = 0; rx < N_RX; rx++) {
            sinr += squared(widen(inputs.channel[rx * WIDTH + i % WIDTH])) / noise[rx];
        }
        EXPECT_NEAR(outputs.variances[i] * sinr, 1, 0.005);
    }
    link_close(&link);
}

/*
 * The LLRs of a QPSK symbol x with variance v are the two parts of 2 sqrt(2) x / v. At rank 3 the
 * first codeword has layer 0, and the second alternates between layers 1 and 2 (TS 36.211, Table
 * 5.3.2A.2-1).
 */
TEST_EACH(each_layer_of_a_codeword_is_demapped_with_its_own_variance, 2)
{
    enum {
        N_LAYERS = 3,
        N_SYMBOLS = N_LAYERS * PER_LAYER
    };
    const size_t symbols_per_variance = RUN ? 1 : WIDTH;
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 4, "A3-1");
    link.config.n_tx = 4;
    link.grant.n_layers = N_LAYERS;
    link.grant.scrambling = false;
    link_open(&link);
    DEFAULTS(ltea_pusch_inputs, inputs);
    DEFAULTS(ltea_pusch_outputs, outputs);
    inputs.n_symbols = N_SYMBOLS;
    inputs.symbols = random_samples(N_SYMBOLS, 1);
    inputs.n_variances = N_SYMBOLS / symbols_per_variance;
    inputs.variances = random_variances(inputs.n_variances);
    outputs.n_llr = 2 * N_SYMBOLS;
    outputs.llr = BUFFER(float, outputs.n_llr);
    OK(ltea_pusch_receive_stages(link.receiver, &link.grant, &inputs, NULL, 0, NULL, 0, &outputs,
                                 &link.result));
    for (size_t i = 0; i < N_SYMBOLS; i++) {
        const size_t layer = i / WIDTH % N_LAYERS;
        const size_t in_layer = i / WIDTH / N_LAYERS * WIDTH + i % WIDTH;
        const float *const llr =
            outputs.llr + 2 * (layer == 0 ? in_layer : PER_LAYER + 2 * in_layer + layer - 1);
        EXPECT_NEAR(widen((ltea_cf32){llr[0], llr[1]}),
                    2 * M_SQRT2 * widen(inputs.symbols[i]) /
                        inputs.variances[i / symbols_per_variance],
                    1e-3);
    }
    link_close(&link);
}
