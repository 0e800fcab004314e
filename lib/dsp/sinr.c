/* Checks and combines signal to interference and noise ratios (SINRs). */
#include "dsp/sinr.h"

#include "base/check.h"

#include <float.h>

ltea_status ltea_check_ratios(const char *name, const float *values, size_t n_values)
{
    LTEA_REQUIRE(values != NULL, "%s is NULL", name);
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, n_values <= LTEA_MAX_LENGTH,
                      "%s is longer than any buffer", name);
    for (size_t i = 0; i < n_values; i++) {
        LTEA_REQUIRE(values[i] >= 0 && values[i] <= FLT_MAX,
                     "%s[%zu] is %g; it must be finite and not negative", name, i,
                     (double)values[i]);
    }
    return LTEA_OK;
}

/*
 * On subcarrier k the MMSE equaliser has the gain g = SINR / (1 + SINR), and the mean squared error
 * 1 - g. The inverse DFT averages both over the subcarriers, so the SINR is mean g / mean (1 - g).
 */
double ltea_despread_sinr(const float *sinr, size_t n_sinr)
{
    double gain = 0;
    double error = 0;
    for (size_t k = 0; k < n_sinr; k++) {
        const double mse = 1 / (1 + (double)sinr[k]);
        gain += mse * sinr[k];
        error += mse;
    }
    return gain / error;
}
