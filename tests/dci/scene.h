/* A base station that sends one DCI with its PDSCH, through a flat channel, to a monitor. */
#ifndef LTEA_DCI_SCENE_H
#define LTEA_DCI_SCENE_H

#include "support/test.h"

typedef struct scene {
    ltea_cell cell;
    ltea_dci_user user;
    ltea_dci dci;
    ltea_pdsch_grant grant; /* Give it the powers. The DCI sets the rest. */
    ltea_monitor_config config;
    double snr_db;
    /* Of the data alone, relative to the rest, so that the DCI outlasts it. */
    double extra_noise_db;
    int sent_rv;     /* What the PDSCH really has, or -1 for the DCI's. */
    size_t old_size; /* For a retransmission's MCS. */
    uint8_t *sent, *decoded;
    ltea_cf32 *grid; /* `[rx][symbol][subcarrier]`. */
    size_t n_grid;
    ltea_monitor *monitor;
} scene;

/* A cell of 3 MHz, with format 1A on six resource blocks at 30 dB. */
scene scene_create(unsigned n_ports, unsigned rnti);
void scene_destroy(scene *self);

/* Fills `grid` with a subframe. `bits` replaces the DCI's own, unless it is NULL. */
void scene_send(scene *self, unsigned subframe, const uint8_t *bits);

/* Gives `grid` to the monitor, which is created on first use. A good CRC must mean the sent block.
 */
ltea_monitor_result scene_receive(scene *self, unsigned frame, unsigned subframe);

/* Both of those. */
ltea_monitor_result scene_run(scene *self, unsigned frame, unsigned subframe);

#endif
