#include "sim/exchange.h"

#include "common/pusch_options.h"

#include <stdlib.h>
#include <string.h>

void read_exchange(command_line *line, exchange_settings *settings)
{
    settings->perfect_csi = settings->feedback.perfect_csi = option_choice(line, "--csi", 0) == 1;
    check(ltea_pusch_config_init(&settings->config, sizeof settings->config));
    check(ltea_pusch_grant_init(&settings->grant, sizeof settings->grant));
    read_pusch_link(line, &settings->config, &settings->grant);
    read_pusch_receiver(line, &settings->config, &settings->grant, !settings->perfect_csi);
    read_air(line, &settings->config, settings->perfect_csi, &settings->air);
    read_feedback(line, &settings->config, &settings->grant, &settings->feedback);
}

unsigned count_blocks(const exchange_settings *settings)
{
    return settings->air.has_partner ? 2 : ltea_pusch_codewords(&settings->grant);
}

size_t most_payload_bytes(const exchange_settings *settings)
{
    return (size_t)settings->config.bandwidth * LTEA_PRB_SUBCARRIERS * LTEA_MAX_SYMBOLS * 2;
}

exchange exchange_create(const exchange_settings *settings)
{
    exchange self = {.settings = settings, .air = air_create(&settings->air)};
    check(ltea_random_create(0, 0, &self.random));
    check(ltea_pusch_transmitter_create(&settings->config, &self.transmitter));
    check(ltea_pusch_receiver_create(&settings->config, &self.receiver));
    for (size_t i = 0; i <= settings->feedback.blind; i++) {
        self.loops[i] = (feedback){.settings = &settings->feedback,
                                   .at_receiver = i == 1,
                                   .transmitter = self.transmitter,
                                   .receiver = self.receiver,
                                   .random = self.random};
        feedback_open(&self.loops[i], &settings->air.own);
    }
    self.sent = allocate(count_blocks(settings), most_payload_bytes(settings));
    self.decoded = allocate(count_blocks(settings), most_payload_bytes(settings));
    return self;
}

void exchange_destroy(exchange *self)
{
    feedback_close(&self->loops[0]);
    feedback_close(&self->loops[1]);
    air_destroy(&self->air);
    ltea_random_destroy(self->random);
    ltea_pusch_transmitter_destroy(self->transmitter);
    ltea_pusch_receiver_destroy(self->receiver);
    free(self->sent);
    free(self->decoded);
}

void exchange_reset(exchange *self, const struct drop *drop)
{
    check(ltea_random_reset(self->random, drop->seed, drop->stream));
    air_reset(&self->air, drop);
    for (size_t i = 0; i <= self->settings->feedback.blind; i++) {
        feedback_reset(&self->loops[i], drop);
    }
}

/* Describes a grant's blocks, and puts their payloads one after another. Returns their length. */
static size_t load_blocks(const block *blocks, ltea_pusch_grant *grant, uint8_t *payload)
{
    size_t n_bytes = 0;
    for (size_t i = 0; i < ltea_pusch_codewords(grant); i++) {
        grant->n_bits[i] = blocks[i].n_bits;
        grant->modulation[i] = blocks[i].modulation;
        grant->rv[i] = blocks[i].rv;
        memcpy(payload + n_bytes, blocks[i].payload, (blocks[i].n_bits + 7) / 8);
        n_bytes += (blocks[i].n_bits + 7) / 8;
    }
    return n_bytes;
}

static size_t transmit(exchange *self, const block *blocks, ltea_pusch_grant *grant,
                       uint8_t *payload, propagation *link)
{
    const size_t n_bytes = load_blocks(blocks, grant, payload);
    check(ltea_pusch_transmit_grid(self->transmitter, grant, payload, n_bytes, link->sent_grid,
                                   link->n_sent_grid));
    return n_bytes;
}

/* The DCI field whose pilots lie half a turn from those of another. */
static unsigned opposite_shift(unsigned field)
{
    static const unsigned opposites[8] = {1, 0, 7, 6, 5, 4, 3, 2};
    return opposites[field];
}

static void receive(exchange *self, const struct drop *drop, const ltea_pusch_grant *grant,
                    ltea_harq_buffer *const *harq, size_t n_bytes, ltea_pusch_result *result)
{
    propagation *const link = &self->air.own;
    if (self->settings->perfect_csi) {
        const ltea_cf32 *responses = NULL;
        const size_t n_responses = air_reveal(&self->air, &responses);
        propagation_demodulate(link);
        check(ltea_pusch_receive_known_channel(self->receiver, grant, link->grid, link->n_grid,
                                               responses, n_responses, drop->noise_variance, harq,
                                               self->decoded, n_bytes, result));
    } else if (link->settings->on_samples) {
        check(ltea_pusch_receive(self->receiver, grant, link->samples, link->n_samples, harq,
                                 self->decoded, n_bytes, result));
    } else {
        check(ltea_pusch_receive_grid(self->receiver, grant, link->grid, link->n_grid, harq,
                                      self->decoded, n_bytes, result));
    }
}

void exchange_run(exchange *self, const struct drop *drop, uint32_t subframe, block *blocks)
{
    const exchange_settings *const settings = self->settings;
    const uint32_t now = subframe + settings->feedback.delay;
    ltea_pusch_grant grant = settings->grant;
    grant.subframe = (unsigned)((drop->number + now) % 10);
    feedback_update(&self->loops[0], drop, now, &grant);
    size_t n_bytes = transmit(self, blocks, &grant, self->sent, &self->air.own);
    ltea_pusch_grant partner = grant;
    if (settings->air.has_partner) {
        partner.rnti ^= 1;
        partner.dci_cyclic_shift = opposite_shift(grant.dci_cyclic_shift);
        n_bytes += transmit(self, blocks + 1, &partner, self->sent + n_bytes, &self->air.other);
        grant.partner = &partner;
    }
    air_pass(&self->air, drop, now, self->random);

    if (settings->feedback.blind) {
        feedback_update(&self->loops[1], drop, now, &grant);
    }
    if (settings->air.rejection == KNOWN_REJECTION) {
        air_reveal_interference(&self->air, drop, &grant);
    }
    ltea_harq_buffer *const harq[] = {blocks[0].buffer, blocks[count_blocks(settings) - 1].buffer};
    ltea_pusch_result result;
    check(ltea_pusch_result_init(&result, sizeof result));
    receive(self, drop, &grant, harq[0] != NULL ? harq : NULL, n_bytes, &result);
    const uint8_t *decoded = self->decoded;
    for (size_t i = 0; i < count_blocks(settings); i++) {
        blocks[i].acknowledged = result.crc_ok[i];
        blocks[i].wrong_bits =
            count_different_bits(blocks[i].payload, decoded, (blocks[i].n_bits + 7) / 8);
        decoded += (blocks[i].n_bits + 7) / 8;
    }
}
