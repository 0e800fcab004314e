/* Checks on a host's frame structure, and on the subframe that it transmits in (TS 36.211, 4). */
#ifndef LTEA_STANDARD_FRAME_H
#define LTEA_STANDARD_FRAME_H

#include <lteaphy/frame.h>

/* Refuses an unknown duplex mode, and an uplink-downlink configuration above 6. */
ltea_status ltea_check_frame(ltea_duplex duplex, unsigned tdd_config);

/*
 * Makes the same checks, and refuses a subframe above 9. For TDD it also refuses a downlink or
 * special subframe, and names the uplink subframes.
 */
ltea_status ltea_check_uplink_subframe(ltea_duplex duplex, unsigned tdd_config, unsigned subframe);

#endif
