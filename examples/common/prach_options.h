/* Options that describe a cell's PRACH, shared by ltea-sim and ltea-iq. */
#ifndef LTEA_COMMON_PRACH_OPTIONS_H
#define LTEA_COMMON_PRACH_OPTIONS_H

#include "common/link_options.h"

#include <lteaphy/prach.h>

extern const option prach_options[];

#define PREAMBLE_OPTION                                                            \
    {                                                                              \
        "--preamble", "N", "the one to send, 0 to 63; default the test preamble's" \
    }
#define PRACH_FALSE_ALARM_OPTION                                                         \
    {                                                                                    \
        "--false-alarm", "P", "the most that noise may give any preamble; default 0.001" \
    }

typedef struct prach_link {
    ltea_prach_config config;
    unsigned prb_start;
    unsigned test_preamble; /* The index that TS 36.104, A.6, sends in this format and set. */
} prach_link;

prach_link read_prach_link(command_line *line);
unsigned read_preamble(command_line *line, const prach_link *link);
void read_prach_false_alarm(command_line *line, prach_link *link);

ltea_prach_layout prach_layout_of(const ltea_prach_config *config);

#endif
