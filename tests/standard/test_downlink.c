/* Downlink precoding on two ports (TS 36.211, 6.3.3 and 6.3.4). test_tables.c has the codebooks. */
#include "support/test.h"

enum {
    WIDTH = 24
};

/* 6.3.3.3 and 6.3.4.3: transmit diversity, a space-frequency block code (SFBC). */
TEST(transmit_diversity_follows_the_standard)
{
    const ltea_cf32 *const d = random_samples(WIDTH, 1);
    ltea_cf32 y[2][WIDTH];
    DEFAULTS(ltea_diversity_config, code);
    code.scheme = LTEA_DIVERSITY_SFBC;
    code.n_subcarriers = WIDTH;
    code.n_symbols = 1;
    OK(ltea_diversity_encode(&code, d, WIDTH, y[0], 2 * WIDTH));
    for (size_t i = 0; i < WIDTH; i += 2) {
        const double complex x0 = widen(d[i]) / M_SQRT2;
        const double complex x1 = widen(d[i + 1]) / M_SQRT2;
        EXPECT_NEAR(widen(y[0][i]), x0, 1e-6);
        EXPECT_NEAR(widen(y[1][i]), -conj(x1), 1e-6);
        EXPECT_NEAR(widen(y[0][i + 1]), x1, 1e-6);
        EXPECT_NEAR(widen(y[1][i + 1]), conj(x0), 1e-6);
    }
}

/* 6.3.4.2.2: large-delay cyclic delay diversity (CDD), y = W D(i) U x with W = I / sqrt(2). */
TEST(cyclic_delay_diversity_follows_the_standard)
{
    const ltea_cf32 *const x = random_samples(2 * WIDTH, 1);
    ltea_cf32 precoders[4 * WIDTH];
    ltea_cf32 y[2][WIDTH];
    DEFAULTS(ltea_precoding_config, shape);
    shape.n_layers = 2;
    shape.n_subcarriers = shape.n_groups = WIDTH;
    OK(ltea_precoder_cdd(precoders, COUNT(precoders)));
    OK(ltea_precode(&shape, precoders, COUNT(precoders), x, 2 * WIDTH, y[0], 2 * WIDTH));
    for (unsigned i = 0; i < WIDTH; i++) {
        const double complex x0 = widen(x[i]);
        const double complex x1 = widen(x[WIDTH + i]);
        EXPECT_NEAR(widen(y[0][i]), (x0 + x1) / 2, 1e-6);
        EXPECT_NEAR(widen(y[1][i]), turns(-0.5 * i) * (x0 - x1) / 2, 1e-6);
    }
}
