/*
 * The precoders of spatial multiplexing (TS 36.211, 6.3.4.2). The transmitter applies them to the
 * layers, and the receiver to the ports' channels. One port counts as a codebook with the entry 1.
 */
#ifndef LTEA_PDSCH_PRECODER_H
#define LTEA_PDSCH_PRECODER_H

#include "pdsch/plan.h"

#include <lteaphy/precoding.h>

enum {
    /* CDD's precoder repeats after 2, 8, 12 or 16 elements. This is a multiple of them all. */
    CDD_PERIOD = 96
};

typedef struct precoder_set {
    size_t n_ports, n_layers;
    ltea_cf32 codebook[LTEA_MAX_CODEBOOK_VALUES]; /* [pmi][port][layer] */
    /* W(i) D(i) U of large-delay CDD, `[port][layer][i]`, so that a period can start at any i. */
    ltea_cf32 cycle[LTEA_MAX_PORTS * LTEA_MAX_LAYERS][2 * CDD_PERIOD];
} precoder_set;

/* Looks up what the plan's scheme needs. A set starts zeroed, and remembers its last shape. */
ltea_status ltea_precoders_load(precoder_set *self, const pdsch_plan *plan);

static inline ltea_cf32 precoder_weight(const precoder_set *self, size_t pmi, size_t port,
                                        size_t layer)
{
    return self->codebook[(pmi * self->n_ports + port) * self->n_layers + layer];
}

/* Some rows of n values, which lie `step` apart, and a weight for each. */
typedef struct weighted_rows {
    const ltea_cf32 *first;
    size_t step, n_rows;
    ltea_cf32 weights[LTEA_MAX_PORTS];
} weighted_rows;

/* Adds the rows' weighted sum to `sum`. */
void ltea_add_rows(const weighted_rows *rows, size_t n, ltea_cf32 *sum);

/* Adds `values` times CDD's weight for one port and layer to `sum`, from element `first` on. */
void ltea_add_cycled(const precoder_set *self, size_t port, size_t layer, size_t first,
                     const ltea_cf32 *values, size_t n, ltea_cf32 *sum);

#endif
