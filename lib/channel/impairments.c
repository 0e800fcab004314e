/*
 * Imperfections of the radios: a transmitter's error vector magnitude (EVM), modelled as Gaussian
 * noise, and the calibration errors that spoil channel reciprocity in TDD.
 */
#include "base/check.h"
#include "base/philox.h"
#include "dsp/vector.h"

#include <lteaphy/channel.h>

ltea_status ltea_add_evm(ltea_random *random, double evm, ltea_cf32 *grid, size_t n_grid)
{
    enum {
        CHUNK = 256
    };
    LTEA_REQUIRE_POINTER(random);
    LTEA_REQUIRE_RANGE(evm, 0, 1);
    LTEA_REQUIRE_BLOCKS(grid, n_grid, 1);
    double n_occupied = 0;
    for (size_t i = 0; i < n_grid; i++) {
        n_occupied += grid[i].re != 0 || grid[i].im != 0;
    }
    const double power = ltea_vector()->energy(grid, n_grid) / LTEA_MAX(n_occupied, 1);
    for (size_t done = 0; done < n_grid; done += CHUNK) {
        ltea_cf32 errors[CHUNK];
        const size_t count = LTEA_MIN(n_grid - done, (size_t)CHUNK);
        ltea_philox()->gaussian(random, (float)(evm * evm * power), false, errors, count);
        for (size_t i = 0; i < count; i++) {
            ltea_cf32 *const element = &grid[done + i];
            *element =
                element->re != 0 || element->im != 0 ? cf_add(*element, errors[i]) : *element;
        }
    }
    return LTEA_OK;
}

ltea_status ltea_add_calibration_error(ltea_random *random, unsigned n_rx, unsigned n_tx,
                                       double gain_db, double phase_rad, ltea_cf32 *response,
                                       size_t n_response)
{
    LTEA_REQUIRE_POINTER(random);
    LTEA_REQUIRE_RANGE(n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(n_tx, 1, LTEA_MAX_TX);
    LTEA_REQUIRE_RANGE(gain_db, 0, 10);
    LTEA_REQUIRE_RANGE(phase_rad, 0, M_PI);
    LTEA_REQUIRE_BLOCKS(response, n_response, n_rx * n_tx);
    /*
     * Each antenna draws one complex value of variance 2. Its real part is the gain error and its
     * imaginary part the phase error, both in standard deviations. A link has the sum of its two
     * antennas' errors.
     */
    ltea_cf32 draws[LTEA_MAX_RX + LTEA_MAX_TX];
    ltea_philox()->gaussian(random, 2, false, draws, n_rx + n_tx);
    const size_t per_link = n_response / n_rx / n_tx;
    for (size_t link = 0; link < n_rx * n_tx; link++) {
        const ltea_cf32 sum = cf_add(draws[link / n_tx], draws[n_rx + link % n_tx]);
        const ltea_cf32 error = cf_scale(cf_from_turns(sum.im * phase_rad / (2 * M_PI)),
                                         (float)pow(10, sum.re * gain_db / 20));
        ltea_vector()->rotate(response + link * per_link, error, response + link * per_link,
                              per_link);
    }
    return LTEA_OK;
}
