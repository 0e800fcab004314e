#include "support/test.h"

typedef struct trial {
    ltea_diversity_config code;
    size_t n_values, n_tx;
    ltea_cf32 *channel, *antennas, *estimates;
    float *variances;
} trial;

/* The gains last for `n_held` symbols, and differ between subcarriers unless `flat`. */
static trial plan(ltea_diversity scheme, size_t width, size_t n_symbols, unsigned n_rx,
                  size_t n_held, bool flat)
{
    trial t = {.n_values = width * n_symbols, .n_tx = ltea_diversity_antennas(scheme)};
    OK(ltea_diversity_config_init(&t.code, sizeof t.code));
    t.code.scheme = scheme;
    t.code.n_subcarriers = width;
    t.code.n_symbols = n_symbols;
    t.code.n_rx = n_rx;
    t.channel = random_samples(n_rx * t.n_tx * t.n_values, 1);
    for (size_t i = 0; i < n_rx * t.n_tx * t.n_values; i++) {
        t.channel[i] =
            t.channel[i - i % t.n_values / width % n_held * width - (flat ? i % width : 0)];
    }
    t.antennas = BUFFER(ltea_cf32, t.n_tx * t.n_values);
    t.estimates = BUFFER(ltea_cf32, t.n_values);
    t.variances = BUFFER(float, t.n_values);
    return t;
}

/* With `certain`, the decoder is told every value. */
static void run(trial *t, const ltea_cf32 *values, bool certain)
{
    const size_t n = t->n_values;
    const size_t n_received = t->code.n_rx * n;
    ltea_cf32 *const received = random_samples(n_received, t->code.noise_variance);
    OK(ltea_diversity_encode(&t->code, values, n, t->antennas, t->n_tx * n));
    add_through_channel(t->channel, t->antennas, t->code.n_rx, t->n_tx, n, received);
    ltea_diversity_decoder *decoder = NULL;
    DEFAULTS(ltea_diversity_decoder_config, capacity);
    capacity.max_subcarriers = t->code.n_subcarriers;
    capacity.max_rx = t->code.n_rx;
    OK(ltea_diversity_decoder_create(&capacity, &decoder));
    OK(certain ? ltea_diversity_decode_with_priors(
                     decoder, &t->code, received, n_received, t->channel, t->n_tx * n_received,
                     values, n, BUFFER(float, n), n, t->estimates, n, t->variances, n)
               : ltea_diversity_decode(decoder, &t->code, received, n_received, t->channel,
                                       t->n_tx * n_received, t->estimates, n, t->variances, n));
    ltea_diversity_decoder_destroy(decoder);
}

TEST_EACH(every_code_has_unit_power_and_returns_its_data, 7 * 7 * 2)
{
    const bool assumes = RUN % 2;
    const size_t n_symbols = 1 + RUN / 2 % 7;
    trial t = plan(1 + RUN / 14, 12, n_symbols, 3, assumes ? n_symbols : 1, assumes);
    const ltea_cf32 *const values = random_samples(t.n_values, 1);
    t.code.noise_variance = 0;
    t.code.assume_constant = assumes;
    run(&t, values, false);
    EXPECT_NEAR(mean_power(t.antennas, t.n_tx * t.n_values) * (double)t.n_tx,
                mean_power(values, t.n_values), 1e-5);
    EXPECT_NEAR(mean_squared_error(values, t.estimates, t.n_values), 0, 1e-8);
}

TEST_EACH(the_stated_variance_is_the_measured_one, 7 * 2)
{
    trial t = plan(1 + RUN / 2, 1200, 23, 2, 4, false);
    const ltea_cf32 *const values = random_samples(t.n_values, 1);
    t.code.waveform = RUN % 2;
    t.code.noise_variance = 0.3F;
    run(&t, values, false);
    double ratio = 0;
    for (size_t i = 0; i < t.n_values; i++) {
        ratio +=
            squared(widen(t.estimates[i]) - widen(values[i])) / t.variances[i] / (double)t.n_values;
    }
    EXPECT_NEAR(10 * log10(ratio), 0, 0.2);
}

/* Two antennas at half power each are MRC over twice the branches. */
TEST_EACH(alamouti_matches_its_closed_form, 2)
{
    trial t = plan(LTEA_DIVERSITY_STC, 1200, 100, 1 + RUN, 2, false);
    ltea_cf32 *const values = BUFFER(ltea_cf32, t.n_values);
    const uint8_t *const bits = random_bits(2 * t.n_values);
    OK(ltea_modulate(LTEA_QPSK, bits, 2 * t.n_values, values, t.n_values));
    t.code.waveform = LTEA_WAVEFORM_OFDM;
    t.code.noise_variance = 0.25F;
    run(&t, values, false);
    size_t n_wrong = 0;
    for (size_t i = 0; i < t.n_values; i++) {
        n_wrong += i / 1200 % 2 == 0 && (t.estimates[i].re < 0) != bits[2 * i];
    }
    EXPECT_RATE(n_wrong, (double)t.n_values / 2, mrc_error_rate(2 + 2 * RUN, 1));
}

TEST(with_certain_feedback_the_code_reaches_the_matched_filter_bound)
{
    trial t = plan(LTEA_DIVERSITY_STC, 1200, 2, 1, 2, false);
    const ltea_cf32 *const values = random_samples(t.n_values, 1);
    t.code.noise_variance = 0.1F;
    run(&t, values, true);
    EXPECT_NEAR(t.variances[0] * mean_power(t.channel, 2 * t.n_values), 0.1, 1e-4);
    EXPECT_NEAR(mean_squared_error(values, t.estimates, t.n_values) / t.variances[0], 1, 0.1);
}

TEST(a_code_that_does_not_fit_is_refused)
{
    trial t = plan(LTEA_DIVERSITY_FS_STC, 6, 2, 1, 1, false);
    REFUSED(ltea_diversity_encode(&t.code, t.estimates, 12, t.antennas, 48), "n_subcarriers");
    EXPECT(ltea_diversity_antennas(99) == 0);
}
