/* The order and the widths of each format's fields (TS 36.212, 5.3.3.1). */
#ifndef LTEA_DCI_LAYOUT_H
#define LTEA_DCI_LAYOUT_H

#include "dci/context.h"

/* A DCI as it is sent: the host's fields, and those that stand for several of them. */
typedef struct dci_message {
    ltea_dci dci;
    unsigned is_1a;        /* The flag that tells format 1A from format 0. */
    unsigned flag;         /* Before the assignment: hopping, distributed, or format 1C's gap. */
    unsigned assignment;   /* The resource block assignment. */
    unsigned precoding;    /* Formats 2 and 2A: the precoding information. */
    unsigned confirmation; /* Format 1B: the PMI confirmation. */
} dci_message;

enum {
    MAX_DCI_FIELDS = 16
};

typedef struct dci_field {
    const char *name;
    unsigned *value; /* In the message that the layout was made for. */
    unsigned n_bits;
} dci_field;

typedef struct dci_layout {
    dci_field fields[MAX_DCI_FIELDS];
    unsigned n_fields;
    unsigned n_bits; /* Without padding. */
} dci_layout;

/* Lists the fields of a message, by its `format` and `pdcch_order`. */
dci_layout ltea_dci_layout(const dci_context *context, dci_message *message);

/* Returns a format's size with its padding. */
unsigned ltea_dci_padded_size(const dci_context *context, ltea_dci_format format);

/* Format 1C counts resource blocks in steps of N_RB^step (TS 36.213, Table 7.1.6.3-1). */
static inline unsigned format1c_step(unsigned n_prb)
{
    return n_prb < LTEA_BANDWIDTH_10_MHZ ? 2 : 4;
}

#endif
