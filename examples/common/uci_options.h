/* Options for control information (UCI) on PUSCH, shared by ltea-sim and ltea-iq. */
#ifndef LTEA_COMMON_UCI_OPTIONS_H
#define LTEA_COMMON_UCI_OPTIONS_H

#include "common/options.h"

#include <lteaphy/uci.h>

extern const option uci_options[];

/* The format may point to the lengths, so this must stay where it is. */
typedef struct uci_settings {
    ltea_uci_format format;
    unsigned cqi_lengths[16];
} uci_settings;

/* Reads after the grant, and checks that the fields fit it. Returns NULL if there are none. */
const ltea_uci_format *read_uci(command_line *line, const ltea_pusch_config *config,
                                const ltea_pusch_grant *grant, uci_settings *settings);

ltea_uci_layout uci_layout_of(const ltea_pusch_config *config, const ltea_pusch_grant *grant);

/* The length of the CQI report that goes with the bits of an RI. */
unsigned report_length(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                       const uint8_t *ri_bits);

#endif
