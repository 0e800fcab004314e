#include "sim/feedback.h"

#include <stdlib.h>
#include <string.h>

enum {
    NO_TDD,
    TDD_BLIND,
    TDD_PRECODED_PILOTS
};

const option feedback_options[] = {
    {"--selection", "sinr|distance|rate", "what a codebook is searched for; default sinr"},
    {"--feedback-delay", "MS", "the age of the measured channel, 0 to 100; default 5"},
    {"--pilots", "precoded|antenna", "with --codebook; default precoded if that is wideband"},
    {"--tdd", "off|blind|precoded-pilots",
     "the sender measures the channel and picks the precoder; default off"},
    {"--calibration-gain", "DB",
     "with --tdd: the standard deviation of each antenna's error; default 0"},
    {"--calibration-phase", "DEGREES", "likewise; default 0"},
    {NULL, NULL, NULL},
};

void read_feedback(command_line *line, const ltea_pusch_config *config, ltea_pusch_grant *grant,
                   feedback_settings *settings)
{
    precoder_settings *const precoders = &settings->precoders;
    unsigned tdd = NO_TDD;
    read_precoders(line, config, grant, precoders);
    precoders->shape.n_rx = config->n_rx;
    if (precoders->n_entries > 1) {
        precoders->shape.selection = (ltea_selection)option_choice(line, "--selection", 0);
    }
    if (follows_channel(precoders)) {
        settings->delay = option_unsigned(line, "--feedback-delay", 0, 100, 5);
        tdd = option_choice(line, "--tdd", NO_TDD);
    }
    if (tdd != NO_TDD) {
        settings->blind = grant->antenna_pilots = tdd == TDD_BLIND;
        settings->calibration_db = option_number(line, "--calibration-gain", 0, 10, 0);
        settings->calibration_degrees = option_number(line, "--calibration-phase", 0, 180, 0);
    } else if (precoders->source != NO_PRECODER) {
        grant->antenna_pilots = option_choice(line, "--pilots", precoders->shape.n_groups > 1) == 1;
    }
}

void feedback_open(feedback *self, const propagation_settings *channel)
{
    const ltea_precoding_config *const shape = &self->settings->precoders.shape;
    self->shape = *shape;
    self->sounding = propagation_create(channel);
    self->channel = allocate(shape->n_subcarriers * shape->n_rx * shape->n_tx, sizeof(ltea_cf32));
    self->precoders = allocate(count_precoder_values(shape), sizeof(ltea_cf32));
}

void feedback_close(feedback *self)
{
    propagation_destroy(&self->sounding);
    free(self->channel);
    free(self->precoders);
}

void feedback_reset(feedback *self, const struct drop *drop)
{
    if (follows_channel(&self->settings->precoders)) {
        propagation_reset(&self->sounding, drop->seed, drop->stream);
    }
}

static void look_up_channel(feedback *self, const struct drop *drop, const ltea_pusch_grant *grant)
{
    propagation *const link = &self->sounding;
    const size_t width = self->shape.n_subcarriers;
    const size_t first = (link->carrier.n_symbols / 2 - 1) * (size_t)link->carrier.n_subcarriers +
                         (size_t)grant->prb_start * LTEA_PRB_SUBCARRIERS;
    propagation_advance_to(link, link->subframe + 1);
    propagation_reveal(link);
    for (size_t pair = 0; pair < (size_t)self->shape.n_rx * self->shape.n_tx; pair++) {
        memcpy(self->channel + pair * width,
               link->response + pair * link->carrier.n_elements + first,
               width * sizeof *self->channel);
    }
    self->shape.noise_variance = drop->noise_variance;
}

static void sound_channel(feedback *self, const struct drop *drop, const ltea_pusch_grant *grant)
{
    propagation *const link = &self->sounding;
    ltea_pusch_result result;
    check(ltea_pusch_result_init(&result, sizeof result));
    check(
        ltea_pusch_transmit_sounding(self->transmitter, grant, link->sent_grid, link->n_sent_grid));
    propagate(link, drop->noise_variance);
    propagation_demodulate(link);
    check(ltea_pusch_receive_sounding(
        self->receiver, grant, link->grid, link->n_grid, self->channel,
        self->shape.n_subcarriers * self->shape.n_rx * self->shape.n_tx, &result));
    self->shape.noise_variance = (float)result.noise_variance;
}

static void measure(feedback *self, const struct drop *drop, uint32_t subframe,
                    const ltea_pusch_grant *grant)
{
    const feedback_settings *const settings = self->settings;
    const ltea_precoding_config *const shape = &self->shape;
    propagation_advance_to(&self->sounding, subframe - (self->at_receiver ? 0 : settings->delay));
    if (settings->perfect_csi) {
        look_up_channel(self, drop, grant);
    } else {
        sound_channel(self, drop, grant);
    }
    if (!self->at_receiver && settings->calibration_db + settings->calibration_degrees > 0) {
        check(ltea_add_calibration_error(self->random, shape->n_rx, shape->n_tx,
                                         settings->calibration_db, settings->calibration_degrees,
                                         self->channel,
                                         shape->n_subcarriers * shape->n_rx * shape->n_tx));
    }
}

void feedback_update(feedback *self, const struct drop *drop, uint32_t subframe,
                     ltea_pusch_grant *grant)
{
    const precoder_settings *const precoders = &self->settings->precoders;
    if (follows_channel(precoders)) {
        measure(self, drop, subframe, grant);
    }
    if (precoders->source != NO_PRECODER) {
        choose_precoders(precoders, &self->shape, self->channel, self->precoders);
        grant->precoders = self->precoders;
        grant->n_precoders = count_precoder_values(&self->shape);
    }
}
