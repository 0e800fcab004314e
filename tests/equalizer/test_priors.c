/* Soft interference cancellation between the extremes of knowing nothing and knowing everything. */
#include "support/test.h"

enum {
    N_RX = 3,
    N_LAYERS = 2,
    WIDTH = 45, /* Several vectors and a part of one, at every kernel level. */
    N_VALUES = N_LAYERS * WIDTH
};

/* The product a^H b of two columns, whose antennas lie `a_step` and `b_step` values apart. */
static double complex inner(const ltea_cf32 *a, size_t a_step, const ltea_cf32 *b, size_t b_step)
{
    double complex sum = 0;
    for (size_t rx = 0; rx < N_RX; rx++) {
        sum += conj(widen(a[rx * a_step])) * widen(b[rx * b_step]);
    }
    return sum;
}

/*
 * Let our layer have the channel h, and the other one the channel g, the prior mean m and the prior
 * variance v. Then y - g m holds our symbol in a disturbance of covariance C = N I + v g g^H. The
 * unbiased MMSE estimate is h^H C^-1 (y - g m) / h^H C^-1 h, and its variance is 1 / h^H C^-1 h.
 * By the Sherman-Morrison formula, N C^-1 = I - v g g^H / (N + v |g|^2).
 */
TEST(on_ofdm_each_subcarrier_is_equalised_with_its_own_priors)
{
    DEFAULTS(ltea_equalizer_config, config);
    config.waveform = LTEA_WAVEFORM_OFDM;
    config.n_rx = N_RX;
    config.n_layers = N_LAYERS;
    config.n_subcarriers = WIDTH;
    config.noise_variance = 0.2F;
    const ltea_cf32 *const channel = random_samples(N_RX * N_VALUES, 1);
    const ltea_cf32 *const received = random_samples(N_RX * WIDTH, 1);
    const ltea_cf32 *const prior_means = random_samples(N_VALUES, 0.5F);
    float prior_variances[N_VALUES];
    ltea_cf32 estimates[N_VALUES];
    float variances[N_VALUES];
    OK(ltea_random_uniform(test_random, prior_variances, N_VALUES));
    OK(ltea_equalize_with_priors(&config, received, N_RX * WIDTH, channel, N_RX * N_VALUES,
                                 prior_means, N_VALUES, prior_variances, N_VALUES, estimates,
                                 N_VALUES, variances, N_VALUES));
    for (size_t ours = 0; ours < N_VALUES; ours++) {
        const size_t other = (ours + WIDTH) % N_VALUES;
        const ltea_cf32 *const h = channel + ours;
        const ltea_cf32 *const g = channel + other;
        const ltea_cf32 *const y = received + ours % WIDTH;
        const double complex m = widen(prior_means[other]);
        const double v = prior_variances[other];
        const double complex hg = inner(h, N_VALUES, g, N_VALUES);
        const double gg = creal(inner(g, N_VALUES, g, N_VALUES));
        const double nulling = v / (config.noise_variance + v * gg);
        const double gain = creal(inner(h, N_VALUES, h, N_VALUES)) - nulling * squared(hg);
        const double complex output = inner(h, N_VALUES, y, WIDTH) - hg * m -
                                      nulling * hg * (inner(g, N_VALUES, y, WIDTH) - gg * m);
        EXPECT_NEAR(widen(estimates[ours]), output / gain, 1e-3);
        EXPECT_NEAR(variances[ours] * gain / config.noise_variance, 1, 1e-3);
    }
}
