/* Options that describe the frame structure, shared by ltea-sim and ltea-iq. */
#ifndef LTEA_COMMON_FRAME_OPTIONS_H
#define LTEA_COMMON_FRAME_OPTIONS_H

#include "common/options.h"

#include <lteaphy/frame.h>

typedef struct frame_structure {
    ltea_duplex duplex;
    unsigned tdd_config;     /* The uplink-downlink configuration; 0 for FDD. */
    unsigned special_config; /* The special subframe configuration; 0 for FDD. */
} frame_structure;

extern const option frame_options[];

/* Either TDD option implies --duplex tdd. The prefix limits the special subframes. */
frame_structure read_frame(command_line *line, ltea_cyclic_prefix cyclic_prefix);

/* Returns the first uplink subframe from `subframe` on. Both are counted without wrapping. */
uint64_t next_uplink_subframe(const frame_structure *structure, uint64_t subframe);

#endif
