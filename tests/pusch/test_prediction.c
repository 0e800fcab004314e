/* SINRs predicted for several users and under interference, against closed forms. */
#include "support/test.h"

enum {
    WIDTH = 12
};

static ltea_pusch_receiver *open_receiver(unsigned n_tx, bool rejects)
{
    DEFAULTS(ltea_pusch_config, config);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.n_tx = n_tx;
    config.n_rx = 2;
    config.reject_interference = rejects;
    ltea_pusch_receiver *receiver = NULL;
    OK(ltea_pusch_receiver_create(&config, &receiver));
    return receiver;
}

/* The same gains, `[rx][column]`, on every subcarrier. */
static const ltea_cf32 *flat(const double complex *gains, size_t n_gains)
{
    ltea_cf32 *const channel = BUFFER(ltea_cf32, n_gains * WIDTH);
    for (size_t i = 0; i < n_gains * WIDTH; i++) {
        channel[i] = narrow(gains[i / WIDTH]);
    }
    return channel;
}

/* With MMSE, the user h beside the user g has the SINR (|h|^2 - |g^H h|^2 / (N + |g|^2)) / N. */
TEST(two_users_have_the_sinrs_of_mmse)
{
    DEFAULTS(ltea_pusch_grant, grant);
    const ltea_pusch_grant *const grants[] = {&grant, &grant, &grant};
    const ltea_cf32 *const channel = flat((const double complex[]){1, 2, I, 0}, 4);
    const ltea_cf32 noise[] = {{0.1F, 0}, {0, 0}, {0, 0}, {0.1F, 0}};
    ltea_pusch_receiver *const receiver = open_receiver(1, false);
    float sinr[2 * WIDTH];
    for (size_t n_actual = 0; n_actual <= 4; n_actual += 4) {
        OK(ltea_pusch_predict_users(receiver, grants, 2, channel, 4 * WIDTH, noise, 4,
                                    n_actual > 0 ? noise : NULL, n_actual, sinr, COUNT(sinr)));
        EXPECT_NEAR(sinr[5], (2 - 4 / 4.1) / 0.1, 1e-3);
        EXPECT_NEAR(sinr[WIDTH + 5], (4 - 4 / 2.1) / 0.1, 1e-3);
    }
    REFUSED(ltea_pusch_predict_users(receiver, grants, 3, channel, 4 * WIDTH, noise, 4, NULL, 0,
                                     sinr, COUNT(sinr)),
            "n_users");
    ltea_pusch_receiver_destroy(receiver);
}

/*
 * The user has h = [1 j], and an interferer g = [1 2j] over noise of 0.1. Weights v = D^-1 h give
 * the SINR |v^H h|^2 / (|v^H g|^2 + 0.1 |v|^2). Alamouti's code from two such antennas has the
 * same.
 */
TEST_EACH(an_interferer_gains_from_the_array_unless_it_is_rejected, 2)
{
    DEFAULTS(ltea_pusch_grant, grant);
    const ltea_pusch_grant *const grants[] = {&grant};
    const size_t n_tx = 1 + RUN;
    grant.diversity = RUN ? LTEA_DIVERSITY_STC : LTEA_DIVERSITY_NONE;
    const ltea_cf32 *const channel =
        flat(RUN ? (const double complex[]){1, 1, I, I} : (const double complex[]){1, I}, 2 * n_tx);
    const ltea_cf32 whole[] = {{1.1F, 0}, {0, -2}, {0, 2}, {4.1F, 0}};
    const ltea_cf32 powers[] = {{1.1F, 0}, {0, 0}, {0, 0}, {4.1F, 0}};
    const double a = 1 / 1.1;
    const double b = 1 / 4.1;
    ltea_pusch_receiver *const receiver = open_receiver((unsigned)n_tx, false);
    float sinr[WIDTH];
    OK(ltea_pusch_predict_users(receiver, grants, 1, channel, 2 * n_tx * WIDTH, powers, 4, whole, 4,
                                sinr, WIDTH));
    EXPECT_NEAR(sinr[7], pow(a + b, 2) / (pow(a + 2 * b, 2) + 0.1 * (a * a + b * b)), 1e-4);
    OK(ltea_pusch_predict_users(receiver, grants, 1, channel, 2 * n_tx * WIDTH, whole, 4, whole, 4,
                                sinr, WIDTH));
    EXPECT_NEAR(sinr[7], (2 - 9 / 5.1) / 0.1, 1e-3);
    ltea_pusch_receiver_destroy(receiver);
}

/*
 * The same interferer on 144 samples, so a power deviates by 8%. The input is scaled by 1000, and
 * its covariances by a million.
 */
TEST_EACH(the_interference_is_measured_from_the_pilots, 2)
{
    enum {
        ELEMENTS = 72 * 14,
        N_GROUPS = 72 / LTEA_IRC_SUBCARRIERS
    };
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    grant.n_prb = 6;
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_cf32 *const pilots = BUFFER(ltea_cf32, ELEMENTS);
    OK(ltea_pusch_transmitter_create(&config, &transmitter));
    OK(ltea_pusch_transmit_pilots(transmitter, &grant, pilots, ELEMENTS));
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_cf32 *const grid = random_samples(2 * ELEMENTS, 1e5F);
    const ltea_cf32 *const other = random_samples(ELEMENTS, 1e6F);
    for (size_t i = 0; i < 2 * ELEMENTS; i++) {
        grid[i] = narrow(widen(grid[i]) + 1e4 * widen(pilots[i % ELEMENTS]) +
                         (i < ELEMENTS ? 1 : 2 * I) * widen(other[i % ELEMENTS]));
    }
    ltea_cf32 sets[2][N_GROUPS * 4];
    ltea_pusch_receiver *const receiver = open_receiver(1, RUN);
    OK(ltea_pusch_measure_interference(receiver, &grant, grid, 2 * ELEMENTS, sets[0],
                                       COUNT(sets[0]), sets[1], COUNT(sets[1])));
    ltea_pusch_receiver_destroy(receiver);
    const double complex expected[] = {1.1, -2 * I, 2 * I, 4.1};
    for (size_t i = 0; i < 8; i++) {
        double complex mean = 0;
        for (size_t group = 0; group < N_GROUPS; group++) {
            mean += widen(sets[i / 4][4 * group + i % 4]) / N_GROUPS / 1e6;
        }
        const double complex wanted = RUN == 0 && (i == 1 || i == 2) ? 0 : expected[i % 4];
        EXPECT_NEAR(mean, wanted, 0.35 * cabs(wanted));
    }
}
