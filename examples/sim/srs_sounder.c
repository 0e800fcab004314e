#include "sim/srs_sounder.h"

#include "common/srs_options.h"

#include <stdlib.h>

sounder_settings read_sounder(command_line *line, const ltea_pusch_config *config,
                              const ltea_pusch_grant *grant)
{
    /* TS 36.213, Table 8.2-1: the index with offset 0, for each period that is offered. */
    static const unsigned first_indices[] = {0, 2, 7, 17, 37, 77, 157, 317};
    sounder_settings settings;
    check(ltea_srs_config_init(&settings.config, sizeof settings.config));
    check(ltea_srs_user_init(&settings.user, sizeof settings.user));
    settings.config.bandwidth = config->bandwidth;
    settings.config.cyclic_prefix = config->cyclic_prefix;
    settings.config.n_rx = config->n_rx;
    settings.config.cell_id = grant->cell_id;
    settings.config.max_users = 1;
    widen_sounding(&settings.config);
    settings.user.n_ports = config->n_tx;
    settings.user.i_srs = first_indices[option_choice(line, "--srs-period", 1)];
    return settings;
}

static size_t band_width(const srs_sounder *self)
{
    return (size_t)self->placement.n_prb * LTEA_PRB_SUBCARRIERS;
}

static size_t count_pairs(const srs_sounder *self)
{
    return (size_t)self->settings->config.n_rx * self->settings->user.n_ports;
}

srs_sounder sounder_create(const sounder_settings *settings)
{
    srs_sounder self = {.settings = settings};
    check(ltea_srs_receiver_create(&settings->config, &self.receiver));
    self.placement = placement_at(&settings->config, &settings->user, 0);
    self.band = allocate(count_pairs(&self) * band_width(&self), sizeof *self.band);
    return self;
}

void sounder_destroy(srs_sounder *self)
{
    ltea_srs_receiver_destroy(self->receiver);
    free(self->band);
}

void sounder_send(const srs_sounder *self, uint32_t subframe, propagation *link)
{
    check(ltea_srs_map(&self->settings->config, &self->settings->user, frame_at(subframe),
                       subframe_at(subframe), link->sent_grid, link->n_sent_grid));
}

float sounder_receive(srs_sounder *self, uint32_t subframe, propagation *link)
{
    const ltea_srs_user *const user = &self->settings->user;
    propagation_demodulate(link);
    ltea_srs_result result;
    check(ltea_srs_result_init(&result, sizeof result));
    check(ltea_srs_receive_grid(self->receiver, &user, 1, frame_at(subframe), subframe_at(subframe),
                                link->grid, link->n_grid, NULL));
    check(ltea_srs_user_result(self->receiver, 0, &result));
    check(ltea_srs_user_channel(self->receiver, 0, self->placement.prb_start[0],
                                self->placement.n_prb, self->band,
                                count_pairs(self) * band_width(self)));
    return (float)result.noise_variance;
}

void sounder_channel(const srs_sounder *self, const unsigned *subcarriers, size_t n_subcarriers,
                     ltea_cf32 *channel)
{
    const size_t first = (size_t)self->placement.prb_start[0] * LTEA_PRB_SUBCARRIERS;
    const size_t width = band_width(self);
    for (size_t i = 0; i < n_subcarriers; i++) {
        const size_t above = subcarriers[i] > first ? subcarriers[i] - first : 0;
        const size_t nearest = above < width ? above : width - 1;
        for (size_t pair = 0; pair < count_pairs(self); pair++) {
            channel[pair * n_subcarriers + i] = self->band[pair * width + nearest];
        }
    }
}
