/* Options that describe a PUCCH link, shared by ltea-sim and ltea-iq. */
#ifndef LTEA_COMMON_PUCCH_OPTIONS_H
#define LTEA_COMMON_PUCCH_OPTIONS_H

#include "common/frame_options.h"
#include "common/link_options.h"

#include <lteaphy/pucch.h>
#include <lteaphy/random.h>

extern const option pucch_grant_options[];

typedef struct pucch_link {
    ltea_pucch_config config;
    ltea_pucch_grant grant;
    frame_structure frame;
    size_t n_bits;        /* Of the whole payload. */
    size_t n_report_bits; /* Those of format 2, which are not HARQ-ACK. */
    size_t n_ack_bits;    /* Those that follow. With an SR occasion, the SR comes after them. */
} pucch_link;

/* `n_given` is the payload's length if that is known otherwise, and else 0. */
pucch_link read_pucch_link(command_line *line, unsigned n_tx, size_t n_given);

bool is_format_2(ltea_pucch_format format);

/* Whether the UE chooses its resource or bundles, so that a response may also be DTX. */
bool has_responses(const pucch_link *link);

/* The same link without channel selection, bundling or an SR, on each antenna's `resource`. */
pucch_link plain_link(const pucch_link *link, const unsigned resource[2]);

/* Reads --payload, which must be given, into `n_bits` bytes. */
void read_pucch_payload(command_line *line, const pucch_link *link, uint8_t *bits);

/* Draws random bits, but gives DTX to a response that has no resource. */
void draw_pucch_payload(const pucch_link *link, ltea_random *random, uint8_t *bits);

#endif
