#include "pucch/field.h"

typedef struct station {
    const field *scene;
    ltea_pucch_config config;
    ltea_pucch_transmitter *transmitter;
    ltea_pucch_receiver *receiver;
    size_t n_per_antenna;
    ltea_cf32 *sent, *faded, *received;
} station;

static ltea_channel *open_channel(const station *self, const radio_link *link)
{
    DEFAULTS(ltea_channel_config, air);
    air.bandwidth = self->config.bandwidth;
    air.cyclic_prefix = self->config.cyclic_prefix;
    air.fft_size = self->config.fft_size;
    air.n_tx = self->config.n_tx;
    air.n_rx = self->config.n_rx;
    air.profile = link->profile;
    air.doppler_hz = link->profile == LTEA_PROFILE_AWGN ? 0 : 70;
    air.timing_offset_ns = link->late_ns;
    air.frequency_offset_hz = link->offset_hz;
    ltea_channel *channel = NULL;
    OK(ltea_channel_create(&air, &channel));
    return channel;
}

static station open_station(const field *scene)
{
    station self = {.scene = scene};
    OK(ltea_pucch_config_init(&self.config, sizeof self.config));
    self.config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    self.config.cyclic_prefix = scene->extended;
    self.config.n_tx = 1U + scene->two_ports;
    self.config.n_rx = scene->n_rx;
    self.config.fft_size = scene->fft_size;
    self.config.false_alarm = scene->false_alarm > 0 ? scene->false_alarm : 0.01;
    OK(ltea_pucch_transmitter_create(&self.config, &self.transmitter));
    OK(ltea_pucch_receiver_create(&self.config, &self.receiver));
    const ltea_numerology carrier = numerology(self.config.bandwidth, self.config.cyclic_prefix);
    const size_t n_samples = scene->fft_size > 0 ? 15 * scene->fft_size : carrier.n_samples;
    self.n_per_antenna = scene->on_samples ? n_samples : carrier.n_elements;
    self.sent = BUFFER(ltea_cf32, self.config.n_tx * self.n_per_antenna);
    self.faded = BUFFER(ltea_cf32, scene->n_rx * self.n_per_antenna);
    self.received = BUFFER(ltea_cf32, scene->n_rx * self.n_per_antenna);
    return self;
}

static ltea_pucch_grant grant_of(const field *scene, unsigned trial, ltea_pucch_format format,
                                 unsigned resource)
{
    DEFAULTS(ltea_pucch_grant, grant);
    const bool format_2 = format >= LTEA_PUCCH_2 && format < LTEA_PUCCH_3;
    grant.format = format;
    grant.cell_id = trial / 10 % 504;
    grant.subframe = trial % 10;
    grant.rnti = 100 + resource;
    grant.resource[0] = resource;
    grant.resource[1] = resource + 2;
    grant.delta_shift = scene->delta_shift > 0 ? scene->delta_shift : grant.delta_shift;
    grant.n_cs_1 = scene->n_cs_1;
    grant.n_rb_2 = format_2 && scene->n_cs_1 == 0;
    grant.shortened = scene->shortened;
    return grant;
}

static void add_user(station *self, ltea_channel *channel, const radio_link *link,
                     const ltea_pucch_grant *grant, const uint8_t *bits, size_t n_bits)
{
    const bool on_samples = self->scene->on_samples;
    const size_t n_sent = self->config.n_tx * self->n_per_antenna;
    const size_t n_faded = self->config.n_rx * self->n_per_antenna;
    OK((on_samples ? ltea_pucch_transmit : ltea_pucch_transmit_grid)(self->transmitter, grant, bits,
                                                                     n_bits, self->sent, n_sent));
    OK(ltea_channel_reset(channel, 1, random_below(1U << 24)));
    OK((on_samples ? ltea_channel_apply : ltea_channel_apply_grid)(channel, 0, self->sent, n_sent,
                                                                   self->faded, n_faded));
    const ltea_cf32 gain = narrow(pow(10, link->snr_db / 20) * turns(random_below(1000) / 1000.0));
    for (size_t i = 0; i < n_faded; i++) {
        self->received[i].re += gain.re * self->faded[i].re - gain.im * self->faded[i].im;
        self->received[i].im += gain.re * self->faded[i].im + gain.im * self->faded[i].re;
    }
}

static unsigned count_failures(const field *scene, bool we_send, unsigned n_trials)
{
    station self = open_station(scene);
    ltea_channel *const ours = open_channel(&self, &scene->ours);
    ltea_channel *const theirs = open_channel(&self, &scene->theirs);
    const size_t n_received = scene->n_rx * self.n_per_antenna;
    DEFAULTS(ltea_pucch_result, result);
    unsigned n_failures = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        uint8_t bits[LTEA_PUCCH_MAX_BITS];
        uint8_t decoded[LTEA_PUCCH_MAX_BITS];
        OK(ltea_random_gaussian(test_random, 1, self.received, n_received));
        for (unsigned i = 0; i < scene->n_neighbours; i++) {
            const bool other = scene->neighbours_send_format_2;
            const unsigned resource =
                scene->step > 0 ? scene->first_neighbour + i * scene->step : 1 + i;
            const ltea_pucch_grant grant =
                grant_of(scene, trial, other ? LTEA_PUCCH_2 : scene->format, resource);
            OK(ltea_random_bits(test_random, bits, sizeof bits));
            add_user(&self, theirs, &scene->theirs, &grant, bits, other ? 4 : scene->n_bits);
        }
        const ltea_pucch_grant grant = grant_of(scene, trial, scene->format, scene->resource);
        OK(ltea_random_bits(test_random, bits, sizeof bits));
        if (we_send) {
            add_user(&self, ours, &scene->ours, &grant, bits, scene->n_bits);
        }
        if (scene->impair != NULL) {
            scene->impair(scene, trial, self.received, self.n_per_antenna);
        }
        OK(scene->on_samples
               ? ltea_pucch_receive(self.receiver, &grant, self.received, n_received, decoded,
                                    scene->n_bits, &result)
               : ltea_pucch_receive_grid(self.receiver, &grant, self.received, n_received, NULL,
                                         decoded, scene->n_bits, &result));
        /* One correlation over 8 antennas and 2 ports resolves no less than -35 dB. */
        EXPECT_THAT(!result.detected || result.snr_db > -35, "detected at %g dB", result.snr_db);
        n_failures += we_send ? !result.detected || memcmp(bits, decoded, scene->n_bits) != 0
                              : result.detected;
    }
    ltea_channel_destroy(ours);
    ltea_channel_destroy(theirs);
    ltea_pucch_transmitter_destroy(self.transmitter);
    ltea_pucch_receiver_destroy(self.receiver);
    return n_failures;
}

unsigned count_ghosts(const field *scene, unsigned n_trials)
{
    return count_failures(scene, false, n_trials);
}

unsigned count_losses(const field *scene, unsigned n_trials)
{
    return count_failures(scene, true, n_trials);
}
