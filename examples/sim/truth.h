/* What --csi perfect and --rejection known tell a receiver about the latest subframe in the air. */
#ifndef LTEA_SIM_TRUTH_H
#define LTEA_SIM_TRUTH_H

#include "sim/air.h"

/* Gives the true responses of all users. Returns their length. */
size_t reveal_responses(air *self, const ltea_cf32 **responses);

/*
 * Returns the variance of all that reaches the allocation other than through the true responses:
 * thermal noise, and on samples the interference between symbols and between subcarriers. The
 * subframe must have been demodulated.
 */
float reveal_noise(air *self, const struct drop *drop, const ltea_pusch_config *config,
                   const ltea_pusch_grant *grant);

/*
 * Sets `actual` to the covariances of this noise, the interferers and the users' EVM, and `assumed`
 * to what the receiver is told. One that does not reject interference gets only the interferers'
 * power on each antenna. Returns the length of each, `[slot][subcarrier][rx][rx]`.
 */
size_t reveal_covariances(air *self, const struct drop *drop, const ltea_pusch_config *config,
                          const ltea_pusch_grant *grant, float noise_variance);

#endif
