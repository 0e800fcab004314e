/* Options that describe a PUSCH link, shared by ltea-sim and ltea-iq. */
#ifndef LTEA_COMMON_PUSCH_OPTIONS_H
#define LTEA_COMMON_PUSCH_OPTIONS_H

#include "common/frame_options.h"
#include "common/link_options.h"

#include <lteaphy/pusch.h>

extern const option pusch_grant_options[];
extern const option pusch_receiver_options[];

/* Reads the carrier and grant options into initialised structs. Returns the payload's bytes. */
size_t read_pusch_link(command_line *line, ltea_pusch_config *config, ltea_pusch_grant *grant);
/* Sets the widths of clusters that are as equal as can be, but not their starts. */
void split_into_clusters(ltea_pusch_grant *grant, unsigned n_clusters);
void read_pusch_receiver(command_line *line, ltea_pusch_config *config, ltea_pusch_grant *grant,
                         bool estimates_channel);

#endif
