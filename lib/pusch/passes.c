/* The order in which codewords are equalised, decoded and cancelled. */
#include "core/check.h"
#include "core/scalar.h"
#include "pusch/beliefs.h"

/* A codeword with this much more SINR than its rate needs is tried before cancelling anything. */
#define AMPLE_MARGIN 4.0

typedef struct progress {
    const carrier_group *group;
    const ltea_pusch_config *config;
    size_t n_codewords;
    unsigned pass;
    bool has_beliefs;
    bool tried[LTEA_MAX_CODEWORDS];
    bool is_pending[LTEA_MAX_CARRIERS][LTEA_MAX_CODEWORDS]; /* Good, but not yet in the beliefs. */
} progress;

static ltea_harq_buffer *buffer_of(const reception *subframe, size_t word)
{
    return subframe->harq != NULL ? subframe->harq[word] : NULL;
}

static void spell_out_variances(ltea_pusch_receiver *self, reception *subframe)
{
    const pusch_plan *const plan = &subframe->plan;
    for (size_t row = plan->n_data_symbols * plan->n_layers;
         subframe->variances_per_row == 1 && row-- > 0;) {
        const float variance = self->variances[row];
        for (size_t k = 0; k < plan->width; k++) {
            self->variances[row * plan->width + k] = variance;
        }
    }
    subframe->variances_per_row = plan->width;
}

static ltea_status equalize_all(const carrier_group *group, bool has_priors)
{
    carrier_arrays estimates = {.n_carriers = group->n_carriers};
    for (size_t i = 0; i < group->n_carriers; i++) {
        ltea_pusch_receiver *const self = group->receivers[i];
        reception *const subframe = &group->subframes[i];
        if (has_priors && self->setup.config.reestimate && subframe->known.response == NULL) {
            LTEA_TRY(ltea_pusch_reestimate(self, subframe));
        }
        LTEA_TRY(ltea_pusch_equalize(self, subframe, has_priors));
        subframe->outcome.n_inversions++;
        if (group->mixing != LTEA_MIXING_NONE) {
            spell_out_variances(self, subframe);
        }
        estimates.symbols[i] = self->estimates;
        estimates.variances[i] = self->variances;
    }
    ltea_mix_carriers(&group->subframes->plan, group->mixing, true, &estimates);
    for (size_t i = 0; i < group->n_carriers; i++) {
        ltea_pusch_measure_errors(group->receivers[i], &group->subframes[i]);
    }
    return LTEA_OK;
}

static ltea_status decode_once(ltea_pusch_receiver *self, reception *subframe)
{
    for (size_t i = 0; i < subframe->plan.n_codewords; i++) {
        const codeword_plan *const word = &subframe->plan.codewords[i];
        ltea_transport_result decoded = {.size = sizeof decoded};
        LTEA_TRY(ltea_pusch_demap(self, subframe, word, self->llr[0]));
        LTEA_TRY(ltea_transport_decode(
            self->decoders[0], &word->format, self->llr[0], word->format.n_coded_bits,
            buffer_of(subframe, i), subframe->payload + word->first_byte, word->n_bytes, &decoded));
        subframe->outcome.crc_ok[i] = decoded.crc_ok;
        subframe->outcome.half_iterations[i] = decoded.half_iterations;
    }
    subframe->outcome.n_passes = 1;
    return LTEA_OK;
}

static bool is_finished(const progress *now, size_t word)
{
    bool all = now->config->crc_shortcut;
    for (size_t i = 0; i < now->group->n_carriers; i++) {
        all = all && now->group->subframes[i].outcome.crc_ok[word];
    }
    return all;
}

static bool was_decoded_before(const progress *now, size_t word)
{
    bool all = now->pass == 0;
    for (size_t i = 0; i < now->group->n_carriers; i++) {
        all = all && ltea_harq_buffer_decoded(buffer_of(&now->group->subframes[i], word));
    }
    return all;
}

/* The mean of SINR / (1 + SINR), which is the equivalent gain of (6.13), in the middle symbol. */
static double equivalent_gain(const progress *now, size_t word)
{
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < now->group->n_carriers; i++) {
        const reception *const subframe = &now->group->subframes[i];
        const pusch_plan *const plan = &subframe->plan;
        const size_t per_row = subframe->variances_per_row;
        const size_t first =
            plan->n_data_symbols / 2 * plan->n_layers + plan->codewords[word].first_layer;
        for (size_t k = 0; k < plan->codewords[word].format.n_layers * per_row; k++) {
            sum += 1 / (1 + (double)now->group->receivers[i]->variances[first * per_row + k]);
            count++;
        }
    }
    return sum / count;
}

static bool has_ample_sinr(const progress *now, size_t word)
{
    const ltea_transport_format *const format = &now->group->subframes->plan.codewords[word].format;
    const double bits =
        (double)(format->n_bits * format->modulation) / (double)format->n_coded_bits;
    const double gain = equivalent_gain(now, word);
    return now->config->crc_shortcut && gain > (1 - gain) * AMPLE_MARGIN * (exp2(bits) - 1);
}

