/* From observations to symbol estimates, and from those to LLRs. */
#include "core/check.h"
#include "core/scalar.h"
#include "pusch/evm.h"
#include "pusch/receiver.h"

#include <lteaphy/sequence.h>

static ltea_status equalize_layers(ltea_pusch_receiver *self, reception *subframe, size_t index,
                                   bool has_priors)
{
    if (subframe->just_in_time) {
        LTEA_TRY(ltea_pusch_observe_symbol(self, subframe, index));
    }
    const size_t place = subframe->just_in_time ? 0 : index;
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_received = self->setup.config.n_rx * plan->width;
    const size_t n_estimates = plan->n_layers * plan->width;
    const size_t n_variances = plan->n_layers * subframe->variances_per_row;
    const ltea_equalizer_config shape = {
        .size = sizeof shape,
        .method = self->setup.config.equalization,
        .waveform = plan->grant.waveform,
        .n_rx = self->setup.config.n_rx,
        .n_layers = plan->n_layers,
        .n_subcarriers = plan->width,
        .noise_variance = subframe->noise[index],
    };
    if (has_priors) {
        return ltea_equalize_with_priors(&shape, received_at(self, plan, index), n_received,
                                         channel_at(self, plan, index), n_received * plan->n_layers,
                                         self->priors.means + index * n_estimates, n_estimates,
                                         self->priors.variances + index * n_variances, n_variances,
                                         self->estimates + index * n_estimates, n_estimates,
                                         self->variances + index * n_variances, n_variances);
    }
    return ltea_equalize(&shape, received_at(self, plan, place), n_received,
                         channel_at(self, plan, place), n_received * plan->n_layers,
                         self->estimates + index * n_estimates, n_estimates,
                         self->variances + index * n_variances, n_variances);
}

/* Turns [symbol][row][subcarrier] into [row][symbol][subcarrier]. */
static void stack_symbols(const ltea_diversity_config *code, const ltea_cf32 *in, size_t n_rows,
                          ltea_cf32 *out)
{
    const size_t width = code->n_subcarriers;
    for (size_t i = 0; i < code->n_symbols * n_rows; i++) {
        memcpy(out + (i % n_rows * code->n_symbols + i / n_rows) * width, in + i * width,
               width * sizeof *out);
    }
}

static ltea_status combine_diversity(ltea_pusch_receiver *self, const reception *subframe,
                                     size_t first, bool has_priors)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_tx = self->setup.config.n_tx;
    ltea_diversity_config code = ltea_pusch_diversity(&self->setup, plan, first);
    const size_t n_estimates = code.n_symbols * plan->width;
    const size_t n_received = code.n_rx * n_estimates;
    ltea_cf32 *const channel = self->scratch + n_received;
    code.noise_variance = 0;
    for (size_t i = 0; i < code.n_symbols; i++) {
        code.noise_variance += subframe->noise[first + i] / (float)code.n_symbols;
    }
    stack_symbols(&code, received_at(self, plan, first), code.n_rx, self->scratch);
    stack_symbols(&code, channel_at(self, plan, first), code.n_rx * n_tx, channel);
    if (has_priors) {
        return ltea_diversity_decode_with_priors(
            self->diversity, &code, self->scratch, n_received, channel, n_received * n_tx,
            self->priors.means + first * plan->width, n_estimates,
            self->priors.variances + first * plan->width, n_estimates,
            self->estimates + first * plan->width, n_estimates,
            self->variances + first * plan->width, n_estimates);
    }
    return ltea_diversity_decode(self->diversity, &code, self->scratch, n_received, channel,
                                 n_received * n_tx, self->estimates + first * plan->width,
                                 n_estimates, self->variances + first * plan->width, n_estimates);
}

ltea_status ltea_pusch_equalize(ltea_pusch_receiver *self, reception *subframe, bool has_priors)
{
    const pusch_plan *const plan = &subframe->plan;
    const bool coded = plan->grant.diversity != LTEA_DIVERSITY_NONE;
    subframe->variances_per_row = count_row_variances(plan);
    for (size_t index = 0; index < plan->n_data_symbols; index += coded ? DIVERSITY_SYMBOLS : 1) {
        LTEA_TRY(coded ? combine_diversity(self, subframe, index, has_priors)
                       : equalize_layers(self, subframe, index, has_priors));
    }
    const size_t n_values = plan->n_data_symbols * plan->n_layers * plan->width;
    return plan->dft_size > 0 ? ltea_dft_despread(self->dft, plan->dft_size, self->estimates,
                                                  n_values, self->estimates, n_values)
                              : LTEA_OK;
}

