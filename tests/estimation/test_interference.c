/* Estimation for IRC, against an interferer whose direction turns across the subcarriers. */
#include "support/test.h"

enum {
    N_RX = 4,
    N_CELLS = N_RX * N_RX,
    WIDTH = 72,
    N_GROUPS = WIDTH / LTEA_IRC_SUBCARRIERS,
    N_VALUES = N_RX * 2 * WIDTH,
    N_DROPS = 40
};

#define NOISE_VARIANCE 0.01F

typedef struct scenario {
    double amplitude; /* Of the interferer, where the user's is 1. */
    bool hopping;
    bool has_dead_antenna;
} scenario;

typedef struct findings {
    double error_before, error_after; /* The channel's mean squared error. */
    /* The interferer's power after each kind of covariance has whitened it. */
    double leak_by_block, leak_by_group;
    double power; /* The mean of the first antenna's entry in the covariances of the groups. */
} findings;

/* Each antenna hears it 1 us after the last. After a hop it comes from another side. */
static double complex interferer_gain(const scenario *given, size_t rx, size_t slot, size_t k)
{
    const double turns =
        (double)rx * (0.015 * (double)k + (given->hopping ? 0.5 * (double)slot : 0));
    return given->amplitude * cexp(-2 * M_PI * I * turns);
}

static double leak(const scenario *given, const ltea_cf32 *covariances, size_t n_groups)
{
    ltea_cf32 filters[2 * N_GROUPS * N_CELLS];
    OK(ltea_whitening_filters(N_RX, covariances, 2 * n_groups * N_CELLS, filters, COUNT(filters)));
    double sum = 0;
    for (size_t i = 0; i < 2 * WIDTH; i++) {
        const ltea_cf32 *const filter = filters + i * n_groups / WIDTH * N_CELLS;
        for (size_t row = 0; row < N_RX; row++) {
            double complex value = 0;
            for (size_t rx = 0; rx < N_RX; rx++) {
                value += widen(filter[row * N_RX + rx]) *
                         interferer_gain(given, rx, i / WIDTH, i % WIDTH);
            }
            sum += cabs(value) * cabs(value) / (2 * WIDTH);
        }
    }
    return sum;
}

static double channel_error(const ltea_estimator *estimator, const ltea_cf32 *channel)
{
    ltea_cf32 estimate[N_RX * WIDTH];
    OK(ltea_estimator_response(estimator, 10, estimate, COUNT(estimate), NULL));
    return mean_squared_error(estimate, channel, COUNT(estimate));
}

/* The user has one path, with a random gain on each antenna. */
static void receive(const scenario *given, const ltea_cf32 *pilots, ltea_cf32 *channel,
                    ltea_cf32 *received)
{
    const ltea_cf32 *const gains = random_samples(N_RX, 1);
    const ltea_cf32 *const symbols = random_samples(2 * WIDTH, 1);
    const ltea_cf32 *const noise = random_samples(N_VALUES, NOISE_VARIANCE);
    for (size_t i = 0; i < N_VALUES; i++) {
        const size_t rx = i / WIDTH / 2;
        const size_t place = i % (2 * WIDTH);
        const double alive = !given->has_dead_antenna || rx != 1;
        channel[rx * WIDTH + i % WIDTH] = narrow(alive * widen(gains[rx]));
        received[i] = narrow(
            alive * (widen(gains[rx]) * widen(pilots[place]) + widen(noise[i]) +
                     interferer_gain(given, rx, place / WIDTH, i % WIDTH) * widen(symbols[place])));
    }
}

static findings run(scenario given)
{
    DEFAULTS(ltea_estimator_config, config);
    DEFAULTS(ltea_pilot_layout, layout);
    DEFAULTS(ltea_dmrs_config, dmrs);
    config.n_rx = N_RX;
    layout.n_subcarriers = WIDTH;
    layout.hopping = given.hopping;
    dmrs.n_prb = WIDTH / 12;
    ltea_cf32 pilots[2 * WIDTH];
    ltea_estimator *estimator = NULL;
    OK(ltea_dmrs_generate(&dmrs, pilots, COUNT(pilots)));
    OK(ltea_estimator_create(&config, &estimator));
    findings mean = {0, 0, 0, 0, 0};
    for (size_t drop = 0; drop < N_DROPS; drop++) {
        ltea_cf32 channel[N_RX * WIDTH];
        ltea_cf32 received[N_VALUES];
        ltea_cf32 covariances[2 * N_GROUPS * N_CELLS];
        receive(&given, pilots, channel, received);
        OK(ltea_estimate_channel(estimator, &layout, received, N_VALUES, pilots, COUNT(pilots),
                                 NULL));
        mean.error_before += channel_error(estimator, channel) / N_DROPS;
        OK(ltea_estimator_covariance(estimator, covariances, COUNT(covariances)));
        mean.leak_by_block += leak(&given, covariances, WIDTH / 12) / N_DROPS;
        OK(ltea_estimator_reject_interference(estimator, covariances, COUNT(covariances)));
        mean.error_after += channel_error(estimator, channel) / N_DROPS;
        mean.leak_by_group += leak(&given, covariances, N_GROUPS) / N_DROPS;
        for (size_t group = 0; group < N_GROUPS; group++) {
            mean.power += (double)covariances[group * N_CELLS].re / N_GROUPS / N_DROPS;
        }
    }
    ltea_estimator_destroy(estimator);
    return mean;
}

/* A dead antenna leaves the covariances singular, and the leak then says nothing. */
TEST_EACH(rejection_follows_an_interferer_and_takes_it_out_of_the_estimate, 3)
{
    const findings found = run((scenario){1, RUN == 1, RUN == 2});
    EXPECT(found.error_after < 0.75 * found.error_before);
    EXPECT(RUN == 2 || found.leak_by_group < found.leak_by_block);
}

TEST_EACH(rejection_does_no_harm_in_white_noise, 2)
{
    const findings found = run((scenario){0, RUN == 1, false});
    EXPECT(found.error_after < 1.3 * found.error_before);
    EXPECT_NEAR(found.power / NOISE_VARIANCE, 1, 0.1);
}
