#include "sim/air.h"

#include "common/pusch_options.h"

#include <stdlib.h>
#include <string.h>

const option air_options[] = {
    {"--evm", "PERCENT", "the transmitter's error vector magnitude; default 0"},
    {"--users", "N", "2 sends a second user, with one antenna, on the same resources; default 1"},
    {"--interferer", "DB",
     "a Gaussian signal with a channel of its own, this much above the user's"},
    {"--rejection", "none|estimated|known", "of interference, by its covariance; default none"},
    {NULL, NULL, NULL},
};

void read_air(command_line *line, ltea_pusch_config *config, bool perfect_csi,
              air_settings *settings)
{
    settings->own = read_propagation(line, config->bandwidth, config->cyclic_prefix, config->n_tx);
    settings->other = settings->own;
    settings->other.channel.n_tx = 1;
    config->n_rx = settings->own.channel.n_rx;
    read_antennas(line, &settings->own.channel, &settings->antennas);
    settings->evm = option_number(line, "--evm", 0, 100, 0) / 100;
    settings->has_partner = option_unsigned(line, "--users", 1, 2, 1) == 2;
    settings->has_interferer = option_given(line, "--interferer");
    if (settings->has_partner) {
        options_exclude(line, "--users", "--interferer");
        if (config->n_tx > 1) {
            fail("--users 2 needs --tx 1");
        }
        settings->other = settings->own;
    }
    settings->other_gain_db = option_number(line, "--interferer", -60, 60, 0);
    settings->other.channel.tx_gains_db = &settings->other_gain_db;
    settings->other.channel.n_tx_gains = 1;
    settings->rejection = (rejection)option_choice(line, "--rejection", NO_REJECTION);
    config->reject_interference = settings->rejection == ESTIMATED_REJECTION;
    if (config->reject_interference &&
        (perfect_csi || config->estimation == LTEA_ESTIMATION_LEAST_SQUARES)) {
        fail("--rejection estimated needs --csi estimated, and an --estimator other than ls");
    }
    if (settings->rejection == KNOWN_REJECTION) {
        option_require(line, "--interferer", "with --rejection known");
    }
}

static bool has_other(const air *self)
{
    return self->settings->has_partner || self->settings->has_interferer;
}

air air_create(const air_settings *settings)
{
    air self = {.settings = settings, .own = propagation_create(&settings->own)};
    if (has_other(&self)) {
        self.other = propagation_create(&settings->other);
        self.responses = allocate(2 * self.other.n_response, sizeof(ltea_cf32));
        const size_t n_rx = settings->own.channel.n_rx;
        self.covariances = allocate(n_rx * n_rx * LTEA_SLOTS * self.other.carrier.n_subcarriers,
                                    sizeof(ltea_cf32));
    }
    return self;
}

void air_destroy(air *self)
{
    propagation_destroy(&self->own);
    propagation_destroy(&self->other);
    free(self->responses);
    free(self->covariances);
}

void air_reset(air *self, const struct drop *drop)
{
    propagation_reset(&self->own, drop->seed, drop->stream);
    if (has_other(self)) {
        propagation_reset(&self->other, seed_of_user(drop, 1), drop->stream);
    }
}

static void pass_user(const air *self, propagation *link, uint32_t subframe, float noise_variance,
                      ltea_random *random)
{
    for (size_t first = 0; self->settings->evm > 0 && first < link->n_sent_grid;
         first += link->carrier.n_elements) {
        check(ltea_add_evm(random, self->settings->evm, link->sent_grid + first,
                           link->carrier.n_elements));
    }
    propagation_advance_to(link, subframe);
    propagate(link, noise_variance);
}

void air_pass(air *self, const struct drop *drop, uint32_t subframe, ltea_random *random)
{
    pass_user(self, &self->own, subframe, drop->noise_variance, random);
    if (self->settings->has_interferer) {
        check(ltea_random_gaussian(random, 1, self->other.sent_grid, self->other.n_sent_grid));
    }
    if (has_other(self)) {
        pass_user(self, &self->other, subframe, 0, random);
        add_signal(self->other.samples, self->own.samples, self->own.n_samples);
        add_signal(self->other.grid, self->own.grid, self->own.n_grid);
    }
}

size_t air_reveal(air *self, const ltea_cf32 **responses)
{
    const size_t n_values = self->own.n_response;
    propagation_reveal(&self->own);
    *responses = self->own.response;
    if (!self->settings->has_partner) {
        return n_values;
    }
    propagation_reveal(&self->other);
    memcpy(self->responses, self->own.response, n_values * sizeof *self->responses);
    memcpy(self->responses + n_values, self->other.response, n_values * sizeof *self->responses);
    *responses = self->responses;
    return 2 * n_values;
}

/* The mean of a conj(b) over one slot, on the subcarrier with this index in the allocation. */
static ltea_cf32 correlate_slot(const ltea_numerology *carrier, const ltea_pusch_grant *grant,
                                size_t slot, size_t index, const ltea_cf32 *a, const ltea_cf32 *b)
{
    const size_t n_symbols = carrier->n_symbols / LTEA_SLOTS;
    const size_t subcarrier = first_subcarrier_of(grant, slot, index / LTEA_PRB_SUBCARRIERS) +
                              index % LTEA_PRB_SUBCARRIERS;
    double re = 0;
    double im = 0;
    for (size_t symbol = slot * n_symbols; symbol < (slot + 1) * n_symbols; symbol++) {
        const size_t k = symbol * carrier->n_subcarriers + subcarrier;
        re += (double)a[k].re * b[k].re + (double)a[k].im * b[k].im;
        im += (double)a[k].im * b[k].re - (double)a[k].re * b[k].im;
    }
    return (ltea_cf32){(float)(re / (double)n_symbols), (float)(im / (double)n_symbols)};
}

void air_reveal_interference(air *self, const struct drop *drop, const ltea_pusch_grant *grant,
                             ltea_pusch_knowledge *known)
{
    const ltea_numerology *const carrier = &self->other.carrier;
    const size_t n_rx = self->settings->own.channel.n_rx;
    const size_t width = (size_t)grant->n_prb * LTEA_PRB_SUBCARRIERS;
    propagation_reveal(&self->other);
    known->covariances = self->covariances;
    known->n_covariances = LTEA_SLOTS * width * n_rx * n_rx;
    for (size_t i = 0; i < known->n_covariances; i++) {
        const size_t matrix = i / n_rx / n_rx;
        const size_t row = i / n_rx % n_rx;
        const size_t column = i % n_rx;
        self->covariances[i] = correlate_slot(carrier, grant, matrix / width, matrix % width,
                                              self->other.response + row * carrier->n_elements,
                                              self->other.response + column * carrier->n_elements);
        self->covariances[i].re += row == column ? drop->noise_variance : 0;
    }
}
