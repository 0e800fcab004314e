/* The state of a monitor, which monitor_setup.c creates and monitor.c runs. */
#ifndef LTEA_UE_MONITOR_H
#define LTEA_UE_MONITOR_H

#include "dci/context.h"
#include "ue/block_memory.h"
#include "ue/power_ratios.h"

#include <lteaphy/monitor.h>

enum {
    MAX_PROCESSES = 15,
    /* System information has no processes. It uses these two rows of the memories. */
    SIB1_ROW = 0,
    SI_MESSAGE_ROW = 1
};

struct ltea_monitor {
    ltea_monitor_config config;
    dci_context context;
    bool guesses_tdd; /* The cell is TDD, and its configuration is unknown. */
    size_t n_grid;    /* The elements of a subframe, on all antennas. */

    ltea_front_end *front_end;
    ltea_dci_search *search;
    ltea_pdsch_receiver *receiver;
    power_meter meter; /* Only for a C-RNTI. */
    uint8_t *payload;  /* Of the latest attempt. */

    /* [HARQ process][transport block], or for system information [row][reading of its rv]. */
    block_memory memories[MAX_PROCESSES][LTEA_DCI_BLOCKS];
    /* What decoded last, and so is tried first. */
    ltea_dci_format usual_format; /* Of those that belong to a transmission mode. */
    unsigned usual_form[2];       /* For subframes 1 and 6; see ltea_list_subframe_forms(). */
};

#endif
