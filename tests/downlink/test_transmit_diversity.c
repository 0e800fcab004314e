#include "downlink/transmit_diversity.h"
#include "support/test.h"

enum {
    GRID = 72 * 14,
    N_SYMBOLS = 302, /* More than one batch, and no multiple of four. */
    N_RX = 2
};

/* The matrix of TS 36.211, 6.3.4.3 for four ports: the port, element and symbol of each entry. */
TEST(four_ports_send_the_standards_matrix)
{
    static const struct {
        unsigned port, element, symbol;
        double re, im;
    } entries[] = {{0, 0, 0, 1, 1}, {2, 0, 1, -1, 1}, {0, 1, 1, 1, 1}, {2, 1, 0, 1, -1},
                   {1, 2, 2, 1, 1}, {3, 2, 3, -1, 1}, {1, 3, 3, 1, 1}, {3, 3, 2, 1, -1}};
    const ltea_cf32 *const x = random_samples(4, 1);
    ltea_cf32 grid[4 * 4] = {{0, 0}};
    double complex expected[4 * 4] = {0};
    for (size_t i = 0; i < COUNT(entries); i++) {
        const ltea_cf32 value = x[entries[i].symbol];
        expected[4 * entries[i].port + entries[i].element] =
            (entries[i].re * value.re + I * entries[i].im * value.im) / sqrt(2);
    }
    ltea_diversity_add(
        &(diversity_elements){(const uint16_t[]){0, 1, 2, 3}, 4, 4, PORTS_IN_TURN, 1}, x, 4, grid);
    for (size_t i = 0; i < COUNT(grid); i++) {
        EXPECT_NEAR(widen(grid[i]), expected[i], 1e-6);
    }
}

/* Every element has a channel of its own, which the plain Alamouti combiner could not undo. */
TEST_EACH(the_errors_of_the_combiner_have_the_variances_that_it_gives, 5)
{
    DEFAULTS(ltea_cell, cell);
    DEFAULTS(ltea_downlink_observation, seen);
    cell.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    cell.n_ports = RUN < 2 ? 1 + RUN : 4;
    uint16_t places[N_SYMBOLS];
    for (size_t i = 0; i < N_SYMBOLS; i++) {
        places[i] = (uint16_t)(3 * i + random_below(3));
    }
    const diversity_elements elements = {places, N_SYMBOLS, cell.n_ports, RUN < 2 ? 0 : RUN - 2,
                                         0.7F};
    const ltea_cf32 *const symbols = random_samples(N_SYMBOLS, 1);
    ltea_cf32 *const sent = BUFFER(ltea_cf32, cell.n_ports * GRID);
    ltea_diversity_add(&elements, symbols, GRID, sent);
    seen.n_rx = N_RX;
    seen.noise_variance = 0.01F;
    seen.n_grid = (size_t)N_RX * GRID;
    seen.n_channel = cell.n_ports * seen.n_grid;
    seen.channel = random_samples(seen.n_channel, 1);
    ltea_cf32 *const grid = random_samples(seen.n_grid, seen.noise_variance);
    add_through_channel(seen.channel, sent, N_RX, cell.n_ports, GRID, grid);
    seen.grid = grid;

    downlink_view view;
    ltea_cf32 estimates[N_SYMBOLS];
    float variances[N_SYMBOLS];
    OK(ltea_read_observation(&cell, &seen, &view));
    OK(ltea_diversity_combine(&elements, &view, estimates, variances));
    double normalised = 0;
    for (size_t i = 0; i < N_SYMBOLS; i++) {
        normalised += squared(widen(estimates[i]) - widen(symbols[i])) / variances[i] / N_SYMBOLS;
    }
    EXPECT_NEAR(normalised, 1, 4 / sqrt(N_SYMBOLS));
    grid[places[5]].re = NAN;
    REFUSED(ltea_diversity_combine(&elements, &view, estimates, variances), "NaN");
}
