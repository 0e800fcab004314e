/*
 * The stage that decides between a user and discontinuous transmission (DTX).
 *
 *     detected = ltea_pucch_is_present(&view, response, message, false_alarm);
 */
#ifndef LTEA_PUCCH_DTX_H
#define LTEA_PUCCH_DTX_H

#include "pucch/observation.h"

/*
 * Returns whether the decoded `message` is too strong to be noise or the leakage of other users,
 * who pass with a probability of at most `false_alarm`. `response` is the shape across the
 * subcarriers that our channel is most likely to have, with an energy of 1.
 */
bool ltea_pucch_is_present(const subframe_view *view, const ltea_cf32 *response, uint32_t message,
                           double false_alarm);

#endif
