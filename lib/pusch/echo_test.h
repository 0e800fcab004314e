/*
 * Tells a late echo from another user whose DMRS is a cyclic shift of ours. In the DMRS the two
 * look the same. But an echo carries our data too, so it adds to the other paths in amplitude, and
 * ripples the data's power across the subcarriers. Another user's data add in power, and leave no
 * ripple.
 */
#ifndef LTEA_PUSCH_ECHO_TEST_H
#define LTEA_PUSCH_ECHO_TEST_H

#include "datapath/noise_weights.h"

/*
 * The log-likelihood ratio of an echo against another user, from one data symbol. Its channel was
 * estimated with the late paths, and `direct`, of the same shape, without them.
 */
double ltea_echo_evidence(const observed_symbol *symbol, const ltea_cf32 *direct,
                          const antenna_noise *expected);

#endif
