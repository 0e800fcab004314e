/*
 * What the receiver assumes about the channel across a resource block, and about the error of an
 * estimate that the host gives it. A mode is an eigenvector of the channel's covariance: along the
 * modes, the parts of the channel are independent (the Karhunen-Loeve expansion).
 *
 *     LTEA_TRY(ltea_pucch_prepare_models(setup, &channel, &error));        once
 *     LTEA_TRY(ltea_pucch_update_error_model(&error, noise_variance));     in each subframe
 */
#ifndef LTEA_PUCCH_MODELS_H
#define LTEA_PUCCH_MODELS_H

#include "pucch/block.h"

typedef struct channel_model {
    basis to_modes, to_shifts;       /* From the subcarriers to the modes, and to cyclic shifts. */
    ltea_cf32 vectors[WIDTH][WIDTH]; /* `[mode][subcarrier]`, the strongest mode first. */
    float powers[WIDTH];             /* The variance along each mode; 0 from `n_modes` on. */
    size_t n_modes;
    /* The host gave the powers, per branch. Otherwise they are only a shape for a channel of 1. */
    bool absolute;
} channel_model;

/* The channel's distribution, given an estimate whose error has a known covariance. */
typedef struct error_model {
    double _Complex covariance[WIDTH * WIDTH]; /* The channel's, column by column. */
    double _Complex error[WIDTH * WIDTH];      /* The error's, over the noise variance. */
    double noise_variance;                     /* The members below hold for this variance. */
    basis to_axes;          /* Onto the eigenvectors of the uncertainty that remains. */
    basis to_mean;          /* From the estimate to the channel's mean along those axes. */
    float variances[WIDTH]; /* The uncertainty along each axis, over the noise variance. */
} error_model;

/* Reads the config's covariances. `error` is set only for LTEA_PUCCH_ERROR_AWARE. */
ltea_status ltea_pucch_prepare_models(const pucch_setup *setup, channel_model *channel,
                                      error_model *error);

/* `noise_variance` is on the host's scale. This costs nothing if it has not changed. */
ltea_status ltea_pucch_update_error_model(error_model *model, double noise_variance);

#endif
