/* A format 2 report from a 20 MHz grid at 20 dB, with the default receiver and one antenna. */
#include "bench/bench.h"

#include <stdlib.h>
#include <string.h>

enum {
    N_GRID = 14 * 1200
};

typedef struct scene {
    size_t n_bits;
    bool complex_field_coding;
} scene;

typedef struct report {
    ltea_pucch_receiver *receiver;
    ltea_pucch_grant grant;
    ltea_pucch_result result;
    size_t n_bits;
    uint8_t bits[LTEA_PUCCH_MAX_BITS], decoded[LTEA_PUCCH_MAX_BITS];
    ltea_cf32 grid[N_GRID];
} report;

static void *prepare(const void *parameters)
{
    const scene *const wanted = parameters;
    report *const r = allocate(1, sizeof *r);
    ltea_pucch_config config;
    ltea_pucch_transmitter *transmitter = NULL;
    ltea_random *random = NULL;
    check(ltea_pucch_config_init(&config, sizeof config));
    check(ltea_pucch_grant_init(&r->grant, sizeof r->grant));
    check(ltea_pucch_result_init(&r->result, sizeof r->result));
    config.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    r->grant.subframe = 5;
    r->grant.complex_field_coding = wanted->complex_field_coding;
    r->n_bits = wanted->n_bits;
    check(ltea_pucch_receiver_create(&config, &r->receiver));
    check(ltea_pucch_transmitter_create(&config, &transmitter));
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_bits(random, r->bits, r->n_bits));
    check(ltea_pucch_transmit_grid(transmitter, &r->grant, r->bits, r->n_bits, r->grid, N_GRID));
    check(ltea_random_add_noise(random, 0.01F, r->grid, N_GRID));
    ltea_pucch_transmitter_destroy(transmitter);
    ltea_random_destroy(random);
    return r;
}

static void decode(void *state)
{
    report *const r = state;
    check(ltea_pucch_receive_grid(r->receiver, &r->grant, r->grid, N_GRID, NULL, r->decoded,
                                  r->n_bits, &r->result));
}

static bool finish(void *state)
{
    report *const r = state;
    const bool right = r->result.detected && memcmp(r->bits, r->decoded, r->n_bits) == 0;
    ltea_pucch_receiver_destroy(r->receiver);
    free(r);
    return right;
}

const workload pucch_workloads[] = {
    {"pucch2_decode_11", &(const scene){11, false}, prepare, decode, finish, 16},
    {"pucch2_decode_4", &(const scene){4, false}, prepare, decode, finish, 16},
    {"pucch2_decode_11_cfc", &(const scene){11, true}, prepare, decode, finish, 16},
    {.name = NULL},
};
