/* What pusch-rx and pusch-tx share: the link that the options describe, and its payloads. */
#ifndef LTEA_IQ_PUSCH_LINK_H
#define LTEA_IQ_PUSCH_LINK_H

#include "common/pusch_options.h"
#include "iq/tuning.h"

#include <stdio.h>

extern const option pusch_subframe_options[];

typedef struct pusch_link {
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    size_t n_bytes; /* Of the payload: the transport blocks of all codewords. */
} pusch_link;

pusch_link read_link(command_line *line);
signal_band pusch_band(const pusch_link *link);

/* The samples of a subframe on all receive antennas, once the config has its fft_size. */
size_t subframe_length(const pusch_link *link);

/* Where a codeword's transport block starts in the payload, and how long it is, in bytes. */
size_t block_start(const pusch_link *link, unsigned codeword);
size_t block_length(const pusch_link *link, unsigned codeword);

void print_hex(FILE *stream, const uint8_t *bytes, size_t n_bytes);

#endif
