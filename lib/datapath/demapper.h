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
    float *layer_llr; /* From joint demapping: one OFDM symbol of one of those layers. */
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
 * In place of an equaliser and that: max-log maximum likelihood for two layers, or for one beside
 * another user's, whose modulation is `other_user`. Call it for each OFDM symbol in turn, with the
 * count of a layer's symbols before it as `first`. The LLRs are complete after the last.
 */
ltea_status ltea_demap_jointly(codeword_demapper *self, const layer_plan *plan, size_t first,
                               const observed_symbol *observed, ltea_modulation other_user);

#endif
