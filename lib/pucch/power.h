/*
 * The stage that estimates how strong our channel is, for the detectors' weights and for the SNR.
 *
 *     ltea_pucch_estimate_powers(&view, model, &modes, &powers);      before the message is known
 *     power = ltea_pucch_message_power(&view, &modes, message);       afterwards
 */
#ifndef LTEA_PUCCH_POWER_H
#define LTEA_PUCCH_POWER_H

#include "pucch/modes.h"

typedef struct channel_powers {
    float signal;         /* The received energy less the noise, per element and live branch. */
    float by_mode[WIDTH]; /* The variance of the channel that the detectors are to assume. */
} channel_powers;

void ltea_pucch_estimate_powers(const subframe_view *view, const channel_model *model,
                                const modal_rows *modes, channel_powers *powers);

/* The power per element and live branch of what correlates with a message. It is above 0. */
float ltea_pucch_message_power(const subframe_view *view, const modal_rows *modes,
                               uint32_t message);

#endif
