/* The checked cell and user that a DCI is read for. */
#ifndef LTEA_DCI_CONTEXT_H
#define LTEA_DCI_CONTEXT_H

#include <lteaphy/dci.h>

typedef struct dci_context {
    ltea_cell cell;
    ltea_dci_user user;
    unsigned n_prb, n_uplink_prb;
    bool broadcast; /* The RNTI is an SI-, P- or RA-RNTI. */
} dci_context;

extern const ltea_dci ltea_default_dci;

ltea_status ltea_dci_read_context(const ltea_cell *cell, const ltea_dci_user *user,
                                  dci_context *context);

/* Refuses an unknown format, and one that needs more ports than the cell has. */
ltea_status ltea_dci_check_format(const dci_context *context, ltea_dci_format format);

/* Formats 1, 2 and 2A have allocation types 0 and 1, and the other downlink formats type 2. */
static inline bool has_bitmap(ltea_dci_format format)
{
    return format == LTEA_DCI_1 || format == LTEA_DCI_2 || format == LTEA_DCI_2A;
}

static inline bool has_two_blocks(ltea_dci_format format)
{
    return format == LTEA_DCI_2 || format == LTEA_DCI_2A;
}

/* TS 36.213, 7.1.7.2. */
static inline bool block_is_enabled(const ltea_dci *dci, unsigned block)
{
    return has_two_blocks(dci->format) ? dci->mcs[block] != 0 || dci->rv[block] != 1 : block == 0;
}

static inline unsigned count_enabled_blocks(const ltea_dci *dci)
{
    return (unsigned)block_is_enabled(dci, 0) + (unsigned)block_is_enabled(dci, 1);
}

#endif
