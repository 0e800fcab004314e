#include "sim/exchange.h"

#include "common/pusch_options.h"

#include <stdlib.h>
#include <string.h>

const option exchange_options[] = {
    {"--csi", "estimated|perfect", "what the receiver knows of the channel; default estimated"},
    {"--carriers", "N", "1 to 5 carriers, each with this allocation and its own fading; default 1"},
    {"--mixing", "none|time|data",
     "with --carriers: mix codewords by time or data symbols; default none"},
    {NULL, NULL, NULL},
};

void read_exchange(command_line *line, exchange_settings *settings)
{
    settings->perfect_csi = settings->feedback.perfect_csi = option_choice(line, "--csi", 0) == 1;
    settings->n_carriers = settings->feedback.n_carriers =
        option_unsigned(line, "--carriers", 1, LTEA_MAX_CARRIERS, 1);
    check(ltea_pusch_config_init(&settings->config, sizeof settings->config));
    check(ltea_pusch_grant_init(&settings->grant, sizeof settings->grant));
    read_pusch_link(line, &settings->config, &settings->grant);
    read_pusch_receiver(line, &settings->config, &settings->grant, !settings->perfect_csi);
    read_air(line, &settings->config, settings->perfect_csi, &settings->air);
    read_feedback(line, &settings->config, &settings->grant, &settings->feedback);
    if (settings->n_carriers > 1) {
        settings->mixing = (ltea_mixing)option_choice(line, "--mixing", LTEA_MIXING_NONE);
    }
    if (settings->air.has_partner &&
        (settings->mixing != LTEA_MIXING_NONE || settings->feedback.adapts_mcs)) {
        fail("--users 2 cannot be combined with --mixing, --adapt or --predict");
    }
    if (settings->config.reestimate &&
        (settings->grant.antenna_pilots || settings->air.rejection != NO_REJECTION)) {
        fail("--reestimate needs precoded pilots, and no --rejection");
    }
}

unsigned count_codewords(const exchange_settings *settings, const ltea_pusch_grant *grant)
{
    return settings->air.has_partner ? 2 : ltea_pusch_codewords(grant);
}

size_t most_payload_bytes(const exchange_settings *settings)
{
    return (size_t)settings->config.bandwidth * LTEA_PRB_SUBCARRIERS * LTEA_MAX_SYMBOLS * 2;
}

exchange exchange_create(const exchange_settings *settings)
{
    exchange self = {.settings = settings};
    check(ltea_random_create(0, 0, &self.random));
    for (carrier_link *c = self.carriers; c < self.carriers + settings->n_carriers; c++) {
        c->air = air_create(&settings->air);
        check(ltea_pusch_transmitter_create(&settings->config, &c->transmitter));
        check(ltea_pusch_receiver_create(&settings->config, &c->receiver));
        check(ltea_pusch_result_init(&c->result, sizeof c->result));
        c->sent = allocate(LTEA_MAX_CODEWORDS, most_payload_bytes(settings));
        c->decoded = allocate(LTEA_MAX_CODEWORDS, most_payload_bytes(settings));
    }
    for (size_t i = 0; i <= settings->feedback.blind; i++) {
        self.loops[i] = (feedback){.settings = &settings->feedback,
                                   .at_receiver = i == 1,
                                   .transmitter = self.carriers->transmitter,
                                   .receiver = self.carriers->receiver,
                                   .random = self.random};
        feedback_open(&self.loops[i], &settings->air.own);
    }
    return self;
}

void exchange_destroy(exchange *self)
{
    feedback_close(&self->loops[0]);
    feedback_close(&self->loops[1]);
    ltea_random_destroy(self->random);
    for (carrier_link *c = self->carriers; c < self->carriers + self->settings->n_carriers; c++) {
        air_destroy(&c->air);
        ltea_pusch_transmitter_destroy(c->transmitter);
        ltea_pusch_receiver_destroy(c->receiver);
        free(c->sent);
        free(c->decoded);
    }
}

void exchange_reset(exchange *self, const struct drop *drop)
{
    check(ltea_random_reset(self->random, drop->seed, drop->stream));
    for (size_t i = 0; i < self->settings->n_carriers; i++) {
        const struct drop own = drop_of_carrier(drop, i);
        air_reset(&self->carriers[i].air, &own);
    }
    for (size_t i = 0; i <= self->settings->feedback.blind; i++) {
        feedback_reset(&self->loops[i], drop);
    }
}

void exchange_plan(exchange *self, const struct drop *drop, uint32_t subframe, unsigned rank)
{
    self->now = subframe + self->settings->feedback.delay;
    for (size_t i = 0; i < self->settings->n_carriers; i++) {
        self->grants[i] = self->settings->grant;
        self->grants[i].subframe = (unsigned)((drop->number + self->now) % 10);
        self->grants[i].n_layers = rank;
    }
    feedback_update(&self->loops[0], drop, self->now, self->grants);
}

/* Describes a grant's blocks, and puts their payloads one after another. Returns their length. */
static size_t load_blocks(const block *blocks, size_t stride, ltea_pusch_grant *grant,
                          uint8_t *payload)
{
    size_t n_bytes = 0;
    for (size_t i = 0; i < ltea_pusch_codewords(grant); i++, blocks += stride) {
        grant->n_bits[i] = blocks->n_bits;
        grant->modulation[i] = blocks->modulation;
        grant->rv[i] = blocks->rv;
        memcpy(payload + n_bytes, blocks->payload, (blocks->n_bits + 7) / 8);
        n_bytes += (blocks->n_bits + 7) / 8;
    }
    return n_bytes;
}

