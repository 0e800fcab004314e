/* Checks the a priori means and variances that a host gives to the MMSE equaliser. */
#include "dsp/mmse.h"

#include "base/check.h"
#include "dsp/vector.h"

/* This limit is far beyond what unit-energy symbols reach, even after a DFT. */
#define MAX_PRIOR 1e3F

ltea_status ltea_check_priors(const ltea_cf32 *prior_means, size_t n_means,
                              const float *prior_variances, size_t n_variances)
{
    LTEA_REQUIRE_ELSE(LTEA_ERROR_SIGNAL, ltea_vector()->peak(prior_means, n_means) <= MAX_PRIOR,
                      "prior_means must be finite and within +-1000");
    for (size_t i = 0; i < n_variances; i++) {
        LTEA_REQUIRE(prior_variances[i] >= 0 && prior_variances[i] <= MAX_PRIOR,
                     "prior_variances[%zu] is %g; it must be from 0 to 1000", i,
                     prior_variances[i]);
    }
    return LTEA_OK;
}
