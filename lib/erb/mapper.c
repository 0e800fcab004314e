/*
 * The transmitter of an embedded resource block (see erb/block.h). For each word it removes the
 * group's mean from the data, adds the pilot, and applies any precoder or Alamouti code. The pilot
 * is added before the precoder, or after it with raw_channel.
 */
#include "base/check.h"
#include "erb/block.h"

void ltea_erb_means(const ltea_erb *self, const ltea_cf32 *symbols, ltea_cf32 *means)
{
    const float weight =
        self->config.reference == LTEA_ERB_EMBEDDED ? 1 / (float)self->group_length : 0;
    for (size_t sequence = 0; sequence < self->n_streams * self->n_groups; sequence++) {
        ltea_cf32 sum = {0, 0};
        for (size_t i = 0; i < self->group_length; i++) {
            sum = cf_add(sum, symbols[sequence * self->group_length + i]);
        }
        means[sequence % self->n_groups * self->n_streams + sequence / self->n_groups] =
            cf_scale(sum, weight);
    }
}

/* Replaces one word's streams by the antennas' values. The array has LTEA_MAX_TX entries. */
static void precode(const ltea_erb *self, ltea_cf32 *values)
{
    ltea_cf32 sums[LTEA_MAX_TX] = {0};
    for (size_t i = 0; i < self->layout.n_tx * self->n_streams; i++) {
        sums[i / self->n_streams] = cf_add(sums[i / self->n_streams],
                                           cf_mul(self->precoder[i], values[i % self->n_streams]));
    }
    memcpy(values, sums, sizeof sums);
}

void ltea_erb_word(const ltea_erb *self, const ltea_cf32 *symbols, size_t word,
                   const ltea_cf32 *means, ltea_cf32 ports[2][LTEA_MAX_TX])
{
    const size_t n_data = count_data_words(self);
    const size_t group = group_of(self, word);
    for (size_t stream = 0; stream < self->n_streams; stream++) {
        const ltea_cf32 mean = means[group * self->n_streams + stream];
        ports[0][stream] = word < n_data ? cf_scale(cf_sub(symbols[stream * n_data + word], mean),
                                                    data_gain(self, stream, group))
                                         : cf_scale(mean, (float)self->layout.delta);
    }
    if (self->config.raw_channel) {
        precode(self, ports[0]);
    }
    if (carries_pilot(self, word)) {
        ports[0][pilot_port(self, group)].re += self->pilot_amplitude;
    }
    /* Alamouti's code: a pair of ports that has sent (a, b) then sends (-conj(b), conj(a)). */
    for (size_t port = 0; self->word_length == 2 && port < self->n_streams; port++) {
        ports[1][port] = cf_scale(cf_conj(ports[0][port ^ 1]), port % 2 == 0 ? -1 : 1);
    }
}

ltea_status ltea_erb_map(const ltea_erb *erb, const ltea_cf32 *symbols, size_t n_symbols,
                         ltea_cf32 *sent, size_t n_sent)
{
    LTEA_REQUIRE_POINTER(erb);
    const size_t n_units = erb->config.n_units;
    LTEA_REQUIRE_SIGNAL(symbols, n_symbols, erb->layout.n_symbols);
    LTEA_REQUIRE_OUTPUT(sent, n_sent, erb->layout.n_tx * n_units);
    LTEA_REQUIRE_APART(symbols, n_symbols, sent, erb->layout.n_tx * n_units);
    LTEA_ASSERT(erb->n_groups <= LTEA_MAX_TX && erb->word_length <= 2);
    ltea_cf32 means[LTEA_MAX_TX * LTEA_MAX_LAYERS];
    ltea_erb_means(erb, symbols, means);
    for (size_t word = 0; word < erb->n_words; word++) {
        ltea_cf32 ports[2][LTEA_MAX_TX] = {0};
        ltea_erb_word(erb, symbols, word, means, ports);
        if (erb->config.precoder != NULL && !erb->config.raw_channel) {
            precode(erb, ports[0]);
        }
        for (size_t tx = 0; tx < erb->layout.n_tx; tx++) {
            for (size_t position = 0; position < erb->word_length; position++) {
                sent[tx * n_units + word * erb->word_length + position] = ports[position][tx];
            }
        }
    }
    return LTEA_OK;
}
