/* What pusch-rx and pusch-tx share: the link that the options describe, and its payloads. */
#ifndef LTEA_IQ_PUSCH_LINK_H
#define LTEA_IQ_PUSCH_LINK_H

#include "common/hopping_options.h"
#include "common/pusch_options.h"
#include "common/uci_options.h"
#include "iq/hex.h"
#include "iq/tuning.h"

extern const option pusch_subframe_options[];

typedef struct pusch_link {
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    ltea_hopping hopping;
    uint64_t subframe_number; /* The grant's, as 10 * frame + subframe. */
    unsigned transmission;    /* The block's earlier transmissions, which hopping counts. */
    size_t n_bytes; /* Of the payload: the transport blocks of all codewords, and any UCI. */
} pusch_link;

/* The grant may point into `control`, which must outlive the link. */
pusch_link read_link(command_line *line, uci_settings *control);

/* Moves the grant on to the next subframe, and to its resource blocks there. */
void advance_link(pusch_link *link);

/* Whether hopping gives the grant other resource blocks in some subframe. */
bool hops_between_subframes(const pusch_link *link);

bool has_data(const pusch_link *link);
signal_band pusch_band(const pusch_link *link);

/* The samples of a subframe on all receive antennas, once the config has its fft_size. */
size_t subframe_length(const pusch_link *link);

/* Where a codeword's transport block starts in the payload, and how long it is, in bytes. */
size_t block_start(const pusch_link *link, unsigned codeword);
size_t block_length(const pusch_link *link, unsigned codeword);

/* The bytes of all transport blocks, which the control information follows. */
size_t data_length(const pusch_link *link);

#endif
