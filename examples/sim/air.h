/*
 * All that lies between a PUSCH transmitter and its receiver: errors, fading, other users, noise.
 */
#ifndef LTEA_SIM_AIR_H
#define LTEA_SIM_AIR_H

#include "sim/antennas.h"
#include "sim/experiment.h"

#include <lteaphy/pusch.h>

extern const option air_options[];

typedef enum rejection {
    NO_REJECTION,
    ESTIMATED_REJECTION,
    KNOWN_REJECTION
} rejection;

typedef struct air_settings {
    propagation_settings own, other; /* The other is a partner's, or an interferer's. */
    antenna_arrays antennas;
    double other_gain_db;
    double evm;
    bool has_partner, has_interferer;
    rejection rejection;
} air_settings;

typedef struct air {
    const air_settings *settings;
    propagation own, other;
    ltea_cf32 *responses;   /* Of both users. */
    ltea_cf32 *covariances; /* [slot][subcarrier][rx][rx] */
} air;

/* Reads after the grant, and completes the config. The settings must then stay where they are. */
void read_air(command_line *line, ltea_pusch_config *config, bool perfect_csi,
              air_settings *settings);

air air_create(const air_settings *settings);
void air_destroy(air *self);
void air_reset(air *self, const struct drop *drop);

/* Sends own.sent_grid, and a partner's other.sent_grid, to own.samples or own.grid. */
void air_pass(air *self, const struct drop *drop, uint32_t subframe, ltea_random *random);

/* Gives the true responses of the latest subframe. Returns their length. */
size_t air_reveal(air *self, const ltea_cf32 **responses);

/* Sets the known covariances to those of the interferer's true response, plus the noise. */
void air_reveal_interference(air *self, const struct drop *drop, const ltea_pusch_grant *grant,
                             ltea_pusch_knowledge *known);

#endif
