/*
 * Repairs the paths of a DMRS symbol that is much noisier than the same antenna's other one.
 *
 * Each path's value is predicted from the clean slot, turned by the phase that all paths share. The
 * noisy measurement then corrects that prediction with a Wiener gain, as in one step of a Kalman
 * filter. After a hop there is no prediction, and only the Wiener gain remains.
 */
#ifndef LTEA_ESTIMATION_PILOT_REPAIR_H
#define LTEA_ESTIMATION_PILOT_REPAIR_H

#include "estimation/pursuit.h"

/*
 * Replaces the coordinates of one user's `series` in `slot`. `attenuations`, `[rx][slot]`, are the
 * factors from 0 to 1 by which each input was weakened for the search; those of 1 need no repair.
 * Returns the error that remains in a coordinate, summed over the paths and averaged over the
 * user's layers and the antennas.
 */
double ltea_repair_pilot(pursuit *paths, series_range series, size_t slot,
                         const float *attenuations, bool hopping);

#endif
