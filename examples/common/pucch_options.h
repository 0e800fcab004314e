/* Options that describe a PUCCH link, shared by ltea-sim and ltea-iq. */
#ifndef LTEA_COMMON_PUCCH_OPTIONS_H
#define LTEA_COMMON_PUCCH_OPTIONS_H

#include "common/link_options.h"

#include <lteaphy/pucch.h>

extern const option pucch_grant_options[];

typedef struct pucch_link {
    ltea_pucch_config config;
    ltea_pucch_grant grant;
    size_t n_bits;        /* Of the whole payload. */
    size_t n_report_bits; /* Those of format 2, which are not HARQ-ACK. */
} pucch_link;

/* `n_given` is the payload's length if that is known otherwise, and else 0. */
pucch_link read_pucch_link(command_line *line, unsigned n_tx, size_t n_given);

bool is_format_2(ltea_pucch_format format);

#endif
