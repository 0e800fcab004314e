/*
 * The receiver of an embedded resource block (see erb/block.h).
 *
 * 1. Estimate each port's channel by least squares: average the words that carry its pilot.
 * 2. Subtract the pilot from each word, and undo any Alamouti conjugation, which leaves an ordinary
 * MIMO system.
 * 3. Equalise all words by MMSE, counting the error of the channel estimate as noise.
 * 4. Add each group's mean back to its data.
 *
 * The noise variance is estimated apart from this, from the residual of hard decisions.
 */
#include "base/check.h"
#include "erb/block.h"
#include "standard/carrier.h"

#include <lteaphy/equalizer.h>
#include <lteaphy/modulation.h>

/* Returns the number of words in a group that carry its pilot. */
static size_t count_reference_words(const ltea_erb *self)
{
    return self->config.reference == LTEA_ERB_EMBEDDED ? self->group_length : self->tail_length;
}

/*
 * Returns the mean squared error of a channel estimate, over the noise variance. For a pilot of
 * amplitude beta on B words it is 1 / (beta^2 B), as in the paper's (10).
 */
static float estimation_error(const ltea_erb *self)
{
    return 1 / (self->pilot_amplitude * self->pilot_amplitude * (float)count_reference_words(self));
}

/* `estimates` says whether the caller will estimate the channel, which needs a pilot. */
static ltea_status check_received(const ltea_erb *self, const ltea_cf32 *received,
                                  size_t n_received, bool estimates)
{
    LTEA_REQUIRE(self != NULL, "erb is NULL");
    LTEA_REQUIRE_SIGNAL(received, n_received, self->config.n_rx * self->config.n_units);
    LTEA_REQUIRE(!estimates || self->config.reference != LTEA_ERB_NO_REFERENCE,
                 "reference is none, so the channel must be known");
    return LTEA_OK;
}

/*
 * Estimates one port's channel from one antenna's units. Alamouti's code repeats the pilot at the
 * second position on the other port of the pair, negated if that port is even, so one group serves
 * both.
 */
static ltea_cf32 estimate_port(const ltea_erb *self, const ltea_cf32 *units, size_t port)
{
    LTEA_ASSERT(self->config.reference != LTEA_ERB_NO_REFERENCE && port < self->layout.n_ports);
    const size_t group = port / self->word_length;
    const size_t position = port != pilot_port(self, group);
    const size_t n_words = count_reference_words(self);
    const size_t first = group * n_words +
                         (self->config.reference == LTEA_ERB_EMBEDDED ? 0 : count_data_words(self));
    ltea_cf32 sum = {0, 0};
    for (size_t word = first; word < first + n_words; word++) {
        sum = cf_add(sum, units[word * self->word_length + position]);
    }
    return cf_scale(sum, (position == 1 && port % 2 == 0 ? -1.0F : 1.0F) /
                             (self->pilot_amplitude * (float)n_words));
}

ltea_status ltea_erb_estimate(const ltea_erb *erb, const ltea_cf32 *received, size_t n_received,
                              ltea_cf32 *channel, size_t n_channel)
{
    LTEA_TRY(check_received(erb, received, n_received, true));
    const size_t n_ports = erb->layout.n_ports;
    LTEA_REQUIRE_OUTPUT(channel, n_channel, erb->config.n_rx * n_ports);
    /* The channel may be written over the received values. */
    ltea_cf32 gains[LTEA_MAX_RX * LTEA_MAX_TX];
    for (size_t i = 0; i < erb->config.n_rx * n_ports; i++) {
        gains[i] = estimate_port(erb, received + i / n_ports * erb->config.n_units, i % n_ports);
    }
    memcpy(channel, gains, erb->config.n_rx * n_ports * sizeof *gains);
    return LTEA_OK;
}

static void fill_gains_with_estimate(ltea_erb *self, const ltea_cf32 *received)
{
    const size_t n_units = self->config.n_units;
    const size_t n_ports = self->layout.n_ports;
    for (size_t i = 0; i < self->config.n_rx * n_ports; i++) {
        const ltea_cf32 gain = estimate_port(self, received + i / n_ports * n_units, i % n_ports);
        for (size_t unit = 0; unit < n_units; unit++) {
            self->gains[i * n_units + unit] = gain;
        }
    }
}

/* The scale of one word's MIMO system. */
typedef struct word_scale {
    float amplitudes[LTEA_MAX_LAYERS]; /* The RMS amplitude of each stream, without the pilot. */
    float noise; /* Noise plus the effect of channel estimation error, over the noise variance. */
} word_scale;

/* Returns the share of their power that B symbols keep when their mean is removed: 1 - 1 / B. */
static float data_power_share(const ltea_erb *self)
{
    return self->config.reference == LTEA_ERB_EMBEDDED ? 1 - 1 / (float)self->group_length : 1;
}

