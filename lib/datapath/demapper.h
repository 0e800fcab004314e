/* From equalised layers to LLRs: layer demapping, soft demodulation and descrambling. */
#ifndef LTEA_DATAPATH_DEMAPPER_H
#define LTEA_DATAPATH_DEMAPPER_H

#include "datapath/noise_weights.h"
#include "datapath/plan.h"

#include <lteaphy/modulation.h>

typedef struct codeword_demapper {
    ltea_demapper method;
    /* [subcarrier][layer]: one data symbol of a codeword on two layers. */
    ltea_cf32 *pairs;
    float *pair_variances;
    /* The output: each codeword's LLRs from its first_bit on, descrambled, in the order sent. */
    float *llr;
} codeword_demapper;

/* `self` starts zeroed. The status is sticky, as for ltea_allocate(). */
void ltea_demapper_prepare(codeword_demapper *self, const layer_capacity *capacity,
                           ltea_demapper method, ltea_status *status);
void ltea_demapper_release(codeword_demapper *self);

/* Sets one codeword's LLRs. */
ltea_status ltea_demap_codeword(codeword_demapper *self, const layer_plan *plan,
                                const codeword_plan *word, const symbol_array *equalised);

/*
 * In place of an equaliser and that: max-log maximum likelihood for two codewords of one layer
 * each. Call it for each data symbol in turn; the LLRs are complete after the last.
 */
ltea_status ltea_demap_jointly(codeword_demapper *self, const layer_plan *plan, size_t symbol,
                               const observed_symbol *observed);

#endif
