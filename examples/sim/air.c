#include "sim/air.h"

#include <lteaphy/planning.h>

#include <stdlib.h>
#include <string.h>

const option air_options[] = {
    HEADING("Other users and interference"),
    {"--evm", "PERCENT", "the transmitter's error vector magnitude; default 0"},
    {"--users", "N",
     "on the same resources, each with --tx and --rank; up to 4 layers in all; default 1"},
    {"--power-imbalance", "LIST",
     "dB by which each later user is weaker than the first; one value serves all; default 0"},
    {"--interferer", "DB",
     "a Gaussian signal with a channel of its own, this much above the user's"},
    {"--dip", "LIST",
     "up to 4 users of other cells, each in dB of interference plus noise; --snr is then the SINR"},
    {"--dip-channel", "NAME", "with --dip: their profile, at the user's Doppler; default etu"},
    {"--adjacent-user", NULL,
     "a stationary user of the same cell and power on the adjacent blocks, or the next comb"},
    HEADING("Receiver"),
    {"--rejection", "none|estimated|known", "of interference, by its covariance; default none"},
    {NULL, NULL, NULL},
};

/* Gives each later user a channel like the first one's, at its own power. */
static void read_users(command_line *line, air_settings *settings)
{
    const size_t n_later = settings->n_users - 1;
    double weaker_db[MAX_PUSCH_USERS] = {0};
    const size_t n_given =
        option_list(line, "--power-imbalance", -60, 60, weaker_db, COUNT(weaker_db));
    if (n_given > 1 && n_given != n_later) {
        fail("--power-imbalance has %zu values; it takes one, or one for each user after the first",
             n_given);
    }
    for (size_t user = 1; user <= n_later; user++) {
        settings->users[user] = settings->users[0];
        settings->users[user].channel.tx_gains_db = settings->gains_db[user];
        for (size_t tx = 0; tx < settings->users->channel.n_tx; tx++) {
            settings->gains_db[user][tx] =
                settings->antennas.tx_gains_db[tx] - weaker_db[n_given > 1 ? user - 1 : 0];
        }
    }
}

void read_air(command_line *line, ltea_pusch_config *config, const ltea_pusch_grant *grant,
              bool perfect_csi, air_settings *settings)
{
    propagation_settings *const first = settings->users;
    *first = read_propagation(line, config->bandwidth, config->cyclic_prefix, config->n_tx);
    read_interference(line, first, grant, &settings->interference);
    config->n_rx = first->channel.n_rx;
    read_antennas(line, &first->channel, &settings->antennas);
    settings->evm = option_number(line, "--evm", 0, 100, 0) / 100;
    settings->n_users = option_unsigned(line, "--users", 1, MAX_PUSCH_USERS, 1);
    if (settings->n_users > 1) {
        options_exclude(line, "--users", "--interferer");
        config->max_users = settings->n_users;
        read_users(line, settings);
    }
    settings->rejection = (rejection)option_choice(line, "--rejection", NO_REJECTION);
    config->reject_interference = settings->rejection == ESTIMATED_REJECTION;
    if (config->reject_interference &&
        (perfect_csi || config->estimation == LTEA_ESTIMATION_LEAST_SQUARES)) {
        fail("--rejection estimated needs --csi estimated, and an --estimator other than ls");
    }
    const bool is_interfered = settings->interference.n_cochannel > 0;
    if (settings->rejection == KNOWN_REJECTION && !is_interfered) {
        option_require(line, "--interferer", "with --rejection known, unless --dip is given");
    }
    settings->reveals_interference =
        is_interfered && (perfect_csi || settings->rejection == KNOWN_REJECTION);
}

air air_create(const air_settings *settings)
{
    air self = {.settings = settings};
    for (size_t user = 0; user < settings->n_users; user++) {
        self.users[user] = propagation_create(&settings->users[user]);
    }
    if (settings->n_users > 1) {
        self.responses = allocate(settings->n_users * self.users->n_response, sizeof(ltea_cf32));
    }
    for (size_t i = 0; i < settings->interference.n_sources; i++) {
        self.interferers[i] = interferer_create(&settings->interference.sources[i]);
    }
    if (settings->reveals_interference) {
        const size_t n_rx = settings->users->channel.n_rx;
        self.interference =
            allocate(settings->interference.n_cochannel * self.users->n_grid, sizeof(ltea_cf32));
        self.covariances = allocate(n_rx * n_rx * LTEA_SLOTS * self.users->carrier.n_subcarriers,
                                    sizeof(ltea_cf32));
    }
    return self;
}

