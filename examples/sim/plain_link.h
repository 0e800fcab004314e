/*
 * The link of `ltea-sim tables` and `accuracy`: one user and one layer, in either direction, on the
 * resource grid. A block's transmissions are kept apart from their noise, so that the receiver and
 * the link-to-system model can both be tried on them at any SNR.
 */
#ifndef LTEA_SIM_PLAIN_LINK_H
#define LTEA_SIM_PLAIN_LINK_H

#include "sim/experiment.h"

#include <lteaphy/abstraction.h>
#include <lteaphy/channel.h>

extern const option plain_link_options[];

enum {
    MAX_LINK_TRANSMISSIONS = 8,
    MAX_LISTED_MCS = 29
};

typedef struct plain_link_settings {
    ltea_direction direction;
    ltea_mcs_table table;
    unsigned mcs_list[MAX_LISTED_MCS], prb_list[LTEA_MAX_PRB];
    size_t n_mcs, n_widths;
    unsigned cfi, n_rx, n_transmissions;
    bool chase, perfect_csi;
    ltea_profile profile;
    double doppler_hz;
    unsigned mcs, n_prb; /* Those of the lists that are being simulated. */
} plain_link_settings;

typedef struct plain_link plain_link;

plain_link_settings read_plain_link(command_line *line);

/* Describes the first transmission, with its block size and modulation. */
ltea_link_format plain_link_format(const plain_link_settings *settings);

/* These have the types of an experiment's create_worker and destroy_worker. */
void *plain_link_create(const void *settings);
void plain_link_destroy(void *link);

const plain_link_settings *plain_link_settings_of(const plain_link *self);

/* Draws a block, and the fading and noise of each of its transmissions. */
void plain_link_draw(plain_link *self, const struct drop *drop);

/* Receives up to n_transmissions of them, and returns how many failed before the block arrived. */
unsigned plain_link_receive(plain_link *self, float noise_variance, unsigned n_transmissions);

/* Returns the model's probability, from the true channel, that all n_transmissions fail. */
double plain_link_predict(const plain_link *self, double noise_variance, unsigned n_transmissions);

#endif
