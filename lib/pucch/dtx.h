/*
 * The stage that decides between a user and discontinuous transmission (DTX).
 *
 *     detected = ltea_pucch_log_p_value(&view, response, message, limit) <= log(limit /
 * n_messages);
 */
#ifndef LTEA_PUCCH_DTX_H
#define LTEA_PUCCH_DTX_H

#include "pucch/observation.h"

/*
 * Returns the logarithm of the probability that noise, or the leakage of other users, matches one
 * given message as well as the subframe matches the decoded `message`. What is measured of those
 * users is believed at the level `false_alarm`. `response` is the shape across the subcarriers that
 * our channel is most likely to have, with an energy of 1.
 */
double ltea_pucch_log_p_value(const subframe_view *view, const ltea_cf32 *response,
                              uint32_t message, double false_alarm);

#endif
