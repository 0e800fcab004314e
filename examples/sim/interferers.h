/* The transmitters that a PUSCH receiver hears but does not decode, each with its own channel. */
#ifndef LTEA_SIM_INTERFERERS_H
#define LTEA_SIM_INTERFERERS_H

#include "sim/propagation.h"

#include <lteaphy/pusch.h>

enum {
    MAX_OTHER_CELLS = 4,
    MAX_INTERFERERS = MAX_OTHER_CELLS + 1 /* With the neighbour. */
};

typedef enum interferer_kind {
    GAUSSIAN_INTERFERER, /* --interferer: Gaussian values on the whole carrier. */
    OTHER_CELL_USER,     /* --dip: 16QAM PUSCH on the user's resource blocks (TS 36.104, B.6.2). */
    NEIGHBOUR            /* --adjacent-user: PUSCH on the adjacent ones (TS 36.104, 8.2.2). */
} interferer_kind;

typedef struct interferer_settings {
    interferer_kind kind;
    propagation_settings link;
    double gain_db;       /* Its channel's gain. */
    double dip;           /* Another cell's user: its share of interference plus noise. */
    unsigned cell_offset; /* Its cell identity less the user's. */
} interferer_settings;

typedef struct interference_settings {
    interferer_settings sources[MAX_INTERFERERS];
    size_t n_sources;
    size_t n_cochannel; /* The first sources, which share the user's resource blocks. */
    double noise_share; /* Thermal noise over the noise that --snr sets: 1 less the DIP values. */
} interference_settings;

typedef struct interferer {
    const interferer_settings *settings;
    propagation link;
    ltea_pusch_transmitter *transmitter;
    uint8_t *payload;
} interferer;

/*
 * Reads --interferer, --dip, --dip-channel and --adjacent-user. `user` is the wanted user's link,
 * before its antennas are correlated. The settings start as zeros, and must then stay where they
 * are.
 */
void read_interference(command_line *line, const propagation_settings *user,
                       const ltea_pusch_grant *grant, interference_settings *settings);

interferer interferer_create(const interferer_settings *settings);
void interferer_destroy(interferer *self);

/* The amplitude of what it sends, when interference plus noise have this variance. */
float interferer_amplitude(const interferer *self, float noise_variance);

/* Fills `link.sent_grid` for the subframe in which the wanted user has this grant. */
void interferer_transmit(interferer *self, const ltea_pusch_grant *wanted, float noise_variance,
                         ltea_random *random);

#endif
