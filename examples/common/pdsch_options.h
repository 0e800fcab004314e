/*
 * Options that describe a cell and one user's PDSCH, shared by ltea-sim and ltea-iq. A command
 * lists PDSCH_LINK_OPTIONS among its tables. --rx belongs to the simulator's channel.
 */
#ifndef LTEA_COMMON_PDSCH_OPTIONS_H
#define LTEA_COMMON_PDSCH_OPTIONS_H

#include "common/cell_options.h"

#include <lteaphy/pdsch.h>

extern const option pdsch_grant_options[];
extern const option pdsch_receiver_options[];

#define PDSCH_LINK_OPTIONS \
    pdsch_grant_options, carrier_options, downlink_cell_options, frame_options

typedef struct pdsch_link {
    ltea_cell cell;
    unsigned mode; /* The transmission mode, 1 to 6. */
    ltea_mcs_table table;
    unsigned prb_start, n_prb;
    /* Bit i is set if subframe i has data: all that can, those of --subframe, or the FRC's. */
    unsigned subframes;
    unsigned mcs[LTEA_FRAME_SUBFRAMES][LTEA_MAX_CODEWORDS];
    bool reference_channel; /* --frc was given. */
    /* What all subframes share. It has no subframe number, modulation or block size yet. */
    ltea_pdsch_grant grant;
} pdsch_link;

/* Reads --rnti, which is a number, "si" or "paging". */
unsigned read_rnti(command_line *line, unsigned fallback);

/* Reads PDSCH_LINK_OPTIONS, and checks the grant of every subframe that has data. */
pdsch_link read_pdsch_link(command_line *line, unsigned usual_rnti, unsigned usual_cfi);

static inline bool pdsch_link_has_data(const pdsch_link *link, unsigned subframe)
{
    return (link->subframes >> subframe & 1) != 0;
}

/* Returns a subframe's CFI: that of --cfi, within what subframes 1 and 6 of TDD allow. */
unsigned pdsch_link_cfi(const pdsch_link *link, unsigned subframe);

/* Returns the grant of a subframe that has data, with redundancy version 0. */
ltea_pdsch_grant pdsch_link_grant(const pdsch_link *link, unsigned subframe);

/* Reads pdsch_receiver_options into an initialised config. Mode 5 defaults to the aware receiver.
 */
void read_pdsch_receiver(command_line *line, unsigned mode, ltea_pdsch_config *config);

#endif
