#include "prach/threshold.h"

#include <math.h>

static double crossings_per_lag(size_t n_zc, size_t n_rows, double share)
{
    double density = (double)(n_zc - 1) * pow(1 - share, (double)(n_zc - n_rows - 1));
    for (size_t i = 1; i < n_rows; i++) {
        density *= share * (double)(n_zc - 1 - i) / (double)i;
    }
    return density * sqrt(M_PI / 3 * share * (1 - share) / (double)(n_zc - 1));
}

float ltea_prach_threshold(size_t n_zc, size_t n_rows, double n_lags, double probability)
{
    /* Bisection, above the mean share, where the crossings only become rarer. */
    double low = (double)n_rows / (double)n_zc;
    double high = 1;
    for (int i = 0; i < 30; i++) {
        const double middle = (low + high) / 2;
        if (n_lags * crossings_per_lag(n_zc, n_rows, middle) > probability) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return (float)high;
}
