/* A cell's grid, and what a UE observes of it through a flat channel. */
#ifndef LTEA_CONTROL_SCENE_H
#define LTEA_CONTROL_SCENE_H

#include "support/test.h"

typedef struct scene {
    ltea_cell cell;
    size_t n_elements, n_grid;
    ltea_cf32 *grid;               /* What is sent. */
    ltea_cf32 *received, *channel; /* The arrays of `seen`. */
    ltea_downlink_observation seen;
} scene;

ltea_cell some_cell(ltea_bandwidth bandwidth, unsigned n_ports);

/* There is one antenna. Each port's channel has a magnitude of 1, and a random phase. */
scene new_scene(const ltea_cell *cell);

/* Observes the grid in noise, and clears it. Only the symbols up to the PBCH's last are filled. */
void pass_scene(scene *s, double snr_db);

#endif
