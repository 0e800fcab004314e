/* Whole PUSCH subframes of a 20 MHz carrier, between payload and samples. */
#include "bench/bench.h"

#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_SAMPLES = 30720,
    N_REALISATIONS = 16
};

typedef struct scene {
    unsigned n_prb, n_rx;
    float snr_db;
    unsigned n_realisations;
    unsigned n_layers; /* If set: as many antennas, 64QAM at rate 3/4, and EPA. */
    ltea_detection detection;
    bool has_uci; /* Two ACKs, an RI bit and a subband report of 64 bits, at the usual offsets. */
} scene;

typedef struct subframes {
    const scene *scene;
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    ltea_uci_format uci;
    ltea_pusch_transmitter *transmitter;
    ltea_pusch_receiver *receiver;
    ltea_channel *channel;
    uint8_t *payload, *decoded;
    ltea_cf32 *sent, *received;
    size_t n_bytes, n_sent, n_received;
    unsigned n_calls, n_lost;
} subframes;

static void describe(const scene *wanted, ltea_pusch_config *config, ltea_pusch_grant *grant)
{
    check(ltea_pusch_config_init(config, sizeof *config));
    check(ltea_pusch_grant_init(grant, sizeof *grant));
    config->bandwidth = LTEA_BANDWIDTH_20_MHZ;
    config->n_rx = wanted->n_rx;
    config->detection = wanted->detection;
    grant->n_prb = wanted->n_prb;
    check(ltea_pusch_grant_set_mcs(grant, 0, LTEA_MCS_TABLE_64QAM, 28));
    for (unsigned i = 0; wanted->n_layers > 0 && i < LTEA_MAX_CODEWORDS; i++) {
        config->n_tx = grant->n_layers = wanted->n_layers;
        check(ltea_pusch_grant_set_rate(grant, config, i, LTEA_64QAM, 0.75));
    }
}

static void transmit(void *state)
{
    subframes *const s = state;
    check(
        ltea_pusch_transmit(s->transmitter, &s->grant, s->payload, s->n_bytes, s->sent, s->n_sent));
}

static void propagate(subframes *s)
{
    for (unsigned i = 0; i < s->scene->n_realisations; i++) {
        check(ltea_channel_reset(s->channel, 1, i));
        check(ltea_channel_apply(s->channel, powf(10, -s->scene->snr_db / 10), s->sent, s->n_sent,
                                 s->received + i * s->n_received, s->n_received));
    }
}

static void receive(void *state)
{
    subframes *const s = state;
    const ltea_cf32 *const samples =
        s->received + s->n_calls++ % s->scene->n_realisations * s->n_received;
    ltea_pusch_result result;
    check(ltea_pusch_result_init(&result, sizeof result));
    check(ltea_pusch_receive(s->receiver, &s->grant, samples, s->n_received, NULL, 0, s->decoded,
                             s->n_bytes, &result));
    s->n_lost += !result.crc_ok[0] || memcmp(s->payload, s->decoded, s->n_bytes) != 0;
}

static void *prepare(const void *wanted)
{
    subframes *const s = allocate(1, sizeof *s);
    s->scene = wanted;
    describe(s->scene, &s->config, &s->grant);
    if (s->scene->has_uci) {
        check(ltea_uci_format_init(&s->uci, sizeof s->uci));
        s->uci.n_ack_bits = 2;
        s->uci.n_ri_bits = 1;
        s->uci.n_cqi_bits = 64;
        s->grant.uci = &s->uci;
    }
    ltea_channel_config fading;
    ltea_random *random = NULL;
    check(ltea_channel_config_init(&fading, sizeof fading));
    fading.bandwidth = s->config.bandwidth;
    fading.n_rx = s->config.n_rx;
    fading.n_tx = s->config.n_tx;
    fading.profile = fading.n_tx > 1 ? LTEA_PROFILE_EPA : LTEA_PROFILE_AWGN;
    check(ltea_channel_create(&fading, &s->channel));
    check(ltea_pusch_transmitter_create(&s->config, &s->transmitter));
    check(ltea_pusch_receiver_create(&s->config, &s->receiver));
    check(ltea_pusch_payload_size(&s->config, &s->grant, &s->n_bytes));
    s->n_sent = (size_t)fading.n_tx * N_SAMPLES;
    s->n_received = (size_t)fading.n_rx * N_SAMPLES;
    s->payload = allocate(s->n_bytes, 1);
    s->decoded = allocate(s->n_bytes, 1);
    s->sent = allocate(s->n_sent, sizeof *s->sent);
    s->received = allocate(s->scene->n_realisations * s->n_received, sizeof *s->received);
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_bytes(random, s->payload, s->n_bytes));
    for (size_t i = s->grant.n_bits[0] / 8; s->scene->has_uci && i < s->n_bytes; i++) {
        s->payload[i] &= 1;
    }
    ltea_random_destroy(random);
    transmit(s);
    propagate(s);
    return s;
}

