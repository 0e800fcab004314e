/*
 * All that lies between a PUSCH transmitter and its receiver: errors, fading, other users, noise.
 */
#ifndef LTEA_SIM_AIR_H
#define LTEA_SIM_AIR_H

#include "sim/antennas.h"
#include "sim/experiment.h"
#include "sim/interferers.h"

#include <lteaphy/pusch.h>

extern const option air_options[];

typedef enum rejection {
    NO_REJECTION,
    ESTIMATED_REJECTION,
    KNOWN_REJECTION
} rejection;

enum {
    MAX_PUSCH_USERS = LTEA_MAX_LAYERS
};

typedef struct air_settings {
    size_t n_users;
    propagation_settings users[MAX_PUSCH_USERS];
    interference_settings interference;
    antenna_arrays antennas;
    double gains_db[MAX_PUSCH_USERS][LTEA_MAX_TX];
    double evm;
    rejection rejection;
    bool reveals_interference; /* The receiver is to be given air_reveal_interference(). */
} air_settings;

typedef struct air {
    const air_settings *settings;
    propagation users[MAX_PUSCH_USERS];
    interferer interferers[MAX_INTERFERERS];
    ltea_cf32 *responses;    /* Of all users, one after the other. */
    ltea_cf32 *interference; /* [rx][co-channel interferer][symbol][subcarrier] */
    ltea_cf32 *covariances;  /* [slot][subcarrier][rx][rx] */
} air;

/* Reads after the grant, and completes the config. The settings must then stay where they are. */
void read_air(command_line *line, ltea_pusch_config *config, const ltea_pusch_grant *grant,
              bool perfect_csi, air_settings *settings);

air air_create(const air_settings *settings);
void air_destroy(air *self);
void air_reset(air *self, const struct drop *drop);

/* Sends each user's `sent_grid`. The sum arrives in the first one's `samples` or `grid`. */
void air_pass(air *self, const struct drop *drop, const ltea_pusch_grant *grant, uint32_t subframe,
              ltea_random *random);

/* Gives the true responses of the latest subframe. Returns their length. */
size_t air_reveal(air *self, const ltea_cf32 **responses);

/*
 * Sets the known covariances to those of the interferers' true responses, plus the noise. A
 * receiver that does not reject interference is given only their diagonals: the power on each
 * antenna.
 */
void air_reveal_interference(air *self, const struct drop *drop, const ltea_pusch_config *config,
                             const ltea_pusch_grant *grant, ltea_pusch_knowledge *known);

#endif
