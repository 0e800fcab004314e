#include "dsp/gamma.h"

#include <math.h>

/* ln((n - 1)!) by Stirling's series, as lgamma() writes to a global variable. */
static double log_gamma(double n)
{
    return (n - 0.5) * log(n) - n + log(2 * M_PI) / 2 + 1 / (12 * n);
}

double ltea_gamma_significance(double evidence, size_t n_dimensions)
{
    const double n = (double)n_dimensions;
    if (evidence <= n) {
        return 0;
    }
    /* The tail is exp(-x) times the sum of x^i / i! for i < n, taken from its largest term down. */
    double sum = 1;
    double term = 1;
    for (size_t i = n_dimensions - 1; i > 0 && term > 1e-3; i--) {
        term *= (double)i / evidence;
        sum += term;
    }
    return evidence - (n - 1) * log(evidence) + log_gamma(n) - log(sum);
}
