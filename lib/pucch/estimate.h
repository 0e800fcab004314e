/*
 * The stage that estimates the channel for the detectors that work symbol by symbol. Those of
 * Chaitanya and Larsson (2012), Table II, differ only here, in the distribution that they take the
 * channel to have: a mean, and independent uncertainties along twelve orthogonal axes.
 *
 *     const estimator_input input = {&view, model, &modes, powers.by_mode, given, &error};
 *     ltea_pucch_estimate_channel(&input, &estimate);
 */
#ifndef LTEA_PUCCH_ESTIMATE_H
#define LTEA_PUCCH_ESTIMATE_H

#include "pucch/modes.h"

typedef struct estimator_input {
    const subframe_view *view;
    const channel_model *model;
    const modal_rows *modes;
    const float *powers;          /* The channel's variance along each mode. */
    const subframe_blocks *given; /* The host's response for each row, or NULL if it gave none. */
    const error_model *error;     /* For LTEA_PUCCH_ERROR_AWARE, updated for this subframe. */
} estimator_input;

/* One transmit antenna's resource in one slot. The last index of each array is the axis. */
typedef struct slot_estimate {
    const basis *to_axes; /* From the subcarriers, or NULL if those are the axes themselves. */
    ltea_cf32 mean[LTEA_MAX_RX][SLOT_SYMBOLS][WIDTH]; /* `[rx][row]` */
    float uncertainty[WIDTH]; /* The channel's variance about the mean, alike on all branches. */
    float noise[WIDTH];       /* The noise variance, also alike on all branches. */
} slot_estimate;

typedef struct channel_estimate {
    slot_estimate at[MAX_PORTS][LTEA_SLOTS];
} channel_estimate;

/* Estimates as ltea_pucch_config::detector asks, which is not LTEA_PUCCH_JOINT. */
void ltea_pucch_estimate_channel(const estimator_input *input, channel_estimate *estimate);

#endif
