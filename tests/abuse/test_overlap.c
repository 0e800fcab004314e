/* Calls that look as if they could work in place: each either does, or refuses. */
#include "abuse/trial.h"

TEST(an_output_on_top_of_its_input_is_refused)
{
    enum {
        GRID = 300 * 14,
        SAMPLES = 7680
    };
    DEFAULTS(ltea_channel_config, fading);
    DEFAULTS(ltea_ofdm_config, carrier);
    DEFAULTS(ltea_equalizer_config, equalizer);
    DEFAULTS(ltea_precoding_config, precoding);
    DEFAULTS(ltea_diversity_config, code);
    ltea_cf32 *const x = random_samples(2 * SAMPLES, 1);
    uint8_t *const bits = random_bits(132);
    float variance = 0;
    ltea_channel *channel = NULL;
    ltea_ofdm *ofdm = NULL;
    OK(ltea_channel_create(&fading, &channel));
    OK(ltea_ofdm_create(&carrier, &ofdm));
    REFUSED(ltea_channel_apply_grid(channel, 0, x, GRID, x, GRID), "received overlaps sent");
    REFUSED(ltea_channel_apply(channel, 0, x, 10, x + 9, 10), "in place");
    REFUSED(ltea_channel_apply(channel, 0, x + 9, 10, x, 10), "in place");
    OK(ltea_channel_apply(channel, 0, x, 10, x + 10, 10));
    OK(ltea_channel_apply(channel, 0, x + 10, 10, x, SAMPLES));
    REFUSED(ltea_ofdm_modulate(ofdm, x, GRID, x, SAMPLES), "in place");
    REFUSED(ltea_ofdm_demodulate(ofdm, x, SAMPLES, x, GRID), "in place");
    REFUSED(ltea_equalize(&equalizer, x, 12, x + 12, 12, x, 12, &variance, 1), "in place");
    REFUSED(ltea_whiten(1, 12, x + 12, 1, x, 12, x, 12), "in place");
    REFUSED(ltea_whiten(1, 12, x + 12, 1, x, 12, x + 12, 12), "out overlaps filters");
    REFUSED(ltea_precode(&precoding, x + 24, 2, x, 12, x, 24), "in place");
    REFUSED(ltea_diversity_encode(&code, x, 24, x, 48), "in place");
    REFUSED(ltea_subcarriers_map(1, 2, x, 6, x, 12), "in place");
    REFUSED(ltea_interleave_bits(2, 12, bits, 48, bits, 48), "in place");
    REFUSED(ltea_deinterleave_llr(2, 12, &x->re, 48, &x->re, 48), "in place");
    REFUSED(ltea_rate_match(0, 0, bits, 132, bits, 100), "in place");
    REFUSED(ltea_rate_dematch(0, 0, &x->re, 100, &x->re, 132), "in place");
    REFUSED(ltea_precode(&precoding, x, 2, x + 24, 12, x, 24), "antennas overlaps precoders");
    REFUSED(ltea_precode_channel(&precoding, x, 2, x + 24, 48, x, 24), "overlaps precoders");
    REFUSED(ltea_codebook_train(2, 1, x, 40, x, 8), "precoders overlaps training");
    precoding.n_groups = 12;
    REFUSED(ltea_precoder_svd(&precoding, false, x, 48, x, 24), "in place");
    REFUSED(ltea_demap(LTEA_16QAM, 0, x, 40, &variance, 1, &x->re, 160), "llr overlaps symbols");
    float *const variances = BUFFER(float, 80);
    REFUSED(ltea_demap(LTEA_QPSK, 0, x, 40, variances, 40, variances, 80), "noise_variance");
    DEFAULTS(ltea_dft_config, lengths);
    ltea_dft *dft = NULL;
    lengths.max_points = 12;
    OK(ltea_dft_create(&lengths, &dft));
    REFUSED(ltea_dft_spread(dft, 12, x, 24, x + 23, 24), "in place");
    OK(ltea_dft_spread(dft, 12, x + 1, 24, x, 24));
    ltea_dft_destroy(dft);
    ltea_channel_destroy(channel);
    ltea_ofdm_destroy(ofdm);
}

static ltea_cf32 *copy_samples(const ltea_cf32 *samples, size_t count)
{
    return memcpy(BUFFER(ltea_cf32, count), samples, count * sizeof *samples);
}

static float *copy_ratios(size_t count)
{
    return memcpy(BUFFER(float, count), some_ratios(), count * sizeof(float));
}

static bool same_bytes(const void *a, const void *b, size_t n_bytes)
{
    return memcmp(a, b, n_bytes) == 0;
}

TEST_EACH(the_turbo_equaliser_updates_its_beliefs_in_place, 2 * 4)
{
    DEFAULTS(ltea_equalizer_config, config);
    config.waveform = RUN % 2;
    config.n_rx = config.n_layers = 1 + RUN / 2;
    config.n_subcarriers = config.n_layers == 4 ? 1320 : 37;
    const size_t n = config.n_layers * config.n_subcarriers;
    const size_t n_variances = config.waveform == LTEA_WAVEFORM_OFDM ? n : config.n_layers;
    const ltea_cf32 *const received = random_samples(n, 1);
    const ltea_cf32 *const channel = random_samples(config.n_rx * n, 1);
    ltea_cf32 *const means[2] = {BUFFER(ltea_cf32, n), random_samples(n, 1)};
    float *const variances[2] = {BUFFER(float, n_variances), copy_ratios(n_variances)};
    for (size_t out = 0; out < 2; out++) {
        OK(ltea_equalize_with_priors(&config, received, n, channel, config.n_rx * n, means[1], n,
                                     variances[1], n_variances, means[out], n, variances[out],
                                     n_variances));
    }
    EXPECT(same_bytes(means[0], means[1], n * sizeof(ltea_cf32)));
    EXPECT(same_bytes(variances[0], variances[1], n_variances * sizeof(float)));
}

