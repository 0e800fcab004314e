/*
 * A bound on the pairwise error probability (PEP) of a coded link with equal-gain transmission from
 * two antennas, in fast Rayleigh fading (Ghaffar and Knopp 2011, (25)):
 *
 *     PEP <= (48 / (d^2 SNR)^2)^free_distance / 2
 *
 * Here d is the constellation's minimum distance; for M-QAM of unit energy, d^2 = 6 / (M - 1).
 */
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
    const double distance_snr = 6 * snr / (double)((1U << modulation) - 1);
    *bound = pow(48 / LTEA_MAX(distance_snr * distance_snr, 48), free_distance) / 2;
    return LTEA_OK;
}
