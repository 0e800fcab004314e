/*
 * The noise of each link, which is one port on one antenna. Few pilots give a rough estimate, so
 * links are pooled unless they differ significantly: first an antenna's ports, then the antennas.
 */
#ifndef LTEA_DOWNLINK_NOISE_H
#define LTEA_DOWNLINK_NOISE_H

#include "downlink/pilots.h"

typedef double link_values[LTEA_MAX_RX][LTEA_MAX_PORTS];

typedef struct crs_noise {
    link_values of_link; /* 0 on a silent antenna. */
    /* The port's places hold far more than another's: data, if the cell has no such port. */
    bool is_foreign[LTEA_MAX_RX][LTEA_MAX_PORTS];
    bool is_equal; /* The antennas were pooled. */
    size_t n_live; /* The antennas that are not silent. */
} crs_noise;

/* Assumes that all links have the same noise. */
void ltea_crs_noise_reset(crs_noise *self, const crs_pilots *pilots);

/* `left` is the energy that a fit leaves of each link, in `n_free` dimensions of each row. */
void ltea_crs_noise_measure(crs_noise *self, const crs_pilots *pilots, link_values left,
                            size_t n_free);

#endif
