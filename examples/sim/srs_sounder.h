/* One user's periodic SRS on one carrier, as the source of the closed loop's channel. */
#ifndef LTEA_SIM_SRS_SOUNDER_H
#define LTEA_SIM_SRS_SOUNDER_H

#include "sim/propagation.h"

#include <lteaphy/pusch.h>
#include <lteaphy/srs.h>

typedef struct sounder_settings {
    ltea_srs_config config;
    ltea_srs_user user;
} sounder_settings;

typedef struct srs_sounder {
    const sounder_settings *settings;
    ltea_srs_receiver *receiver;
    ltea_srs_placement placement; /* The same in every sounding. */
    ltea_cf32 *band;              /* [rx][port][subcarrier]: the latest estimate. */
} srs_sounder;

/* Reads --srs-period. The user sounds the cell's widest band from each of its antennas. */
sounder_settings read_sounder(command_line *line, const ltea_pusch_config *config,
                              const ltea_pusch_grant *grant);

/* The settings must outlive the sounder. */
srs_sounder sounder_create(const sounder_settings *settings);
void sounder_destroy(srs_sounder *self);

/* Adds the SRS to what the link sends. The subframe is a multiple of the period. */
void sounder_send(const srs_sounder *self, uint32_t subframe, propagation *link);

/* Estimates the channel from what the link has received. Returns the noise variance. */
float sounder_receive(srs_sounder *self, uint32_t subframe, propagation *link);

/*
 * Gives `[rx][tx][subcarrier]` at some of the carrier's subcarriers. Those outside the sounding
 * band take the gain at its nearer edge.
 */
void sounder_channel(const srs_sounder *self, const unsigned *subcarriers, size_t n_subcarriers,
                     ltea_cf32 *channel);

#endif
