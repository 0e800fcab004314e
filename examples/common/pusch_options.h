/* Options that describe a carrier or a PUSCH link, shared by ltea-sim and ltea-iq. */
#ifndef LTEA_COMMON_LINK_OPTIONS_H
#define LTEA_COMMON_LINK_OPTIONS_H

#include "common/options.h"

#include <lteaphy/pusch.h>

extern const option carrier_options[];
extern const option pusch_grant_options[];
extern const option pusch_receiver_options[];

#define DECODER_OPTION                                                         \
    {                                                                          \
        "--decoder", "fast|max-log|log-map", "the turbo decoder; default fast" \
    }
#define MODULATIONS "qpsk|16qam|64qam|256qam"

/* The fallback is the smallest bandwidth that has `min_prb` resource blocks. */
ltea_bandwidth read_bandwidth(command_line *line, unsigned min_prb);
ltea_cyclic_prefix read_cyclic_prefix(command_line *line, ltea_cyclic_prefix fallback);
/* For an option whose choices are MODULATIONS. */
ltea_modulation read_modulation(command_line *line, const char *name, ltea_modulation fallback);

ltea_numerology numerology_of(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix);

/* Reads the carrier and grant options into initialised structs. Returns the payload's bytes. */
size_t read_pusch_link(command_line *line, ltea_pusch_config *config, ltea_pusch_grant *grant);
void read_pusch_receiver(command_line *line, ltea_pusch_config *config, bool estimates_channel);

#endif