/*
 * `error` is estimation_error(), or 0 for a known channel. It adds noise in proportion to the power
 * sent. The estimate also contains the mean of the data words' noise, so subtracting the pilot
 * removes that mean, and leaves them 1 - 1 / B of their noise.
 */
static word_scale scale_of(const ltea_erb *self, size_t word, float error)
{
    const bool is_data = word < count_data_words(self);
    word_scale scale = {.noise = is_data && error > 0 ? data_power_share(self) : 1};
    for (size_t stream = 0; stream < self->n_streams; stream++) {
        const float amplitude =
            is_data ? data_gain(self, stream, group_of(self, word)) * sqrtf(data_power_share(self))
                    : (float)self->layout.delta / sqrtf((float)self->group_length);
        scale.amplitudes[stream] = amplitude;
        scale.noise += error * amplitude * amplitude;
    }
    return scale;
}

/*
 * Returns the channel of a port's value at one position of its word. At the second position, whose
 * received value is conjugated, Alamouti's code has sent it from the other port of the pair.
 */
static ltea_cf32 port_gain(const ltea_erb *self, const ltea_cf32 *gains, size_t position,
                           size_t port)
{
    const ltea_cf32 gain = gains[(port ^ position) * self->config.n_units];
    return position == 0 ? gain : cf_scale(cf_conj(gain), port % 2 == 0 ? 1 : -1);
}

/*
 * As port_gain(), for a stream. With raw_channel the ports are antennas, so the precoder applies.
 */
static ltea_cf32 stream_gain(const ltea_erb *self, const ltea_cf32 *gains, size_t position,
                             size_t stream)
{
    if (!self->config.raw_channel) {
        return port_gain(self, gains, position, stream);
    }
    ltea_cf32 sum = {0, 0};
    for (size_t tx = 0; tx < self->layout.n_tx; tx++) {
        sum = cf_add(sum, cf_mul(port_gain(self, gains, 0, tx),
                                 self->precoder[tx * self->n_streams + stream]));
    }
    return sum;
}

/* Step 2 for one word. Its system is scaled so that every word has the same noise variance. */
static void stack_word(ltea_erb *self, const ltea_cf32 *received, const ltea_cf32 *channel,
                       size_t word, float error)
{
    const size_t n_units = self->config.n_units;
    const word_scale scale = scale_of(self, word, error);
    const float whitening = 1 / sqrtf(scale.noise);
    const float pilot_amplitude = carries_pilot(self, word) ? self->pilot_amplitude : 0;
    const size_t pilot = pilot_port(self, group_of(self, word));
    for (size_t row = 0; row < self->config.n_rx * self->word_length; row++) {
        const size_t rx = row / self->word_length;
        const size_t position = row % self->word_length;
        const size_t unit = word * self->word_length + position;
        const ltea_cf32 *const gains = channel + rx * self->layout.n_ports * n_units + unit;
        const ltea_cf32 value = received[rx * n_units + unit];
        self->stacked[row * self->n_words + word] =
            cf_scale(cf_sub(position == 0 ? value : cf_conj(value),
                            cf_scale(port_gain(self, gains, position, pilot), pilot_amplitude)),
                     whitening);
        for (size_t stream = 0; stream < self->n_streams; stream++) {
            self->effective[(row * self->n_streams + stream) * self->n_words + word] = cf_scale(
                stream_gain(self, gains, position, stream), scale.amplitudes[stream] * whitening);
        }
    }
}

/*
 * Steps 2 to 4, with a channel of [rx][port][unit]. The equaliser takes the words as subcarriers.
 */
static ltea_status detect(ltea_erb *self, const ltea_cf32 *received, const ltea_cf32 *channel,
                          float noise_variance, float error, ltea_cf32 *estimates, float *variances)
{
    const ltea_equalizer_config shape = {
        .size = sizeof shape,
        .waveform = LTEA_WAVEFORM_OFDM,
        .n_rx = self->config.n_rx * (unsigned)self->word_length,
        .n_layers = (unsigned)self->n_streams,
        .n_subcarriers = self->n_words,
        .noise_variance = noise_variance,
    };
    const size_t n_values = self->n_streams * self->n_words;
    for (size_t word = 0; word < self->n_words; word++) {
        stack_word(self, received, channel, word, error);
    }
    LTEA_TRY(ltea_equalize(&shape, self->stacked, shape.n_rx * self->n_words, self->effective,
                           shape.n_rx * n_values, self->estimates, n_values, self->variances,
                           n_values));
    const size_t n_data = count_data_words(self);
    const float data_share = data_power_share(self);
    for (size_t i = 0; i < self->layout.n_symbols; i++) {
        const size_t row = i / n_data * self->n_words;
        estimates[i] = cf_scale(self->estimates[row + i % n_data], sqrtf(data_share));
        variances[i] = self->variances[row + i % n_data] * data_share;
        if (self->config.reference == LTEA_ERB_EMBEDDED) {
            const size_t mean = row + n_data + i % n_data / self->group_length;
            estimates[i] =
                cf_add(estimates[i], cf_scale(self->estimates[mean], sqrtf(1 - data_share)));
            variances[i] += self->variances[mean] * (1 - data_share);
        }
    }
    return LTEA_OK;
}

