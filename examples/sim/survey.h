/*
 * One measurement of one user's channel on one carrier, and of the interference on it. The
 * sounding fades as the data do and meets the same interferers, but its noise is its own.
 */
#ifndef LTEA_SIM_SURVEY_H
#define LTEA_SIM_SURVEY_H

#include "sim/air.h"
#include "sim/srs_sounder.h"

typedef struct survey_settings {
    const ltea_pusch_config *config;
    const air_settings *air;                                                /* The data's. */
    unsigned subcarriers[LTEA_SLOTS * LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS]; /* The allocation's. */
    size_t width;                                                           /* Those of a slot. */
    bool perfect_csi;
    bool uses_srs; /* Otherwise each antenna sends DMRS on the allocation in every subframe. */
    sounder_settings srs;
} survey_settings;

/* What a survey borrows from its link. */
typedef struct survey_tools {
    ltea_pusch_transmitter *transmitter;
    ltea_pusch_receiver *receiver;
    ltea_random *random;
} survey_tools;

typedef struct survey {
    const survey_settings *settings;
    survey_tools tools;
    air_settings *own_air;
    air air; /* It runs behind the data's. */
    srs_sounder sounder;

    ltea_cf32 *channel; /* [rx][tx][subcarrier] */
    size_t n_channel;
    float noise_variance;
    /* For ltea_pusch_predict_users(). There are none if only white noise is heard. */
    ltea_cf32 *assumed, *actual;
    size_t n_covariances;
} survey;

/* `at_sender` is for TDD, where the user measures the downlink and hears only noise with it. */
survey survey_create(const survey_settings *settings, survey_tools tools, size_t user,
                     bool at_sender);
void survey_destroy(survey *self);

/* Takes the carrier's drop, as the data's air does. */
void survey_reset(survey *self, const struct drop *drop);

/* Sounds the channel in a subframe, or takes the last SRS up to it. */
void survey_sound(survey *self, const struct drop *drop, uint32_t subframe,
                  const ltea_pusch_grant *grant);

/* Sets only the channel and the noise variance, from the antenna pilots that last passed an air. */
void survey_listen(survey *self, air *heard, const struct drop *drop,
                   const ltea_pusch_grant *grant);

#endif
