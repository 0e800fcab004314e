/*
 * The downlink's transmit diversity (TS 36.211, 6.3.3.3 and 6.3.4.3), on any list of resource
 * elements. Two ports send each pair of symbols with the space-frequency block code (SFBC) of
 * Alamouti, and four ports switch between two such pairs of ports. One port sends the symbols as
 * they are, so every common channel can call this whatever its cell has.
 */
#ifndef LTEA_DOWNLINK_TRANSMIT_DIVERSITY_H
#define LTEA_DOWNLINK_TRANSMIT_DIVERSITY_H

#include "downlink/observation.h"

/* Which two of four ports send a pair of symbols. Only the PHICH keeps to one choice. */
typedef enum port_switching {
    PORTS_IN_TURN,
    PORTS_0_AND_2,
    PORTS_1_AND_3
} port_switching;

typedef struct diversity_elements {
    const uint16_t *places; /* Each is symbol * n_subcarriers + subcarrier. */
    size_t count;           /* It is even, unless there is one port. */
    unsigned n_ports;       /* The cell's, or fewer to try a hypothesis. */
    port_switching switching;
    float gain; /* The amplitude relative to the CRS, with the power summed over the ports. */
} diversity_elements;

/* Adds the symbols to `[port][symbol][subcarrier]`, where a port has `n_elements`. */
void ltea_diversity_add(const diversity_elements *elements, const ltea_cf32 *symbols,
                        size_t n_elements, ltea_cf32 *grid);

/*
 * Gives the symbols' unbiased MMSE estimates and their variances. The channel need not be the same
 * on a pair's two elements. Refuses values of the observation that are not finite.
 */
ltea_status ltea_diversity_combine(const diversity_elements *elements, const downlink_view *view,
                                   ltea_cf32 *estimates, float *variances);

#endif
