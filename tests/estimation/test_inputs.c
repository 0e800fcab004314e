/* DMRS symbols of unequal noise, and echoes beyond the usual range of delays. */
#include "support/test.h"

enum {
    WIDTH = 120,
    N_RX = 3,
    N_INPUTS = 2 * N_RX,
    DROPS = 100
};

typedef struct outcome {
    double noise[N_INPUTS]; /* The mean of what was reported. */
    double errors[N_RX]; /* The mean squared error of the response in the middle of the subframe. */
    unsigned n_unequal;
} outcome;

/* Two paths, of power 1 and 0.25. An input with negative noise is silent. */
static outcome run(const float *noise, double echo_ns, double margin_ns)
{
    DEFAULTS(ltea_estimator_config, config);
    DEFAULTS(ltea_pilot_layout, layout);
    config.n_rx = N_RX;
    config.max_subcarriers = layout.n_subcarriers = WIDTH;
    layout.echo_margin_ns = margin_ns;
    ltea_estimator *estimator = NULL;
    OK(ltea_estimator_create(&config, &estimator));
    ltea_cf32 pilots[2 * WIDTH];
    ltea_cf32 truth[N_RX][WIDTH];
    ltea_cf32 response[N_RX * WIDTH];
    ltea_cf32 received[N_INPUTS * WIDTH];
    outcome mean = {.n_unequal = 0};
    for (unsigned drop = 0; drop < DROPS; drop++) {
        for (size_t i = 0; i < 2 * WIDTH; i++) {
            pilots[i] = narrow(turns(random_below(4) / 4.0));
        }
        for (size_t i = 0; i < N_INPUTS * WIDTH; i++) {
            const size_t rx = i / WIDTH / 2;
            const double complex gain =
                turns(0.3 * (double)(rx + drop)) +
                0.5 * turns(0.1 * (double)rx - 15e-6 * echo_ns * (double)(i % WIDTH));
            truth[rx][i % WIDTH] = narrow(gain);
            received[i] = narrow(noise[i / WIDTH] < 0 ? 0 : gain * widen(pilots[i % (2 * WIDTH)]));
            OK(ltea_random_add_noise(test_random, fmaxf(noise[i / WIDTH], 0), received + i, 1));
        }
        float reported[N_INPUTS];
        OK(ltea_estimate_channel(estimator, &layout, received, N_INPUTS * WIDTH, pilots, 2 * WIDTH,
                                 NULL));
        OK(ltea_estimator_noise(estimator, reported, N_INPUTS));
        OK(ltea_estimator_response(estimator, 6, response, N_RX * WIDTH, NULL));
        bool is_unequal = false;
        for (size_t input = 0; input < N_INPUTS; input++) {
            mean.noise[input] += reported[input] / DROPS;
            is_unequal |= reported[input] != reported[0];
        }
        for (size_t rx = 0; rx < N_RX; rx++) {
            mean.errors[rx] += mean_squared_error(response + rx * WIDTH, truth[rx], WIDTH) / DROPS;
        }
        mean.n_unequal += is_unequal;
    }
    ltea_estimator_destroy(estimator);
    return mean;
}

/* A mean over 100 drops of 120 values has a deviation of 1%, and fitting the paths biases it by 2%.
 */
TEST_EACH(each_dmrs_symbol_gets_its_own_noise, 3)
{
    static const float noise[][N_INPUTS] = {
        {0.01F, 0.01F, 1, 1, 0.05F, 0.05F},
        {0.01F, 30, 0.01F, 30, 0.01F, 0.01F},
        {0.01F, 0.01F, -1, -1, 0.01F, -1},
    };
    const outcome mean = run(noise[RUN], 1000, 0);
    for (size_t input = 0; input < N_INPUTS; input++) {
        const double expected = fmaxf(noise[RUN][input], 0);
        EXPECT_NEAR(mean.noise[input], expected, 0.08 * expected);
    }
    /* Each of up to 15 fitted paths keeps 1/120 of the clean noise. The burst would leave 0.1. */
    EXPECT_THAT(mean.errors[0] < 15 * 0.01 / WIDTH, "%g", mean.errors[0]);
}

TEST(equal_antennas_are_left_equal)
{
    static const float noise[N_INPUTS] = {0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.1F};
    /* The test is at 0.3%. */
    EXPECT(run(noise, 1000, 0).n_unequal <= 3);
}

TEST(an_echo_is_noise_unless_the_margin_reaches_it)
{
    static const float noise[N_INPUTS] = {0.01F, 0.01F, 0.01F, 0.01F, 0.01F, 0.01F};
    EXPECT_NEAR(run(noise, 15000, 0).noise[0], 0.26, 0.02);
    const outcome reached = run(noise, 15000, 9000);
    EXPECT_NEAR(reached.noise[0], 0.01, 0.001);
    EXPECT(reached.errors[0] < 10 * 0.01 / WIDTH);
}
