/*
 * Estimates the power ratios P_A and P_B of a PDSCH (TS 36.213, 5.2) from its received energy.
 *
 * Any QPSK data is sent with the same grant at 0 dB, and passed through the estimated channel. That
 * shows which elements the PDSCH has, and what energy its precoder would bring to each. The ratio
 * of the received energy, less the noise, to that one is P_A in the symbols without CRS, and P_A
 * times rho_B / rho_A in those with CRS.
 */
#ifndef LTEA_UE_POWER_RATIOS_H
#define LTEA_UE_POWER_RATIOS_H

#include <lteaphy/pdsch.h>

/* Sums over resource elements and antennas: [0] in symbols without CRS, and [1] in those with. */
typedef struct pdsch_energy {
    double received[2];
    double at_0_db[2];
} pdsch_energy;

typedef struct power_meter {
    ltea_pdsch_transmitter *transmitter;
    ltea_cf32 *grid; /* `[port][symbol][subcarrier]`. */
    size_t n_grid;
    pdsch_energy earlier; /* Of the subframes that decoded, the older ones with less weight. */
} power_meter;

ltea_status ltea_power_meter_prepare(power_meter *self, const ltea_pdsch_config *config,
                                     size_t n_grid);
void ltea_power_meter_release(power_meter *self);

/*
 * Sets a grant's `p_a_db` and `p_b`, from this subframe and the earlier ones. `energy` receives
 * this subframe's sums. They are zeros for one layer of QPSK, which decodes at any power.
 */
ltea_status ltea_power_meter_estimate(power_meter *self, const ltea_cell *cell,
                                      const ltea_downlink_observation *observation,
                                      ltea_pdsch_grant *grant, pdsch_energy *energy);

/* Adds a subframe that decoded to the earlier ones. After one that failed, they count for less. */
void ltea_power_meter_update(power_meter *self, const pdsch_energy *energy, bool decoded);

#endif