/* Sends the latest samples once more, so that a transmitter is checked too. */
static bool finish(void *state)
{
    subframes *const s = state;
    propagate(s);
    for (unsigned i = 0; i < s->scene->n_realisations; i++) {
        receive(s);
    }
    const bool right = s->n_lost <= s->n_calls / 8;
    ltea_pusch_transmitter_destroy(s->transmitter);
    ltea_pusch_receiver_destroy(s->receiver);
    ltea_channel_destroy(s->channel);
    free(s->payload);
    free(s->decoded);
    free(s->sent);
    free(s->received);
    free(s);
    return right;
}

static void create_receiver(void *state)
{
    subframes *const s = state;
    ltea_pusch_receiver_destroy(s->receiver);
    check(ltea_pusch_receiver_create(&s->config, &s->receiver));
}

static const scene clean = {.n_prb = 100, .n_rx = 1, .snr_db = 30, .n_realisations = 1};
static const scene with_uci = {
    .n_prb = 100, .n_rx = 1, .snr_db = 30, .n_realisations = 1, .has_uci = true};
static const scene narrow = {.n_prb = 10, .n_rx = 1, .snr_db = 30, .n_realisations = 1};
static const scene edge = {
    .n_prb = 100, .n_rx = 1, .snr_db = 20.5F, .n_realisations = N_REALISATIONS};
static const scene two_antennas = {.n_prb = 100, .n_rx = 2, .snr_db = 30, .n_realisations = 1};

static const scene two_layers = {
    .n_prb = 100, .n_rx = 2, .snr_db = 40, .n_realisations = 4, .n_layers = 2};
static const scene two_layers_sic = {.n_prb = 100,
                                     .n_rx = 2,
                                     .snr_db = 40,
                                     .n_realisations = 4,
                                     .n_layers = 2,
                                     .detection = LTEA_DETECTION_SIC};
static const scene two_noisy_layers = {
    .n_prb = 100, .n_rx = 2, .snr_db = 32, .n_realisations = 4, .n_layers = 2};
static const scene two_noisy_layers_sic = {.n_prb = 100,
                                           .n_rx = 2,
                                           .snr_db = 32,
                                           .n_realisations = 4,
                                           .n_layers = 2,
                                           .detection = LTEA_DETECTION_SIC};
static const scene four_layers = {
    .n_prb = 100, .n_rx = 4, .snr_db = 40, .n_realisations = 4, .n_layers = 4};

static const scene narrow_four_layers = {
    .n_prb = 10, .n_rx = 4, .snr_db = 40, .n_realisations = 4, .n_layers = 4};
static const scene narrow_sic = {.n_prb = 10,
                                 .n_rx = 2,
                                 .snr_db = 32,
                                 .n_realisations = 4,
                                 .n_layers = 2,
                                 .detection = LTEA_DETECTION_SIC};

const workload pusch_workloads[] = {
    {"pusch_tx_100prb", &clean, prepare, transmit, finish, 0},
    {"pusch_rx_100prb", &clean, prepare, receive, finish, 0},
    {"pusch_rx_100prb_uci", &with_uci, prepare, receive, finish, 0},
    {"pusch_rx_100prb_edge", &edge, prepare, receive, finish, N_REALISATIONS},
    {"pusch_rx_10prb", &narrow, prepare, receive, finish, 0},
    {"pusch_rx_100prb_1x2", &two_antennas, prepare, receive, finish, 0},
    {"pusch_rx_100prb_2x2", &two_layers, prepare, receive, finish, 4},
    {"pusch_rx_100prb_2x2_sic", &two_layers_sic, prepare, receive, finish, 4},
    {"pusch_rx_100prb_2x2_edge", &two_noisy_layers, prepare, receive, finish, 4},
    {"pusch_rx_100prb_2x2_edge_sic", &two_noisy_layers_sic, prepare, receive, finish, 4},
    {"pusch_rx_100prb_4x4", &four_layers, prepare, receive, finish, 4},
    {"pusch_rx_10prb_4x4", &narrow_four_layers, prepare, receive, finish, 4},
    {"pusch_rx_10prb_2x2_edge_sic", &narrow_sic, prepare, receive, finish, 4},
    {"pusch_rx_create_100prb", &clean, prepare, create_receiver, finish, 0},
    {.name = NULL},
};

size_t heap_in_use(void)
{
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#else
    fail("--memory needs glibc 2.33 or later");
#endif
}

/* Every receiver stays alive, so the first also pays for what FFTW shares between them. */
void report_pusch_memory(void)
{
    ltea_pusch_receiver *receivers[COUNT(pusch_workloads)] = {NULL};
    for (size_t i = 0; pusch_workloads[i].name != NULL; i++) {
        if (pusch_workloads[i].run == receive) {
            ltea_pusch_config config;
            ltea_pusch_grant grant;
            describe(pusch_workloads[i].parameters, &config, &grant);
            const size_t before = heap_in_use();
            check(ltea_pusch_receiver_create(&config, &receivers[i]));
            printf("%s,%zu\n", pusch_workloads[i].name, heap_in_use() - before);
        }
    }
    for (size_t i = 0; i < COUNT(receivers); i++) {
        ltea_pusch_receiver_destroy(receivers[i]);
    }
}