void air_destroy(air *self)
{
    for (size_t user = 0; user < MAX_PUSCH_USERS; user++) {
        propagation_destroy(&self->users[user]);
    }
    for (size_t i = 0; i < MAX_INTERFERERS; i++) {
        interferer_destroy(&self->interferers[i]);
    }
    free(self->interference);
    free(self->responses);
    free(self->covariances);
}

void air_reset(air *self, const struct drop *drop)
{
    for (size_t user = 0; user < self->settings->n_users; user++) {
        propagation_reset(&self->users[user], drop_of_user(drop, user).seed, drop->stream);
    }
    /* The interferers take the seeds after the users'. */
    for (size_t i = 0; i < self->settings->interference.n_sources; i++) {
        propagation_reset(&self->interferers[i].link,
                          drop_of_user(drop, self->settings->n_users + i).seed, drop->stream);
    }
}

static float thermal_noise(const air *self, const struct drop *drop)
{
    return (float)(self->settings->interference.noise_share * drop->noise_variance);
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

static void superpose(air *self, propagation *other, uint32_t subframe, ltea_random *random)
{
    propagation *const sum = self->users;
    pass_user(self, other, subframe, 0, random);
    add_signal(other->samples, sum->samples, sum->n_samples);
    add_signal(other->grid, sum->grid, sum->n_grid);
}

void air_pass(air *self, const struct drop *drop, const ltea_pusch_grant *grant, uint32_t subframe,
              ltea_random *random)
{
    pass_user(self, self->users, subframe, thermal_noise(self, drop), random);
    for (size_t user = 1; user < self->settings->n_users; user++) {
        superpose(self, &self->users[user], subframe, random);
    }
    for (size_t i = 0; i < self->settings->interference.n_sources; i++) {
        interferer_transmit(&self->interferers[i], grant, drop->noise_variance, random);
        superpose(self, &self->interferers[i].link, subframe, random);
    }
}

size_t air_reveal(air *self, const ltea_cf32 **responses)
{
    const size_t n_users = self->settings->n_users;
    const size_t n_values = self->users->n_response;
    for (size_t user = 0; user < n_users; user++) {
        propagation_reveal(&self->users[user]);
        if (n_users > 1) {
            memcpy(self->responses + user * n_values, self->users[user].response,
                   n_values * sizeof *self->responses);
        }
    }
    *responses = n_users > 1 ? self->responses : self->users->response;
    return n_users * n_values;
}

/* Gathers the co-channel interferers' responses, each times the amplitude that it sends with. */
static void reveal_interferers(air *self, const struct drop *drop)
{
    const size_t n_sources = self->settings->interference.n_cochannel;
    const size_t n_elements = self->users->carrier.n_elements;
    for (size_t source = 0; source < n_sources; source++) {
        propagation *const link = &self->interferers[source].link;
        const float amplitude =
            interferer_amplitude(&self->interferers[source], drop->noise_variance);
        propagation_reveal(link);
        for (size_t rx = 0; rx < link->settings->channel.n_rx; rx++) {
            const ltea_cf32 *const in = link->response + rx * n_elements;
            ltea_cf32 *const out = self->interference + (rx * n_sources + source) * n_elements;
            for (size_t i = 0; i < n_elements; i++) {
                out[i] = (ltea_cf32){amplitude * in[i].re, amplitude * in[i].im};
            }
        }
    }
}

void air_reveal_interference(air *self, const struct drop *drop, const ltea_pusch_config *config,
                             const ltea_pusch_grant *grant, ltea_pusch_knowledge *known)
{
    const size_t n_cells = (size_t)config->n_rx * config->n_rx;
    reveal_interferers(self, drop);
    known->covariances = self->covariances;
    known->n_covariances = (size_t)LTEA_SLOTS * grant->n_prb * LTEA_PRB_SUBCARRIERS * n_cells;
    check(ltea_pusch_interference_covariance(
        config, grant, self->interference,
        self->settings->interference.n_cochannel * self->users->n_grid, thermal_noise(self, drop),
        self->covariances, known->n_covariances));
    for (size_t i = 0; self->settings->rejection == NO_REJECTION && i < known->n_covariances; i++) {
        if (i % n_cells / config->n_rx != i % config->n_rx) {
            self->covariances[i] = (ltea_cf32){0, 0};
        }
    }
}
