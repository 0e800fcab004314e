/*
 * Chooses the paths that the CRS estimator fits. Strong paths are found by their energy in all
 * rows, which holds at any frequency offset and Doppler spread. Weak ones are then sought in the
 * sum of each link's rows, which has less noise, and more readily near the first path.
 */
#ifndef LTEA_DOWNLINK_PATH_CHOICE_H
#define LTEA_DOWNLINK_PATH_CHOICE_H

#include "downlink/pilots.h"
#include "estimation/pursuit.h"

/* `search` holds the correlations of `[row][rx]`, whose mean power is 1. See crs_paths::comb_turns.
 */
void ltea_choose_paths(pursuit *search, const crs_pilots *pilots, const ltea_cf32 *comb_turns);

/*
 * A path between two candidates takes several of them, and each brings its noise. If one path
 * dominates the search, this returns the fraction of a step by which it is late; otherwise 0.
 */
double ltea_dominant_path_shift(const pursuit *search, const crs_pilots *pilots);

#endif
