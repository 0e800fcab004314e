#include "pusch/beliefs.h"

#include "core/check.h"
#include "core/scalar.h"
#include "pusch/transmitter.h"

#include <lteaphy/sequence.h>

static size_t count_symbols(const pusch_plan *plan)
{
    return plan->n_data_symbols * plan->n_layers * plan->width;
}

static void fill(float *values, size_t n_values, float value)
{
    for (size_t i = 0; i < n_values; i++) {
        values[i] = value;
    }
}

void ltea_beliefs_clear(ltea_pusch_receiver *self, const pusch_plan *plan)
{
    memset(self->beliefs.means, 0, count_symbols(plan) * sizeof *self->beliefs.means);
    fill(self->beliefs.variances, count_symbols(plan), 1);
}

static ltea_status soften_symbol(ltea_pusch_receiver *self, const codeword_plan *word, size_t width,
                                 const float *llr, soft_symbols rows)
{
    const ltea_modulation modulation = word->format.modulation;
    if (word->format.n_layers == 1) {
        return ltea_soft_symbols(modulation, llr, width * modulation, rows.means, width,
                                 rows.variances, width);
    }
    LTEA_TRY(ltea_soft_symbols(modulation, llr, 2 * width * modulation, self->scratch, 2 * width,
                               self->paired_variances, 2 * width));
    for (size_t k = 0; k < width; k++) {
        for (size_t layer = 0; layer < 2; layer++) {
            rows.means[layer * width + k] = self->scratch[2 * k + layer];
            rows.variances[layer * width + k] = self->paired_variances[2 * k + layer];
        }
    }
    return LTEA_OK;
}

ltea_status ltea_beliefs_update(ltea_pusch_receiver *self, const reception *subframe,
                                const codeword_plan *word, bool certain)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_llr = word->format.n_coded_bits;
    if (certain) {
        LTEA_TRY(
            ltea_pusch_encode_word(self->echo, plan, word, subframe->payload, self->beliefs.means));
    } else if (word->scrambled) {
        LTEA_TRY(ltea_scramble_llr(word->scrambling_seed, self->posterior, n_llr));
    }
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        const size_t first = (index * plan->n_layers + word->first_layer) * plan->width;
        const soft_symbols rows = {self->beliefs.means + first, self->beliefs.variances + first};
        if (certain) {
            fill(rows.variances, word->format.n_layers * plan->width, 0);
        } else {
            LTEA_TRY(soften_symbol(self, word, plan->width,
                                   self->posterior + index * n_llr / plan->n_data_symbols, rows));
        }
    }
    return LTEA_OK;
}

/* After a DFT, every subcarrier has the mean variance of its symbols. */
static ltea_status spread(ltea_pusch_receiver *self, const pusch_plan *plan)
{
    const size_t n_symbols = count_symbols(plan);
    const size_t n_kept = count_row_variances(plan) > 1 ? plan->dft_size : 1;
    float *const variances = self->priors.variances;
    for (size_t block = 0; block < n_symbols / plan->dft_size; block++) {
        /* Independent sums, so that the loop vectorises. A DFT's size is a multiple of 6. */
        float sums[6] = {0};
        for (size_t i = 0; i < plan->dft_size; i += 6) {
            for (size_t lane = 0; lane < 6; lane++) {
                sums[lane] += variances[block * plan->dft_size + i + lane];
            }
        }
        fill(variances + block * n_kept, n_kept,
             (sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5]) / (float)plan->dft_size);
    }
    return ltea_dft_spread(self->dft, plan->dft_size, self->priors.means, n_symbols,
                           self->priors.means, n_symbols);
}

ltea_status ltea_beliefs_to_priors(const carrier_group *group)
{
    const size_t n_symbols = count_symbols(&group->subframes->plan);
    carrier_arrays priors = {.n_carriers = group->n_carriers};
    for (size_t i = 0; i < group->n_carriers; i++) {
        const ltea_pusch_receiver *const self = group->receivers[i];
        priors.symbols[i] =
            memcpy(self->priors.means, self->beliefs.means, n_symbols * sizeof(ltea_cf32));
        priors.variances[i] =
            memcpy(self->priors.variances, self->beliefs.variances, n_symbols * sizeof(float));
    }
    ltea_mix_carriers(&group->subframes->plan, group->mixing, false, &priors);
    for (size_t i = 0; i < group->n_carriers; i++) {
        if (group->subframes[i].plan.dft_size > 0) {
            LTEA_TRY(spread(group->receivers[i], &group->subframes[i].plan));
        }
    }
    return LTEA_OK;
}
