/*
 * A power delay profile (PDP), and the channel's correlation across subcarriers, which is the PDP's
 * Fourier transform.
 */
#include "standard/paths.h"

#include "base/check.h"
#include "dsp/linalg.h"
#include "standard/carrier.h"

#include <math.h>

ltea_status ltea_paths_read(const double *delays_ns, const double *powers_db, size_t n_paths,
                            path_list *paths)
{
    LTEA_REQUIRE_RANGE(n_paths, 1, LTEA_MAX_PATHS);
    LTEA_REQUIRE_POINTER(delays_ns);
    LTEA_REQUIRE_POINTER(powers_db);
    double total = 0;
    for (size_t path = 0; path < n_paths; path++) {
        LTEA_REQUIRE(delays_ns[path] >= 0 && delays_ns[path] <= LTEA_MAX_DELAY_NS,
                     "delays_ns[%zu] is %g; it must be from 0 to %d", path, delays_ns[path],
                     LTEA_MAX_DELAY_NS);
        LTEA_REQUIRE(fabs(powers_db[path]) <= 200,
                     "powers_db[%zu] is %g; it must be from -200 to 200", path, powers_db[path]);
        total += pow(10, powers_db[path] / 10);
    }
    paths->n_paths = n_paths;
    for (size_t path = 0; path < n_paths; path++) {
        paths->delays_ns[path] = delays_ns[path];
        paths->powers[path] = pow(10, powers_db[path] / 10) / total;
    }
    return LTEA_OK;
}

double complex ltea_paths_correlation(const path_list *paths, double lag)
{
    double complex sum = 0;
    for (size_t path = 0; path < paths->n_paths; path++) {
        const double turns = lag * paths->delays_ns[path] / LTEA_SYMBOL_NS;
        sum += paths->powers[path] * cexp(-2 * M_PI * I * turns);
    }
    return sum;
}

ltea_status ltea_paths_modes(const path_list *paths, double spread_ns, size_t n_subcarriers,
                             double complex *vectors, double *values)
{
    LTEA_ASSERT(n_subcarriers <= LTEA_MAX_ORDER);
    for (size_t lag = 0; lag < n_subcarriers; lag++) {
        /* Spreading a path evenly over an interval multiplies its transform by a sinc. */
        const double angle = M_PI * (double)lag * spread_ns / LTEA_SYMBOL_NS;
        const double complex correlation =
            ltea_paths_correlation(paths, (double)lag) * (angle > 0 ? sin(angle) / angle : 1);
        for (size_t k = 0; k + lag < n_subcarriers; k++) {
            vectors[(k + lag) * n_subcarriers + k] = conj(correlation);
            vectors[k * n_subcarriers + k + lag] = correlation;
        }
    }
    return ltea_eigen(n_subcarriers, vectors, values);
}
