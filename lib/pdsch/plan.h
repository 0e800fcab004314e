/* A grant, checked against its cell, and what follows from the two. Every stage only reads it. */
#ifndef LTEA_PDSCH_PLAN_H
#define LTEA_PDSCH_PLAN_H

#include "datapath/plan.h"
#include "standard/cell.h"

#include <lteaphy/pdsch.h>

#include <math.h>

typedef struct pdsch_plan {
    cell_subframe frame;
    ltea_pdsch_grant grant;
    unsigned n_prb;
    unsigned first_symbol; /* The first OFDM symbol after the control region. */
    /* For each OFDM symbol, the elements before it. The entry after the last counts them all. */
    size_t starts[LTEA_MAX_SYMBOLS + 1];
    float gains[LTEA_MAX_SYMBOLS]; /* The amplitude of the precoder's output in each symbol. */
    size_t n_columns;              /* See ltea_pdsch_layout. */
    layer_plan layers;             /* One row of all elements for each layer. */
} pdsch_plan;

extern const ltea_pdsch_grant ltea_pdsch_default_grant;

/* Checks all of a grant but its block sizes and its partner. */
ltea_status ltea_pdsch_place(const ltea_cell *cell, const ltea_pdsch_grant *grant,
                             pdsch_plan *plan);
/* The same with the block sizes. */
ltea_status ltea_pdsch_plan(const ltea_cell *cell, const ltea_pdsch_grant *grant, pdsch_plan *plan);

/* Counts a grant's resource blocks, and refuses any that lie beyond the cell's `n_cell_prb`. */
ltea_status ltea_pdsch_count_blocks(const ltea_pdsch_grant *grant, unsigned n_cell_prb,
                                    unsigned *n_prb);
/* Checks the fields that a receiver reads of a partner too: the precoders and the power. */
ltea_status ltea_pdsch_check_precoding(const ltea_cell *cell, const ltea_pdsch_grant *grant);

static inline unsigned count_codewords(const ltea_pdsch_grant *grant)
{
    return grant->n_layers > 1 && !grant->single_codeword ? 2 : 1;
}

/* TS 36.211, Table 6.3.3.2-1: of three layers, the second codeword has two. */
static inline unsigned layers_of(const ltea_pdsch_grant *grant, unsigned codeword)
{
    return count_codewords(grant) == 1 ? grant->n_layers : (grant->n_layers + codeword) / 2;
}

static inline bool has_block_pair(const ltea_pdsch_grant *grant, size_t prb)
{
    return grant->prb[0][prb] || grant->prb[1][prb];
}

static inline bool uses_codebook(const ltea_pdsch_grant *grant)
{
    return grant->scheme == LTEA_PDSCH_CODEBOOK || grant->scheme == LTEA_PDSCH_MULTI_USER;
}

static inline bool has_diversity(const pdsch_plan *plan)
{
    return plan->layers.codewords[0].has_diversity;
}

static inline size_t count_elements(const pdsch_plan *plan)
{
    return plan->layers.width;
}

static inline size_t symbol_width(const pdsch_plan *plan, size_t symbol)
{
    return plan->starts[symbol + 1] - plan->starts[symbol];
}

static inline size_t count_bytes(const pdsch_plan *plan)
{
    return plan->layers.codewords[0].n_bytes + plan->layers.codewords[1].n_bytes;
}

/*
 * The power that all ports together send to this user in a symbol without CRS, relative to the CRS
 * (TS 36.213, 5.2). Diversity on four ports has 3 dB more on each, but uses only two at a time.
 */
static inline double total_power(const ltea_cell *cell, const ltea_pdsch_grant *grant)
{
    return cell->n_ports * pow(10, grant->p_a_db / 10) / (grant->half_power ? 2 : 1);
}

#endif
