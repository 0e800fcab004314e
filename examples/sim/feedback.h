/*
 * The closed loop: the channel as it was measured some time ago, and the precoders chosen from it.
 */
#ifndef LTEA_SIM_FEEDBACK_H
#define LTEA_SIM_FEEDBACK_H

#include "sim/experiment.h"
#include "sim/precoders.h"
#include "sim/propagation.h"
#include "sim/srs_sounder.h"

extern const option feedback_options[];

typedef struct feedback_settings {
    precoder_settings precoders;
    unsigned subcarriers[LTEA_SLOTS * LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS]; /* The allocation's. */
    size_t n_carriers;
    bool across_carriers; /* One precoder serves them all. */
    bool adapts_mcs, adapts_rank;
    unsigned delay; /* In subframes. */
    bool perfect_csi;
    bool uses_srs; /* Otherwise each antenna sends DMRS on the allocation in every subframe. */
    sounder_settings srs;
    bool blind; /* TDD: the receiver works the precoders out again for itself. */
    double calibration_db, calibration_degrees;
} feedback_settings;

typedef struct feedback {
    const feedback_settings *settings;
    bool at_receiver; /* The blind receiver's own, with no delay or calibration error. */
    ltea_pusch_transmitter *transmitter; /* Borrowed, like the next two. */
    ltea_pusch_receiver *receiver;
    ltea_random *random;
    propagation sounding[LTEA_MAX_CARRIERS]; /* The data's channels, running behind them. */
    srs_sounder sounders[LTEA_MAX_CARRIERS]; /* With `uses_srs`. */
    ltea_precoding_config shape;             /* Of all carriers side by side. */
    ltea_cf32 *channels[LTEA_MAX_CARRIERS];  /* [rx][tx][subcarrier] */
    size_t n_channel;
    ltea_cf32 *joined; /* The same, over all carriers. */
    ltea_cf32 *precoders;
} feedback;

/* Reads after the grant, the channel, the carriers and what adapts, and sets the grant's kind of
 * pilots. */
void read_feedback(command_line *line, const ltea_pusch_config *config, ltea_pusch_grant *grant,
                   feedback_settings *settings);

/* Whether anything is chosen from the channel. */
bool measures_channel(const feedback_settings *settings);

/* The members up to `random` are set, and the rest is zero. */
void feedback_open(feedback *self, const propagation_settings *channel);
void feedback_close(feedback *self);
void feedback_reset(feedback *self, const struct drop *drop);

/* Sets the precoders in each carrier's grant, and their rank too if that is 0. */
void feedback_update(feedback *self, const struct drop *drop, uint32_t subframe,
                     ltea_pusch_grant *grants);

#endif
