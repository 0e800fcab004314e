#include "pusch/search_statistics.h"

#include "pusch/search_target.h"

#include <math.h>

double ltea_search_evidence_for(double significance, size_t n_dimensions)
{
    /* By bisection. The upper end comes from the Chernoff bound. */
    double low = (double)n_dimensions;
    double high = 2 * (low + significance);
    while (high - low > 1e-3) {
        const double middle = (low + high) / 2;
        *(ltea_gamma_significance(middle, n_dimensions) < significance ? &low : &high) = middle;
    }
    return high;
}

double ltea_search_threshold(size_t n_subcarriers, double max_offset_hz, double rate_hz)
{
    /*
     * Noise is independent from one resolution cell to the next: 1 / bandwidth in time, and a
     * subcarrier in frequency. By Rice's formula for level crossings, a search that also looks
     * between the cells makes sqrt(pi T / 3) tries in each, along each axis; T is about 22 here.
     */
    const double tries_per_cell = 4.8;
    const double starts_hz = tries_per_cell * (double)n_subcarriers * LTEA_SUBCARRIER_SPACING_HZ;
    const double n_offsets = 1 + tries_per_cell * 2 * max_offset_hz / LTEA_SUBCARRIER_SPACING_HZ;
    return log(LTEA_FRAME_SUBFRAMES * starts_hz * n_offsets / rate_hz);
}
