#include "sim/air.h"

#include <lteaphy/planning.h>

#include <stdlib.h>
#include <string.h>

const option air_options[] = {
    {"--evm", "PERCENT", "the transmitter's error vector magnitude; default 0"},
    {"--users", "N",
     "on the same resources, each with --tx and --rank; up to 4 layers in all; default 1"},
    {"--power-imbalance", "LIST",
     "dB by which each later user is weaker than the first; one value serves all; default 0"},
    {"--interferer", "DB",
     "a Gaussian signal with a channel of its own, this much above the user's"},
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
    (void)grant;
    propagation_settings *const first = settings->users;
    *first = read_propagation(line, config->bandwidth, config->cyclic_prefix, config->n_tx);
    settings->interferer = *first;
    settings->interferer.channel.n_tx = 1;
    config->n_rx = first->channel.n_rx;
    read_antennas(line, &first->channel, &settings->antennas);
    settings->evm = option_number(line, "--evm", 0, 100, 0) / 100;
    settings->n_users = option_unsigned(line, "--users", 1, MAX_PUSCH_USERS, 1);
    settings->has_interferer = option_given(line, "--interferer");
    if (settings->n_users > 1) {
        options_exclude(line, "--users", "--interferer");
        config->max_users = settings->n_users;
        read_users(line, settings);
    }
    settings->interferer_gain_db = option_number(line, "--interferer", -60, 60, 0);
    settings->interferer.channel.tx_gains_db = &settings->interferer_gain_db;
    settings->interferer.channel.n_tx_gains = 1;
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

air air_create(const air_settings *settings)
{
    air self = {.settings = settings};
    for (size_t user = 0; user < settings->n_users; user++) {
        self.users[user] = propagation_create(&settings->users[user]);
    }
    if (settings->n_users > 1) {
        self.responses = allocate(settings->n_users * self.users->n_response, sizeof(ltea_cf32));
    }
    if (settings->has_interferer) {
        self.interferer = propagation_create(&settings->interferer);
        const size_t n_rx = settings->interferer.channel.n_rx;
        self.covariances = allocate(
            n_rx * n_rx * LTEA_SLOTS * self.interferer.carrier.n_subcarriers, sizeof(ltea_cf32));
    }
    return self;
}

void air_destroy(air *self)
{
    for (size_t user = 0; user < MAX_PUSCH_USERS; user++) {
        propagation_destroy(&self->users[user]);
    }
    propagation_destroy(&self->interferer);
    free(self->responses);
    free(self->covariances);
}

void air_reset(air *self, const struct drop *drop)
{
    for (size_t user = 0; user < self->settings->n_users; user++) {
        propagation_reset(&self->users[user], drop_of_user(drop, user).seed, drop->stream);
    }
    if (self->settings->has_interferer) {
        propagation_reset(&self->interferer, drop_of_user(drop, 1).seed, drop->stream);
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
    (void)grant;
    pass_user(self, self->users, subframe, drop->noise_variance, random);
    for (size_t user = 1; user < self->settings->n_users; user++) {
        superpose(self, &self->users[user], subframe, random);
    }
    if (self->settings->has_interferer) {
        check(ltea_random_gaussian(random, 1, self->interferer.sent_grid,
                                   self->interferer.n_sent_grid));
        superpose(self, &self->interferer, subframe, random);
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

void air_reveal_interference(air *self, const struct drop *drop, const ltea_pusch_config *config,
                             const ltea_pusch_grant *grant, ltea_pusch_knowledge *known)
{
    propagation_reveal(&self->interferer);
    known->covariances = self->covariances;
    known->n_covariances =
        (size_t)LTEA_SLOTS * grant->n_prb * LTEA_PRB_SUBCARRIERS * config->n_rx * config->n_rx;
    check(ltea_pusch_interference_covariance(config, grant, self->interferer.response,
                                             self->interferer.n_response, drop->noise_variance,
                                             self->covariances, known->n_covariances));
}
