/*
 * The closed loop: the channel as it was measured some time ago, and the precoders chosen from it.
 */
#ifndef LTEA_SIM_FEEDBACK_H
#define LTEA_SIM_FEEDBACK_H

#include "sim/experiment.h"
#include "sim/precoders.h"
#include "sim/survey.h"

extern const option feedback_options[];

typedef struct feedback_settings {
    precoder_settings precoders;
    survey_settings survey;
    size_t n_carriers;
    bool across_carriers; /* One precoder serves them all. */
    bool adapts_mcs, adapts_rank;
    double max_rate;     /* With `adapts_rank`: the highest MCS's bits per resource element. */
    unsigned delay;      /* In subframes. */
    bool by_reciprocity; /* TDD: the sender chooses the precoders, from the downlink. */
    bool blind;          /* TDD: the receiver works the precoders out again for itself. */
    double calibration_db, calibration_degrees;
} feedback_settings;

typedef struct feedback {
    const feedback_settings *settings;
    ltea_random *random;
    /* Each carrier's, where they are needed. */
    survey at_base[LTEA_MAX_CARRIERS], at_sender[LTEA_MAX_CARRIERS];
    ltea_precoding_config shape;          /* Of all carriers side by side. */
    ltea_cf32 *joined;                    /* Their channel, [rx][tx][subcarrier]. */
    ltea_cf32 *whiteners, *white_channel; /* One carrier's. */
    ltea_cf32 *precoders;
} feedback;

/* Reads after the grant, the carriers and what adapts, with `survey` set up to its air and
 * `perfect_csi`, and sets the grant's kind of
 * pilots. */
void read_feedback(command_line *line, const ltea_pusch_config *config, ltea_pusch_grant *grant,
                   feedback_settings *settings);

/* Whether anything is chosen from the channel. */
bool measures_channel(const feedback_settings *settings);

feedback feedback_create(const feedback_settings *settings, survey_tools tools, size_t user);
void feedback_destroy(feedback *self);
void feedback_reset(feedback *self, const struct drop *drop);

/* Sets the precoders in each carrier's grant, and their rank too if that is 0. */
void feedback_update(feedback *self, const struct drop *drop, uint32_t subframe,
                     ltea_pusch_grant *grants);

/* Sets the precoders as a blind receiver finds them, once it has listened with each `at_base`. */
void feedback_guess(feedback *self, ltea_pusch_grant *grants);

/* The soundings are sent with the data's timing advance. */
void feedback_set_timing_advance(feedback *self, double advance_ns);

#endif
