#include "datapath/demapper.h"

#include "base/check.h"
#include "base/memory.h"
#include "standard/carrier.h"

#include <lteaphy/sequence.h>

#include <string.h>

void ltea_demapper_prepare(codeword_demapper *self, const layer_capacity *capacity,
                           ltea_demapper method, ltea_status *status)
{
    self->method = method;
    self->pairs = ltea_reserve(2 * capacity->width, sizeof *self->pairs, status);
    self->pair_variances = ltea_reserve(2 * capacity->width, sizeof *self->pair_variances, status);
    self->layer_llr =
        ltea_reserve(LTEA_MAX_SUBCARRIERS * LTEA_256QAM, sizeof *self->layer_llr, status);
    self->llr = ltea_reserve(most_values(capacity) * LTEA_256QAM, sizeof *self->llr, status);
}

void ltea_demapper_release(codeword_demapper *self)
{
    free(self->pairs);
    free(self->pair_variances);
    free(self->layer_llr);
    free(self->llr);
}

static float *llr_of_symbol(const codeword_demapper *self, const layer_plan *plan,
                            const codeword_plan *word, size_t symbol)
{
    return self->llr + word->first_bit + symbol * word->n_sent_bits / plan->n_symbols;
}

static ltea_status descramble(codeword_demapper *self, const codeword_plan *word)
{
    return word->scrambled ? ltea_scramble_llr(word->scrambling_seed, self->llr + word->first_bit,
                                               word->n_sent_bits)
                           : LTEA_OK;
}

static ltea_status demap_symbol(codeword_demapper *self, const layer_plan *plan,
                                const codeword_plan *word, const symbol_array *equalised,
                                size_t symbol)
{
    const size_t width = plan->width;
    const size_t per_row = equalised->per_row;
    const ltea_cf32 *const values = equalised->values + first_row(plan, word, symbol) * width;
    const float *const variances = equalised->variances + first_row(plan, word, symbol) * per_row;
    const ltea_modulation modulation = word->format.modulation;
    float *const llr = llr_of_symbol(self, plan, word, symbol);
    if (rows_of(word) == 1) {
        return ltea_demap(modulation, self->method, values, width, variances, per_row, llr,
                          width * modulation);
    }
    ltea_cf32 *const pairs = self->pairs;
    float *const pair_variances = self->pair_variances;
    const size_t step = per_row > 1;
    for (size_t k = 0; k < width; k++) {
        pairs[2 * k] = values[k];
        pairs[2 * k + 1] = values[width + k];
        pair_variances[2 * k] = variances[k * step];
        pair_variances[2 * k + 1] = variances[per_row + k * step];
    }
    return ltea_demap(modulation, self->method, pairs, 2 * width, pair_variances, 2 * width, llr,
                      2 * width * modulation);
}

ltea_status ltea_demap_codeword(codeword_demapper *self, const layer_plan *plan,
                                const codeword_plan *word, const symbol_array *equalised)
{
    for (size_t symbol = 0; symbol < plan->n_symbols; symbol++) {
        LTEA_TRY(demap_symbol(self, plan, word, equalised, symbol));
    }
    return descramble(self, word);
}

/* Writes one layer's LLRs to their places among those of its codeword. */
static ltea_status demap_layer(codeword_demapper *self, const codeword_plan *word, size_t first,
                               const observed_symbol *observed, const ltea_stream_pair *pair)
{
    const size_t n_received = observed->n_rx * observed->width;
    const size_t per_symbol = pair->modulation;
    const bool shares = rows_of(word) > 1;
    float *const llr = self->llr + word->first_bit + first * group_bits(word);
    LTEA_TRY(ltea_demap_aware(pair, observed->received, n_received, observed->channel,
                              2 * n_received, shares ? self->layer_llr : llr,
                              observed->width * per_symbol));
    for (size_t k = 0; shares && k < observed->width; k++) {
        memcpy(llr + (2 * k + pair->wanted) * per_symbol, self->layer_llr + k * per_symbol,
               per_symbol * sizeof *llr);
    }
    return LTEA_OK;
}

ltea_status ltea_demap_jointly(codeword_demapper *self, const layer_plan *plan, size_t first,
                               const observed_symbol *observed, ltea_modulation other_user)
{
    LTEA_ASSERT(plan->n_layers <= 2 && observed->n_columns == 2);
    const codeword_plan *const words[2] = {plan->codewords,
                                           plan->codewords + plan->n_codewords - 1};
    for (unsigned layer = 0; layer < 2 && layer < plan->n_layers; layer++) {
        const ltea_stream_pair pair = {
            .size = sizeof pair,
            .n_rx = (unsigned)observed->n_rx,
            .wanted = layer,
            .modulation = words[layer]->format.modulation,
            .demapper = self->method,
            .interferer = plan->n_layers == 1 ? other_user : words[1 - layer]->format.modulation,
            .noise_variance = observed->variance,
        };
        LTEA_TRY(demap_layer(self, words[layer], first, observed, &pair));
    }
    const bool is_last = first + observed->width == plan->n_symbols * plan->width;
    for (size_t i = 0; is_last && i < plan->n_codewords; i++) {
        LTEA_TRY(descramble(self, &plan->codewords[i]));
    }
    return LTEA_OK;
}
