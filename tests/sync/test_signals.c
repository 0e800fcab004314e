/* The PSS and the SSS against the steps of TS 36.211, 6.11. */
#include "support/test.h"

TEST_EACH(the_pss_follows_its_formula, 3)
{
    const double u = (const double[]){25, 29, 34}[RUN];
    ltea_cf32 values[62];
    OK(ltea_pss_generate(300 + RUN, values, 62));
    for (int n = 0; n < 62; n++) {
        const double product = n <= 30 ? n * (n + 1) : (n + 1) * (n + 2);
        EXPECT_NEAR(widen(values[n]), cexp(-I * M_PI * u * product / 63), 1e-6);
    }
}

TEST(the_sss_follows_the_standards_steps)
{
    int s[31] = {0, 0, 0, 0, 1};
    int c[31] = {0, 0, 0, 0, 1};
    int z[31] = {0, 0, 0, 0, 1};
    for (int i = 0; i <= 25; i++) {
        s[i + 5] = (s[i + 2] + s[i]) % 2;
        c[i + 5] = (c[i + 3] + c[i]) % 2;
        z[i + 5] = (z[i + 4] + z[i + 2] + z[i + 1] + z[i]) % 2;
    }
    /* Table 6.11.2.1-1 lists the pairs that are 1 apart, then those 2 apart, and so on. */
    unsigned m[2] = {0, 1};
    for (unsigned cell_id = 0; cell_id < 504; cell_id++) {
        for (unsigned half = 0; half < 2; half++) {
            ltea_cf32 d[62];
            OK(ltea_sss_generate(cell_id, 5 * half, d, 62));
            for (size_t n = 0; n < 31; n++) {
                const int even = s[(n + m[half]) % 31] + c[(n + cell_id % 3) % 31];
                const int odd = s[(n + m[1 - half]) % 31] + c[(n + cell_id % 3 + 3) % 31] +
                                z[(n + m[half] % 8) % 31];
                EXPECT_NEAR(widen(d[2 * n]), 1 - 2 * (even % 2), 0);
                EXPECT_NEAR(widen(d[2 * n + 1]), 1 - 2 * (odd % 2), 0);
            }
        }
        if (cell_id % 3 == 2) {
            const unsigned distance = m[1] - m[0];
            m[0] = m[1] == 30 ? 0 : m[0] + 1;
            m[1] = m[1] == 30 ? distance + 1 : m[1] + 1;
        }
    }
}

TEST_EACH(the_signals_lie_in_their_symbols, 4)
{
    /* The subframe and the symbol of the PSS, and the symbol of the SSS. */
    static const size_t places[4][3] = {{0, 6, 5}, {0, 5, 4}, {1, 2, 13}, {1, 2, 11}};
    DEFAULTS(ltea_cell, cell);
    cell.cell_id = 77;
    cell.bandwidth = LTEA_BANDWIDTH_3_MHZ;
    cell.n_ports = 2;
    cell.cyclic_prefix = (ltea_cyclic_prefix)(RUN % 2);
    cell.duplex = (ltea_duplex)(RUN / 2);
    cell.tdd_config = 5;
    const size_t n_grid = 2 * numerology(cell.bandwidth, cell.cyclic_prefix).n_elements;
    for (unsigned subframe = 0; subframe < 10; subframe++) {
        ltea_cf32 *const grid = random_samples(n_grid, 1);
        ltea_cf32 *const expected = memcpy(BUFFER(ltea_cf32, n_grid), grid, n_grid * sizeof *grid);
        if (cell.duplex == LTEA_DUPLEX_TDD && subframe == 2) {
            REFUSED(ltea_sync_map(&cell, subframe, grid, n_grid), "uplink");
            continue;
        }
        if (subframe % 5 == places[RUN][0]) {
            OK(ltea_pss_generate(77, expected + places[RUN][1] * 180 + 90 - 31, 62));
        }
        if (subframe % 5 == 0) {
            OK(ltea_sss_generate(77, subframe, expected + places[RUN][2] * 180 + 90 - 31, 62));
        }
        OK(ltea_sync_map(&cell, subframe, grid, n_grid));
        EXPECT(mean_squared_error(grid, expected, n_grid) == 0);
    }
}
