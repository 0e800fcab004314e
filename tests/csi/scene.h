/* A cell and an observation of it whose channel a test writes. */
#ifndef LTEA_CSI_SCENE_H
#define LTEA_CSI_SCENE_H

#include "support/test.h"

typedef struct scene {
    ltea_cell cell;
    ltea_numerology carrier;
    ltea_csi_config config; /* With equal power in all symbols, and a total of 1. */
    ltea_downlink_observation seen;
    ltea_cf32 *grid, *channel;
} scene;

/* The channel starts as zeros, in subframe 1. */
scene make_scene(ltea_bandwidth bandwidth, unsigned mode, unsigned n_ports, unsigned n_rx);

/* Draws a Rayleigh channel that is constant over runs of `n_prb` resource blocks. */
void draw_channel(scene *self, unsigned n_prb);

ltea_csi_report measure(const scene *self);

/* The CSI reference resource on some resource blocks, with a report's precoding and no sizes. */
ltea_pdsch_grant reference_grant(const scene *self, const ltea_csi_report *report, unsigned first,
                                 unsigned n_prb);

void set_cqi(const scene *self, unsigned codeword, unsigned cqi, ltea_pdsch_grant *grant);

#endif
