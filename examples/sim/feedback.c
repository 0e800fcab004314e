#include "sim/feedback.h"

#include "common/pusch_options.h"

#include <lteaphy/planning.h>
#include <lteaphy/stages.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    NO_TDD,
    TDD_BLIND,
    TDD_PRECODED_PILOTS
};

const option feedback_options[] = {
    HEADING("Feedback and sounding"),
    {"--selection", "sinr|distance|rate", "what a codebook is searched for; default sinr"},
    {"--feedback-delay", "MS", "the age of the measured channel, 0 to 100; default 5"},
    {"--sounding", "pilots|srs",
     "measure it from DMRS in every subframe, or from a periodic SRS; default pilots"},
    {"--srs-period", "2|5|10|20|40|80|160|320",
     "with --sounding srs: in ms; the wait for it adds to --feedback-delay; default 5"},
    {"--precoding-span", "carrier|all",
     "with --carriers: what one wideband precoder serves; default carrier"},
    {"--pilots", "precoded|antenna", "with --codebook; default precoded if that is wideband"},
    {"--tdd", "off|blind|precoded-pilots",
     "the sender measures the channel and picks the precoder; default off"},
    {"--calibration-gain", "DB",
     "with --tdd: the standard deviation of each antenna's error; default 0"},
    {"--calibration-phase", "DEGREES", "likewise; default 0"},
    NEEDS("--selection", "a --codebook with entries to choose from, and no --precoder"),
    NEEDS("--feedback-delay --sounding",
          "--adapt, --predict, or a --codebook that follows the channel"),
    NEEDS("--precoding-span",
          "--carriers 2 or more, and a wideband --codebook that follows the channel"),
    NEEDS("--pilots", "a --codebook, and --tdd off"),
    NEEDS("--tdd", "a --codebook that follows the channel; for the TDD frame, give --duplex tdd"),
    NEEDS("--calibration-gain --calibration-phase", "--tdd blind or precoded-pilots"),
    {NULL, NULL, NULL},
};

bool measures_channel(const feedback_settings *settings)
{
    return settings->adapts_mcs || follows_channel(&settings->precoders);
}

