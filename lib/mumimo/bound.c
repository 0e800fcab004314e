/* The error bound of equal-gain precoding. */
#include "base/check.h"
#include "base/scalar.h"
#include "standard/carrier.h"

#include <lteaphy/mumimo.h>

ltea_status ltea_equal_gain_bound(ltea_modulation modulation, double snr, unsigned free_distance,
                                  double *bound)
{
    LTEA_REQUIRE_RANGE(modulation, LTEA_QPSK, LTEA_256QAM);
    LTEA_TRY(ltea_check_modulation(modulation));
    LTEA_REQUIRE_RANGE(snr, 0, 1e30);
    LTEA_REQUIRE_RANGE(free_distance, 1, 1000);
    LTEA_REQUIRE_POINTER(bound);
    const double margin = 6 * snr / (double)((1U << modulation) - 1);
    *bound = pow(48 / LTEA_MAX(margin * margin, 48), free_distance) / 2;
    return LTEA_OK;
}