TEST(the_turbo_equaliser_refuses_more_in_place_than_any_carrier_has)
{
    enum {
        N = 5281
    };
    DEFAULTS(ltea_equalizer_config, config);
    config.n_subcarriers = N;
    const ltea_cf32 *const x = some_samples();
    ltea_cf32 *const means = copy_samples(x, N);
    float variance = 1;
    REFUSED(ltea_equalize_with_priors(&config, x, N, x, N, means, N, &variance, 1, means, N,
                                      &variance, 1),
            "estimates overlaps prior_means");
}

TEST_EACH(the_diversity_decoder_updates_its_beliefs_in_place, 2 * LTEA_DIVERSITY_SFBC)
{
    enum {
        N = 7 * 24
    };
    DEFAULTS(ltea_diversity_decoder_config, capacity);
    DEFAULTS(ltea_diversity_config, code);
    code.scheme = 1 + RUN / 2;
    code.waveform = RUN % 2;
    code.n_symbols = 7;
    code.n_subcarriers = 24;
    const size_t n_channel = N * ltea_diversity_antennas(code.scheme);
    ltea_cf32 *const means[2] = {BUFFER(ltea_cf32, N), random_samples(N, 1)};
    float *const variances[2] = {BUFFER(float, N), copy_ratios(N)};
    ltea_diversity_decoder *decoder = NULL;
    OK(ltea_diversity_decoder_create(&capacity, &decoder));
    for (size_t out = 0; out < 2; out++) {
        OK(ltea_diversity_decode_with_priors(decoder, &code, some_samples(), N, some_samples() + N,
                                             n_channel, means[1], N, variances[1], N, means[out], N,
                                             variances[out], N));
    }
    EXPECT(same_bytes(means[0], means[1], N * sizeof(ltea_cf32)));
    EXPECT(same_bytes(variances[0], variances[1], N * sizeof(float)));
    ltea_diversity_decoder_destroy(decoder);
}

TEST_EACH(llrs_may_replace_qpsk_symbols_or_a_shared_variance, 2)
{
    enum {
        N = 50
    };
    const float variance = 0.3F;
    const ltea_modulation modulation = RUN ? LTEA_16QAM : LTEA_QPSK;
    float expected[4 * N];
    float llr[4 * N] = {variance};
    OK(ltea_demap(modulation, RUN, some_samples(), N, &variance, 1, expected, 4 * N));
    OK(ltea_demap(modulation, RUN, some_samples(), N, llr, 1, llr, 4 * N));
    EXPECT(same_bytes(llr, expected, N * modulation * sizeof *llr));
    if (modulation == LTEA_QPSK) {
        ltea_cf32 *const symbols = copy_samples(some_samples(), N);
        OK(ltea_demap(modulation, RUN, symbols, N, &variance, 1, &symbols->re, 2 * N));
        EXPECT(same_bytes(symbols, expected, N * sizeof *symbols));
    }
}

TEST(a_kronecker_product_may_replace_its_factor)
{
    ltea_cf32 matrix[16] = {{1, 0}, {0.5F, 0}, {0.5F, 0}, {1, 0}};
    ltea_cf32 expected[16];
    OK(ltea_correlation_exponential(2, 2, 0.5, 0.5, expected, 16));
    OK(ltea_correlation_kronecker(2, 2, matrix, 4, matrix, 4, matrix, 16));
    EXPECT(mean_squared_error(matrix, expected, 16) == 0);
}

TEST(fair_metrics_may_replace_the_averages)
{
    const float rates[] = {2, 4, 8, 16};
    float values[4] = {2, 4};
    OK(ltea_fair_metrics(rates, 4, values, 2, values, 4));
    EXPECT(values[0] == 1 && values[1] == 2 && values[2] == 2 && values[3] == 4);
}

TEST(a_fed_back_precoder_may_replace_its_channel)
{
    DEFAULTS(ltea_mumimo_config, config);
    config.n_rx = 2;
    for (size_t trial = 0; trial < 20; trial++) {
        ltea_cf32 *const channel = random_samples(4, 1);
        ltea_cf32 precoder[2];
        unsigned indices[2];
        OK(ltea_mumimo_feedback(&config, channel, 4, precoder, 2, &indices[0]));
        OK(ltea_mumimo_feedback(&config, channel, 4, channel + 2, 2, &indices[1]));
        EXPECT(indices[0] == indices[1] && same_bytes(precoder, channel + 2, sizeof precoder));
    }
}

TEST(an_embedded_blocks_channel_may_replace_what_was_received)
{
    DEFAULTS(ltea_erb_config, config);
    config.n_rx = 2;
    ltea_erb *erb = NULL;
    OK(ltea_erb_create(&config, &erb));
    const size_t n_received = 2 * config.n_units;
    ltea_cf32 *const received = random_samples(n_received, 1);
    ltea_cf32 expected[LTEA_MAX_RX * LTEA_MAX_TX];
    OK(ltea_erb_estimate(erb, received, n_received, expected, COUNT(expected)));
    OK(ltea_erb_estimate(erb, received, n_received, received + config.n_units, config.n_units));
    EXPECT(same_bytes(expected, received + config.n_units, 2 * sizeof *expected));
    ltea_erb_destroy(erb);
}