void read_feedback(command_line *line, const ltea_pusch_config *config, ltea_pusch_grant *grant,
                   feedback_settings *settings)
{
    precoder_settings *const precoders = &settings->precoders;
    unsigned tdd = NO_TDD;
    if (settings->adapts_rank) {
        options_assume(line, "--codebook", "rel10", "--diversity");
    }
    check(
        ltea_pusch_subcarriers(config, grant, settings->subcarriers, COUNT(settings->subcarriers)));
    read_precoders(line, config, grant, precoders);
    if (settings->adapts_rank && (precoders->source > (precoder_source)LTEA_CODEBOOK_REL10 ||
                                  option_given(line, "--precoder"))) {
        fail("--adapt-rank needs the whole of --codebook rel8 or rel10");
    }
    precoders->shape.n_rx = config->n_rx;
    if (precoders->n_entries > 1) {
        precoders->shape.selection = (ltea_selection)option_choice(line, "--selection", 0);
    }
    if (measures_channel(settings)) {
        settings->delay = option_unsigned(line, "--feedback-delay", 0, 100, 5);
        settings->uses_srs = option_choice(line, "--sounding", 0) == 1;
    }
    if (follows_channel(precoders)) {
        settings->across_carriers = settings->n_carriers > 1 && precoders->shape.n_groups == 1 &&
                                    option_choice(line, "--precoding-span", 0) == 1;
        tdd = option_choice(line, "--tdd", NO_TDD);
    }
    if (settings->uses_srs) {
        if (settings->perfect_csi || tdd != NO_TDD) {
            fail("--sounding srs cannot be combined with --csi perfect or --tdd, which send none");
        }
        settings->srs = read_sounder(line, config, grant);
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
    const feedback_settings *const settings = self->settings;
    ltea_precoding_config *const shape = &self->shape;
    *shape = settings->precoders.shape;
    self->n_channel = shape->n_subcarriers * shape->n_rx * shape->n_tx;
    shape->n_subcarriers *= settings->n_carriers;
    shape->n_groups *= settings->across_carriers ? 1 : settings->n_carriers;
    for (size_t i = 0; i < settings->n_carriers && measures_channel(settings); i++) {
        self->sounding[i] = propagation_create(channel);
        self->channels[i] = allocate(self->n_channel, sizeof(ltea_cf32));
        if (settings->uses_srs) {
            self->sounders[i] = sounder_create(&settings->srs);
        }
    }
    self->joined = allocate(settings->n_carriers * self->n_channel, sizeof(ltea_cf32));
    self->precoders = allocate(count_precoder_values(shape), sizeof(ltea_cf32));
}

void feedback_close(feedback *self)
{
    for (size_t i = 0; i < LTEA_MAX_CARRIERS; i++) {
        propagation_destroy(&self->sounding[i]);
        sounder_destroy(&self->sounders[i]);
        free(self->channels[i]);
    }
    free(self->joined);
    free(self->precoders);
}

void feedback_reset(feedback *self, const struct drop *drop)
{
    for (size_t i = 0; i < self->settings->n_carriers && measures_channel(self->settings); i++) {
        propagation_reset(&self->sounding[i], drop_of_carrier(drop, i).seed, drop->stream);
    }
}

/* The truth at the end of the first slot. */
static void look_up_channel(feedback *self, size_t carrier, const ltea_pusch_grant *grant)
{
    propagation *const link = &self->sounding[carrier];
    const size_t row = (link->carrier.n_symbols / 2 - 1) * (size_t)link->carrier.n_subcarriers;
    check(ltea_channel_skip(link->channel, 1));
    propagation_reveal(link);
    for (size_t i = 0; i < self->n_channel / LTEA_PRB_SUBCARRIERS; i++) {
        const size_t first = i / grant->n_prb * link->carrier.n_elements + row +
                             self->settings->subcarriers[i % grant->n_prb * LTEA_PRB_SUBCARRIERS];
        memcpy(self->channels[carrier] + i * LTEA_PRB_SUBCARRIERS, link->response + first,
               LTEA_PRB_SUBCARRIERS * sizeof(ltea_cf32));
    }
}

/* Returns the noise variance that the receiver finds. */
static float sound_channel(feedback *self, size_t carrier, const struct drop *drop,
                           const ltea_pusch_grant *grant)
{
    propagation *const link = &self->sounding[carrier];
    ltea_pusch_result result;
    check(ltea_pusch_result_init(&result, sizeof result));
    check(ltea_pusch_transmit_pilots(self->transmitter, grant, link->sent_grid, link->n_sent_grid));
    propagate(link, drop->noise_variance);
    propagation_demodulate(link);
    check(ltea_pusch_receive_pilots(self->receiver, grant, link->grid, link->n_grid,
                                    self->channels[carrier], self->n_channel, &result));
    return (float)result.noise_variance;
}

static void measure(feedback *self, const struct drop *drop, uint32_t subframe,
                    const ltea_pusch_grant *grant)
{
    const feedback_settings *const settings = self->settings;
    ltea_precoding_config *const shape = &self->shape;
    const size_t n_carriers = settings->n_carriers;
    const size_t width = shape->n_subcarriers / n_carriers;
    shape->noise_variance = settings->perfect_csi ? drop->noise_variance : 0;
    for (size_t i = 0; i < n_carriers; i++) {
        const uint32_t then = subframe - (self->at_receiver ? 0 : settings->delay);
        if (settings->uses_srs) {
            srs_sounder *const sounder = &self->sounders[i];
            sounder_update(sounder, &self->sounding[i], then, drop->noise_variance, self->random);
            sounder_channel(sounder, settings->subcarriers, width, self->channels[i]);
            shape->noise_variance += sounder->noise_variance / (float)n_carriers;
        } else if (settings->perfect_csi) {
            propagation_advance_to(&self->sounding[i], then);
            look_up_channel(self, i, grant);
        } else {
            propagation_advance_to(&self->sounding[i], then);
            shape->noise_variance += sound_channel(self, i, drop, grant) / (float)n_carriers;
        }
        for (size_t first = 0; first < self->n_channel; first += width) {
            memcpy(self->joined + first * n_carriers + i * width, self->channels[i] + first,
                   width * sizeof(ltea_cf32));
        }
    }
    if (!self->at_receiver && settings->calibration_db + settings->calibration_degrees > 0) {
        check(ltea_add_calibration_error(self->random, shape->n_rx, shape->n_tx,
                                         settings->calibration_db,
                                         settings->calibration_degrees / 180 * M_PI, self->joined,
                                         n_carriers * self->n_channel));
    }
}

/* Sets the precoders for a rank, or for the best one if that is 0. Returns the rank. */
static unsigned choose_precoding(feedback *self, unsigned rank)
{
    const feedback_settings *const settings = self->settings;
    ltea_precoding_config shape = self->shape;
    if (rank == 0) {
        check(ltea_pusch_adapt_rank(&shape, (ltea_codebook)settings->precoders.source, self->joined,
                                    settings->n_carriers * self->n_channel, self->precoders,
                                    count_precoder_values(&shape), &rank));
        return rank;
    }
    shape.n_layers = rank;
    precoder_settings of_rank = settings->precoders;
    if (settings->adapts_rank) {
        check(load_codebook(&of_rank, rank));
    }
    choose_precoders(&of_rank, &shape, self->joined, self->precoders);
    return rank;
}

void feedback_update(feedback *self, const struct drop *drop, uint32_t subframe,
                     ltea_pusch_grant *grants)
{
    const feedback_settings *const settings = self->settings;
    if (measures_channel(settings)) {
        measure(self, drop, subframe, grants);
    }
    if (settings->precoders.source == NO_PRECODER) {
        return;
    }
    ltea_precoding_config shape = self->shape;
    shape.n_layers = choose_precoding(self, grants->n_layers);
    const size_t n_parts = settings->across_carriers ? 1 : settings->n_carriers;
    for (size_t i = 0; i < settings->n_carriers; i++) {
        grants[i].n_layers = shape.n_layers;
        grants[i].n_precoders = count_precoder_values(&shape) / n_parts;
        grants[i].precoders = self->precoders + i % n_parts * grants[i].n_precoders;
    }
}