static ltea_status check_outputs(const ltea_erb *self, float noise_variance,
                                 const ltea_cf32 *estimates, size_t n_estimates,
                                 const float *variances, size_t n_variances)
{
    LTEA_REQUIRE_VARIANCE(noise_variance);
    LTEA_REQUIRE_OUTPUT(estimates, n_estimates, self->layout.n_symbols);
    LTEA_REQUIRE_OUTPUT(variances, n_variances, self->layout.n_symbols);
    return LTEA_OK;
}

ltea_status ltea_erb_detect(ltea_erb *erb, const ltea_cf32 *received, size_t n_received,
                            float noise_variance, ltea_cf32 *estimates, size_t n_estimates,
                            float *variances, size_t n_variances)
{
    LTEA_TRY(check_received(erb, received, n_received, true));
    LTEA_TRY(check_outputs(erb, noise_variance, estimates, n_estimates, variances, n_variances));
    fill_gains_with_estimate(erb, received);
    return detect(erb, received, erb->gains, noise_variance, estimation_error(erb), estimates,
                  variances);
}

ltea_status ltea_erb_detect_known_channel(ltea_erb *erb, const ltea_cf32 *received,
                                          size_t n_received, const ltea_cf32 *channel,
                                          size_t n_channel, float noise_variance,
                                          ltea_cf32 *estimates, size_t n_estimates,
                                          float *variances, size_t n_variances)
{
    LTEA_TRY(check_received(erb, received, n_received, false));
    LTEA_REQUIRE_SIGNAL(channel, n_channel, n_received * erb->layout.n_ports);
    LTEA_TRY(check_outputs(erb, noise_variance, estimates, n_estimates, variances, n_variances));
    return detect(erb, received, channel, noise_variance, 0, estimates, variances);
}

/*
 * Returns the energy left in one word once its hard decisions, through the estimated channel, are
 * subtracted.
 */
static double residual_energy(const ltea_erb *self, const ltea_cf32 *received,
                              const ltea_cf32 *means, size_t word)
{
    const size_t n_units = self->config.n_units;
    ltea_cf32 ports[2][LTEA_MAX_TX] = {0};
    double energy = 0;
    ltea_erb_word(self, self->decisions, word, means, ports);
    for (size_t rx = 0; rx < self->config.n_rx; rx++) {
        for (size_t position = 0; position < self->word_length; position++) {
            ltea_cf32 residual = received[rx * n_units + word * self->word_length + position];
            for (size_t port = 0; port < self->layout.n_ports; port++) {
                residual = cf_sub(residual,
                                  cf_mul(self->gains[(rx * self->layout.n_ports + port) * n_units],
                                         ports[position][port]));
            }
            energy += cf_power(residual);
        }
    }
    return energy;
}

ltea_status ltea_erb_estimate_noise(ltea_erb *erb, ltea_modulation modulation,
                                    const ltea_cf32 *received, size_t n_received,
                                    float *noise_variance)
{
    LTEA_TRY(check_received(erb, received, n_received, true));
    LTEA_TRY(ltea_check_modulation(modulation));
    LTEA_REQUIRE_POINTER(noise_variance);
    const size_t n_symbols = erb->layout.n_symbols;
    LTEA_TRY(ltea_erb_detect(erb, received, n_received, 0, erb->decisions, n_symbols,
                             erb->decision_variances, n_symbols));
    LTEA_TRY(
        ltea_demap_hard(modulation, erb->decisions, n_symbols, erb->bits, n_symbols * modulation));
    LTEA_TRY(
        ltea_modulate(modulation, erb->bits, n_symbols * modulation, erb->decisions, n_symbols));
    ltea_cf32 means[LTEA_MAX_TX * LTEA_MAX_LAYERS];
    double energy = 0;
    ltea_erb_means(erb, erb->decisions, means);
    for (size_t word = 0; word < count_data_words(erb); word++) {
        energy += residual_energy(erb, received, means, word);
    }
    const size_t n_values = erb->config.n_rx * count_data_words(erb) * erb->word_length;
    *noise_variance =
        (float)(energy / (double)n_values / scale_of(erb, 0, estimation_error(erb)).noise);
    return LTEA_OK;
}
