/*
 * Which resource elements a PDSCH has (TS 36.211, 6.3.5 and 6.4): those of its resource blocks
 * after the control region, without the CRS, the PBCH and the synchronisation signals.
 */
#ifndef LTEA_PDSCH_RESOURCE_MAP_H
#define LTEA_PDSCH_RESOURCE_MAP_H

#include "pdsch/plan.h"

enum {
    TDD_PSS_SYMBOL = 2
};

/* Adjacent resource blocks of one OFDM symbol, with the same subcarriers in use. */
typedef struct element_run {
    size_t prb, n_prb;
    size_t first;                          /* The symbol's elements before it. */
    size_t per_prb;                        /* The elements in each resource block, */
    uint8_t offsets[LTEA_PRB_SUBCARRIERS]; /* and their subcarriers in it. */
} element_run;

/* Sets the plan's `starts`. */
void ltea_pdsch_count_elements(pdsch_plan *plan);

/*
 * Lists the runs of a symbol, up to LTEA_MAX_PRB, and returns their number. If there are `labels`,
 * one for each resource block, a run also ends where they change.
 */
size_t ltea_pdsch_runs(const pdsch_plan *plan, unsigned symbol, const uint8_t *labels,
                       element_run *runs);

/* Gives symbol * n_subcarriers + subcarrier for each element of one symbol. */
void ltea_pdsch_symbol_places(const pdsch_plan *plan, unsigned symbol, uint16_t *places);

static inline size_t run_elements(const element_run *run)
{
    return run->n_prb * run->per_prb;
}

/* Returns where a run's first resource block starts in the grid. */
static inline size_t run_origin(const pdsch_plan *plan, unsigned symbol, const element_run *run)
{
    return (size_t)symbol * plan->frame.carrier.n_subcarriers + run->prb * LTEA_PRB_SUBCARRIERS;
}

#endif
