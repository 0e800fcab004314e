/*
 * With its odd positions conjugated, a code word is an ordinary MIMO system: the positions are more
 * receive antennas, and the values are layers, (4.2) and (4.3).
 */
#include "base/memory.h"
#include "base/structs.h"
#include "diversity/code.h"
#include "dsp/mmse.h"
#include "standard/carrier.h"

struct ltea_diversity_decoder {
    size_t max_subcarriers;
    unsigned max_rx;
    ltea_cf32 *stacked;   /* [rx][position][word] */
    ltea_cf32 *effective; /* [rx][position][value][word] */
    ltea_cf32 ramps[2][MAX_DIVERSITY_WIDTH];
    ltea_cf32 means[MAX_WORD * MAX_DIVERSITY_WIDTH], estimates[MAX_WORD * MAX_DIVERSITY_WIDTH];
    float spreads[MAX_WORD * MAX_DIVERSITY_WIDTH], variances[MAX_WORD * MAX_DIVERSITY_WIDTH];
};

static const ltea_diversity_decoder_config defaults = {.max_subcarriers = LTEA_MAX_SUBCARRIERS,
                                                       .max_rx = 8};

ltea_status ltea_diversity_decoder_config_init(ltea_diversity_decoder_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, defaults);
}

ltea_status ltea_diversity_decoder_create(const ltea_diversity_decoder_config *config,
                                          ltea_diversity_decoder **decoder)
{
    LTEA_STRUCT_READ(ltea_diversity_decoder_config, settings, config, defaults);
    const size_t max_subcarriers = settings.max_subcarriers;
    const unsigned max_rx = settings.max_rx;
    LTEA_REQUIRE_RANGE(max_subcarriers, 2, MAX_DIVERSITY_WIDTH);
    LTEA_REQUIRE_RANGE(max_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_POINTER(decoder);
    LTEA_NEW(ltea_diversity_decoder, self, status)
    self->max_subcarriers = max_subcarriers;
    self->max_rx = max_rx;
    const size_t n_stacked = max_rx * MAX_WORD * max_subcarriers;
    self->stacked = ltea_allocate(n_stacked, sizeof(ltea_cf32), &status);
    self->effective = ltea_allocate(n_stacked * MAX_WORD, sizeof(ltea_cf32), &status);
    if (status != LTEA_OK) {
        ltea_diversity_decoder_destroy(self);
        return status;
    }
    *decoder = self;
    return LTEA_OK;
}

void ltea_diversity_decoder_destroy(ltea_diversity_decoder *decoder)
{
    if (decoder != NULL) {
        free(decoder->stacked);
        free(decoder->effective);
        free(decoder);
    }
}

static void stack_position(ltea_diversity_decoder *self, const ltea_diversity_config *shape,
                           const tile *t, size_t rx, size_t position, const ltea_cf32 *received,
                           const ltea_cf32 *channel)
{
    const size_t per_antenna = shape->n_symbols * shape->n_subcarriers;
    const size_t n_words = count_words(t);
    const size_t row = rx * t->length + position;
    const size_t seen_at = shape->assume_constant ? 0 : position;
    for (size_t word = 0; word < n_words; word++) {
        self->stacked[row * n_words + word] = conj_if_odd(
            received[rx * per_antenna + word_element(shape, t, word, position)], position);
    }
    for (size_t antenna = 0; antenna < t->length; antenna++) {
        const size_t link =
            rx * ltea_diversity_antennas(shape->scheme) + t->first_antenna + antenna;
        const float factor = t->amplitude * code_sign(antenna, position);
        ltea_cf32 *const out = self->effective + (row * t->length + (antenna ^ position)) * n_words;
        for (size_t word = 0; word < n_words; word++) {
            const ltea_cf32 *const own =
                channel + link * per_antenna + word_element(shape, t, word, seen_at);
            const ltea_cf32 gain =
                t->copied
                    ? cf_add(*own, cf_mul(own[2 * per_antenna],
                                          self->ramps[antenna][word_subcarrier(t, word, position)]))
                    : *own;
            out[word] = cf_scale(conj_if_odd(gain, position), factor);
        }
    }
}

static void stack_priors(ltea_diversity_decoder *self, const ltea_diversity_config *shape,
                         const tile *t, const ltea_cf32 *means, const float *variances)
{
    const size_t n_words = count_words(t);
    const bool spread = shape->waveform == LTEA_WAVEFORM_SCFDM;
    for (size_t value = 0; value < t->length; value++) {
        for (size_t word = 0; word < n_words; word++) {
            const size_t element = word_element(shape, t, word, value);
            self->means[value * n_words + word] = conj_if_odd(means[element], value);
            self->spreads[spread ? value : value * n_words + word] = variances[element];
        }
    }
}

static void unstack(ltea_diversity_decoder *self, const ltea_diversity_config *shape, const tile *t,
                    ltea_cf32 *estimates, float *variances)
{
    const size_t n_words = count_words(t);
    const bool spread = shape->waveform == LTEA_WAVEFORM_SCFDM;
    /* Both values of a space-frequency word belong to one DFT. */
    if (spread && t->shape != OVER_TIME) {
        self->variances[0] = self->variances[1] = self->variances[0] / 2 + self->variances[1] / 2;
    }
    for (size_t value = 0; value < t->length; value++) {
        for (size_t word = 0; word < n_words; word++) {
            const size_t element = word_element(shape, t, word, value);
            estimates[element] = conj_if_odd(self->estimates[value * n_words + word], value);
            variances[element] = self->variances[spread ? value : value * n_words + word];
        }
    }
}

/* The priors are NULL, or already checked. */
static ltea_status decode(ltea_diversity_decoder *decoder, const ltea_diversity_config *shape,
                          const ltea_cf32 *received, size_t n_received, const ltea_cf32 *channel,
                          size_t n_channel, const ltea_cf32 *prior_means,
                          const float *prior_variances, ltea_cf32 *estimates, size_t n_estimates,
                          float *variances, size_t n_variances)
{
    LTEA_REQUIRE_POINTER(decoder);
    LTEA_REQUIRE_RANGE(shape->n_subcarriers, 2, decoder->max_subcarriers);
    LTEA_REQUIRE_RANGE(shape->n_rx, 1, decoder->max_rx);
    LTEA_REQUIRE_VARIANCE(shape->noise_variance);
    const size_t n_values = shape->n_symbols * shape->n_subcarriers;
    LTEA_REQUIRE_SIGNAL(received, n_received, shape->n_rx * n_values);
    LTEA_REQUIRE_SIGNAL(channel, n_channel, n_received * ltea_diversity_antennas(shape->scheme));
    LTEA_REQUIRE_OUTPUT(estimates, n_estimates, n_values);
    LTEA_REQUIRE_APART(received, n_received, estimates, n_values);
    LTEA_REQUIRE_OUTPUT(variances, n_variances, n_values);

    for (tile t = {.width = 0}; ltea_next_tile(shape, &t);) {
        for (size_t antenna = 0; t.copied && antenna < 2; antenna++) {
            ltea_copy_ramp(shape, antenna, decoder->ramps[antenna]);
        }
        for (size_t row = 0; row < shape->n_rx * t.length; row++) {
            stack_position(decoder, shape, &t, row / t.length, row % t.length, received, channel);
        }
        if (prior_means != NULL) {
            stack_priors(decoder, shape, &t, prior_means, prior_variances);
        }
        ltea_mmse()->solve(&(mmse_problem){
            .shape = {.waveform = shape->waveform,
                      .n_rx = shape->n_rx * (unsigned)t.length,
                      .n_layers = (unsigned)t.length,
                      .n_subcarriers = count_words(&t),
                      .noise_variance = shape->noise_variance},
            .channel = decoder->effective,
            .received = decoder->stacked,
            .prior_means = prior_means != NULL ? decoder->means : NULL,
            .prior_variances = decoder->spreads,
            .estimates = decoder->estimates,
            .variances = decoder->variances,
        });
        unstack(decoder, shape, &t, estimates, variances);
    }
    return LTEA_OK;
}

ltea_status ltea_diversity_decode(ltea_diversity_decoder *decoder,
                                  const ltea_diversity_config *config, const ltea_cf32 *received,
                                  size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                                  ltea_cf32 *estimates, size_t n_estimates, float *variances,
                                  size_t n_variances)
{
    ltea_diversity_config shape;
    LTEA_TRY(ltea_diversity_shape(config, &shape));
    return decode(decoder, &shape, received, n_received, channel, n_channel, NULL, NULL, estimates,
                  n_estimates, variances, n_variances);
}

ltea_status ltea_diversity_decode_with_priors(
    ltea_diversity_decoder *decoder, const ltea_diversity_config *config, const ltea_cf32 *received,
    size_t n_received, const ltea_cf32 *channel, size_t n_channel, const ltea_cf32 *prior_means,
    size_t n_prior_means, const float *prior_variances, size_t n_prior_variances,
    ltea_cf32 *estimates, size_t n_estimates, float *variances, size_t n_variances)
{
    ltea_diversity_config shape;
    LTEA_TRY(ltea_diversity_shape(config, &shape));
    LTEA_REQUIRE_INPUT(prior_means, n_prior_means, shape.n_symbols * shape.n_subcarriers);
    LTEA_REQUIRE_INPUT(prior_variances, n_prior_variances, n_prior_means);
    LTEA_TRY(ltea_check_priors(prior_means, n_prior_means, prior_variances, n_prior_variances));
    return decode(decoder, &shape, received, n_received, channel, n_channel, prior_means,
                  prior_variances, estimates, n_estimates, variances, n_variances);
}
