/* A checked config, and the sizes of the handles that follow from it. */
#ifndef LTEA_PDSCH_SETUP_H
#define LTEA_PDSCH_SETUP_H

#include "pdsch/plan.h"

enum {
    MAX_SIC_PASSES = 8
};

typedef struct pdsch_setup {
    ltea_pdsch_config config;
    size_t n_subcarriers; /* Of the widest cell. */
    layer_capacity capacity;
} pdsch_setup;

ltea_status ltea_pdsch_setup(const ltea_pdsch_config *config, pdsch_setup *setup);

/* As ltea_pdsch_plan(), and refuses what is beyond a handle's limits. */
ltea_status ltea_pdsch_plan_within(const pdsch_setup *setup, const ltea_cell *cell,
                                   const ltea_pdsch_grant *grant, pdsch_plan *plan);

#endif