/* Most subframes decode at once, and never need any. */
static void start_beliefs(progress *now)
{
    for (size_t i = 0; !now->has_beliefs && i < now->group->n_carriers; i++) {
        ltea_beliefs_clear(now->group->receivers[i], &now->group->subframes[i].plan);
    }
    now->has_beliefs = true;
}

static ltea_status decode_word(progress *now, size_t index)
{
    const ltea_transport_pass pass = {
        .size = sizeof pass,
        .max_iterations = now->config->pass_iterations[now->pass],
        .resume = now->tried[index] && now->config->crc_shortcut,
        .only_on_failure = true,
    };
    for (size_t i = 0; i < now->group->n_carriers; i++) {
        ltea_pusch_receiver *const self = now->group->receivers[i];
        reception *const subframe = &now->group->subframes[i];
        const codeword_plan *const word = &subframe->plan.codewords[index];
        const size_t n_llr = word->format.n_coded_bits;
        if (subframe->outcome.crc_ok[index] && now->config->crc_shortcut) {
            continue;
        }
        ltea_transport_result decoded = {.size = sizeof decoded};
        LTEA_TRY(ltea_pusch_demap(self, subframe, word, self->llr[index]));
        LTEA_TRY(ltea_transport_decode_soft(self->decoders[index], &word->format, &pass,
                                            self->llr[index], n_llr, buffer_of(subframe, index),
                                            subframe->payload + word->first_byte, word->n_bytes,
                                            self->posterior, n_llr, &decoded));
        subframe->outcome.crc_ok[index] = now->is_pending[i][index] = decoded.crc_ok;
        subframe->outcome.half_iterations[index] += decoded.half_iterations;
        if (!decoded.crc_ok) {
            start_beliefs(now);
            LTEA_TRY(ltea_beliefs_update(self, subframe, word, false));
        }
    }
    now->tried[index] = true;
    return LTEA_OK;
}

static ltea_status equalize_again(progress *now)
{
    const carrier_group *const group = now->group;
    start_beliefs(now);
    for (size_t word = 0; word < now->n_codewords; word++) {
        for (size_t i = 0; i < group->n_carriers; i++) {
            const reception *const subframe = &group->subframes[i];
            if (now->is_pending[i][word]) {
                LTEA_TRY(ltea_beliefs_update(group->receivers[i], subframe,
                                             &subframe->plan.codewords[word], true));
            }
            now->is_pending[i][word] = false;
        }
    }
    LTEA_TRY(ltea_beliefs_to_priors(group));
    return equalize_all(group, true);
}

static size_t choose_first(const progress *now)
{
    if (now->n_codewords == 1 || is_finished(now, 1) || was_decoded_before(now, 0)) {
        return 0;
    }
    return is_finished(now, 0) || was_decoded_before(now, 1) ||
           equivalent_gain(now, 1) > equivalent_gain(now, 0);
}

static ltea_status run_pass(progress *now)
{
    if (now->pass > 0) {
        LTEA_TRY(equalize_again(now));
    }
    const size_t first = choose_first(now);
    const size_t second = 1 - first;
    LTEA_TRY(decode_word(now, first));
    if (now->n_codewords == 1 || is_finished(now, second)) {
        return LTEA_OK;
    }
    if (now->config->detection == LTEA_DETECTION_PIC && !was_decoded_before(now, first)) {
        return decode_word(now, second);
    }
    if (is_finished(now, first) && has_ample_sinr(now, second)) {
        LTEA_TRY(decode_word(now, second));
    }
    if (is_finished(now, second)) {
        return LTEA_OK;
    }
    LTEA_TRY(equalize_again(now));
    return decode_word(now, second);
}

static ltea_status iterate(const carrier_group *group)
{
    progress now = {.group = group,
                    .config = &group->receivers[0]->setup.config,
                    .n_codewords = group->subframes->plan.n_codewords};
    for (; now.pass < now.config->max_passes &&
           !(is_finished(&now, 0) && is_finished(&now, now.n_codewords - 1));
         now.pass++) {
        LTEA_TRY(run_pass(&now));
    }
    for (size_t i = 0; i < group->n_carriers; i++) {
        const ltea_pusch_receiver *const self = group->receivers[i];
        reception *const subframe = &group->subframes[i];
        subframe->outcome.n_passes = now.pass;
        for (size_t word = 0; subframe->harq != NULL && word < now.n_codewords; word++) {
            const ltea_transport_format *const format = &subframe->plan.codewords[word].format;
            LTEA_TRY(ltea_transport_combine(self->decoders[word], format, true, self->llr[word],
                                            format->n_coded_bits, subframe->harq[word]));
        }
    }
    return LTEA_OK;
}

ltea_status ltea_pusch_detect(const carrier_group *group)
{
    for (size_t i = 0; i < group->n_carriers; i++) {
        LTEA_TRY(ltea_pusch_observe(group->receivers[i], &group->subframes[i]));
    }
    if (!group->subframes->is_joint) {
        LTEA_TRY(equalize_all(group, false));
    }
    if (is_iterative(&group->receivers[0]->setup.config)) {
        return iterate(group);
    }
    for (size_t i = 0; i < group->n_carriers; i++) {
        LTEA_TRY(decode_once(group->receivers[i], &group->subframes[i]));
    }
    return LTEA_OK;
}
