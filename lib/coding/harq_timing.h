/* The synchronous uplink HARQ processes, for arguments that have been checked. */
#ifndef LTEA_CODING_HARQ_TIMING_H
#define LTEA_CODING_HARQ_TIMING_H

#include <lteaphy/frame.h>

/* Returns 8 for FDD, and the number in TS 36.213, Table 8-1 for TDD. */
unsigned ltea_count_uplink_processes(ltea_duplex duplex, unsigned tdd_config);

/* Returns the uplink subframes that come before `subframe`, which is counted without wrapping. */
uint64_t ltea_count_uplink_subframes(ltea_duplex duplex, unsigned tdd_config, uint64_t subframe);

#endif