static void transmit_partner(carrier_link *link, const block *sent, ltea_pusch_grant *grant)
{
    /* The DCI field whose pilots lie half a turn from those of another. */
    static const unsigned opposite_shifts[8] = {1, 0, 7, 6, 5, 4, 3, 2};
    link->partner = *grant;
    link->partner.rnti ^= 1;
    link->partner.dci_cyclic_shift = opposite_shifts[grant->dci_cyclic_shift];
    const size_t n_bytes = load_blocks(sent, 0, &link->partner, link->sent);
    check(ltea_pusch_transmit_grid(link->transmitter, &link->partner, link->sent, n_bytes,
                                   link->air.other.sent_grid, link->air.other.n_sent_grid));
    grant->partner = &link->partner;
}

/* Takes a carrier that was sent to its receiver. */
static void pass_carrier(exchange *self, const struct drop *drop, size_t index, const block *blocks,
                         ltea_carrier_reception *part)
{
    const exchange_settings *const settings = self->settings;
    carrier_link *const link = &self->carriers[index];
    ltea_pusch_grant *const grant = &self->grants[index];
    if (settings->air.has_partner) {
        transmit_partner(link, &blocks[settings->n_carriers + index], grant);
    }
    air_pass(&link->air, drop, self->now, self->random);
    check(ltea_pusch_knowledge_init(&link->known, sizeof link->known));
    if (settings->air.rejection == KNOWN_REJECTION) {
        air_reveal_interference(&link->air, drop, grant, &link->known);
    }
    if (settings->perfect_csi) {
        link->known.n_response = air_reveal(&link->air, &link->known.response);
        link->known.noise_variance = drop->noise_variance;
    }
    for (size_t i = 0; i < ltea_pusch_codewords(grant); i++) {
        link->harq[i] = blocks[i * settings->n_carriers + index].buffer;
    }
    check(ltea_carrier_reception_init(part, sizeof *part));
    part->receiver = link->receiver;
    part->grant = grant;
    part->knowledge = &link->known;
    part->payload = link->decoded;
    part->n_bytes = LTEA_MAX_CODEWORDS * most_payload_bytes(settings);
    part->grid = link->air.own.grid;
    part->n_grid = link->air.own.n_grid;
    part->harq = link->harq[0] != NULL ? link->harq : NULL;
    part->n_harq = part->harq != NULL ? COUNT(link->harq) : 0;
    part->result = &link->result;
}

static void receive(exchange *self, const ltea_carrier_reception *parts, size_t n_carriers)
{
    const ltea_carrier_reception *list[LTEA_MAX_CARRIERS] = {NULL};
    const exchange_settings *const settings = self->settings;
    const bool synchronises = settings->air.own.on_samples && !settings->perfect_csi &&
                              settings->air.rejection != KNOWN_REJECTION &&
                              settings->mixing == LTEA_MIXING_NONE;
    for (size_t i = 0; i < n_carriers; i++) {
        const ltea_carrier_reception *const part = list[i] = &parts[i];
        propagation *const link = &self->carriers[i].air.own;
        if (synchronises) {
            check(ltea_pusch_receive(part->receiver, part->grant, link->samples, link->n_samples,
                                     part->harq, part->n_harq, part->payload, part->n_bytes,
                                     part->result));
        } else {
            propagation_demodulate(link);
        }
    }
    if (!synchronises) {
        check(ltea_aggregate_receive(settings->mixing, list, n_carriers));
    }
}

void exchange_run(exchange *self, const struct drop *drop, block *blocks)
{
    const size_t n_carriers = self->settings->n_carriers;
    ltea_carrier_transmission parts[LTEA_MAX_CARRIERS];
    ltea_carrier_reception ends[LTEA_MAX_CARRIERS];
    const ltea_carrier_transmission *list[LTEA_MAX_CARRIERS] = {NULL};
    for (size_t i = 0; i < n_carriers; i++) {
        const carrier_link *const link = &self->carriers[i];
        list[i] = &parts[i];
        check(ltea_carrier_transmission_init(&parts[i], sizeof parts[i]));
        parts[i].transmitter = link->transmitter;
        parts[i].grant = &self->grants[i];
        parts[i].payload = link->sent;
        parts[i].n_bytes = load_blocks(blocks + i, n_carriers, &self->grants[i], link->sent);
        parts[i].grid = link->air.own.sent_grid;
        parts[i].n_grid = link->air.own.n_sent_grid;
    }
    check(ltea_aggregate_transmit(self->settings->mixing, list, n_carriers));
    for (size_t i = 0; i < n_carriers; i++) {
        pass_carrier(self, drop, i, blocks, &ends[i]);
    }
    if (self->settings->feedback.blind) {
        feedback_update(&self->loops[1], drop, self->now, self->grants);
    }
    receive(self, ends, n_carriers);
    for (size_t i = 0; i < n_carriers; i++) {
        const uint8_t *decoded = self->carriers[i].decoded;
        for (size_t word = 0; word < ltea_pusch_codewords(self->grants); word++) {
            block *const own = &blocks[word * n_carriers + i];
            own->crc_ok = self->carriers[i].result.crc_ok[word];
            own->wrong_bits = count_different_bits(own->payload, decoded, (own->n_bits + 7) / 8);
            decoded += (own->n_bits + 7) / 8;
        }
    }
}