void ltea_pusch_measure_errors(ltea_pusch_receiver *self, reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    /* On OFDM a few faded subcarriers dominate a symbol's error, and would pass for a burst. */
    const bool seeks_bursts = plan->dft_size > 0 && subframe->known.response == NULL;
    for (size_t i = 0; i < plan->n_codewords; i++) {
        const codeword_plan *const word = &plan->codewords[i];
        double sum = 0;
        for (size_t row = word->first_layer; row < word->first_layer + word->format.n_layers;
             row++) {
            const equalised_layer layer = {
                .modulation = word->format.modulation,
                .estimates = self->estimates + row * plan->width,
                .variances = self->variances + row * subframe->variances_per_row,
                .n_symbols = plan->n_data_symbols,
                .width = plan->width,
                .per_row = subframe->variances_per_row,
                .row_step = plan->n_layers,
            };
            float errors[MAX_DATA_SYMBOLS];
            ltea_decision_errors(&layer, errors);
            for (size_t index = 0; index < plan->n_data_symbols; index++) {
                sum += errors[index];
            }
            if (seeks_bursts) {
                ltea_doubt_outliers(&layer, errors);
            }
        }
        if (subframe->outcome.evm[i] < 0) {
            subframe->outcome.evm[i] = sqrt(ltea_variance_for_error(
                word->format.modulation, sum / (word->format.n_layers * plan->n_data_symbols)));
        }
    }
}

static ltea_status demap_symbol(ltea_pusch_receiver *self, const reception *subframe,
                                const codeword_plan *word, size_t index, float *llr)
{
    const size_t width = subframe->plan.width;
    const size_t row = index * subframe->plan.n_layers + word->first_layer;
    const size_t per_row = subframe->variances_per_row;
    const ltea_cf32 *const estimates = self->estimates + row * width;
    const float *const variances = self->variances + row * per_row;
    const ltea_modulation modulation = word->format.modulation;
    const ltea_demapper demapper = self->setup.config.demapper;
    if (word->format.n_layers == 1) {
        return ltea_demap(modulation, demapper, estimates, width, variances, per_row, llr,
                          width * modulation);
    }
    ltea_cf32 *const paired = self->scratch;
    float *const paired_variances = self->paired_variances;
    const size_t step = per_row > 1;
    for (size_t k = 0; k < width; k++) {
        paired[2 * k] = estimates[k];
        paired[2 * k + 1] = estimates[width + k];
        paired_variances[2 * k] = variances[k * step];
        paired_variances[2 * k + 1] = variances[per_row + k * step];
    }
    return ltea_demap(modulation, demapper, self->scratch, 2 * width, self->paired_variances,
                      2 * width, llr, 2 * width * modulation);
}

static ltea_status demap_jointly(const ltea_pusch_receiver *self, const reception *subframe,
                                 const codeword_plan *word, size_t index, float *llr)
{
    const pusch_plan *const plan = &subframe->plan;
    const size_t n_received = self->setup.config.n_rx * plan->width;
    const ltea_stream_pair pair = {
        .size = sizeof pair,
        .n_rx = self->setup.config.n_rx,
        .wanted = (unsigned)word->first_layer,
        .modulation = word->format.modulation,
        .demapper = self->setup.config.demapper,
        .interferer = plan->codewords[1 - word->first_layer].format.modulation,
        .noise_variance = subframe->noise[index],
    };
    return ltea_demap_aware(&pair, received_at(self, plan, index), n_received,
                            channel_at(self, plan, index), 2 * n_received, llr,
                            plan->width * pair.modulation);
}

ltea_status ltea_pusch_demap(ltea_pusch_receiver *self, const reception *subframe,
                             const codeword_plan *word, float *llr)
{
    const size_t n_llr = word->format.n_coded_bits;
    const size_t n_symbols = subframe->plan.n_data_symbols;
    for (size_t index = 0; index < n_symbols; index++) {
        float *const row = llr + index * n_llr / n_symbols;
        LTEA_TRY(subframe->is_joint ? demap_jointly(self, subframe, word, index, row)
                                    : demap_symbol(self, subframe, word, index, row));
    }
    return word->scrambled ? ltea_scramble_llr(word->scrambling_seed, llr, n_llr) : LTEA_OK;
}
