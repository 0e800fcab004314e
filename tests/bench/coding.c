/* One turbo block at rate 1/3: LLRs in, 6 full iterations, bits out. */
#include "bench/bench.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_CODED = 3 * LTEA_TURBO_MAX_BITS + 12
};

typedef struct block {
    ltea_turbo_decoder *decoder;
    size_t n_bits, n_coded;
    uint8_t bits[LTEA_TURBO_MAX_BITS], decoded[LTEA_TURBO_MAX_BITS], coded[MAX_CODED];
    ltea_cf32 symbols[MAX_CODED];
    float llr[MAX_CODED];
} block;

static void *prepare(const void *n_bits)
{
    const float noise_variance = 1.2F; /* Eb/N0 = 4 dB. */
    block *const b = allocate(1, sizeof *b);
    b->n_bits = *(const size_t *)n_bits;
    b->n_coded = 3 * b->n_bits + 12;
    ltea_turbo_decoder_config config;
    ltea_random *random = NULL;
    check(ltea_turbo_decoder_config_init(&config, sizeof config));
    config.max_iterations = 6;
    check(ltea_turbo_decoder_create(&config, &b->decoder));
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_bits(random, b->bits, b->n_bits));
    check(ltea_turbo_encode(b->bits, b->n_bits, b->coded, b->n_coded));
    check(ltea_modulate(LTEA_BPSK, b->coded, b->n_coded, b->symbols, b->n_coded));
    check(ltea_random_add_noise(random, noise_variance, b->symbols, b->n_coded));
    check(ltea_demap(LTEA_BPSK, LTEA_DEMAPPER_MAX_LOG, b->symbols, b->n_coded, &noise_variance, 1,
                     b->llr, b->n_coded));
    ltea_random_destroy(random);
    return b;
}

/* Every other LLR is 40 dB stronger, which takes the fast decoder into floating point. */
static void *prepare_wide(const void *n_bits)
{
    block *const b = prepare(n_bits);
    for (size_t i = 0; i < b->n_coded; i += 2) {
        b->llr[i] = b->coded[i] ? -4e4F : 4e4F;
    }
    return b;
}

static void decode(void *state)
{
    block *const b = state;
    check(ltea_turbo_decode(b->decoder, b->llr, b->n_coded, b->decoded, b->n_bits, NULL));
}

static bool finish(void *state)
{
    block *const b = state;
    const bool right = memcmp(b->bits, b->decoded, b->n_bits) == 0;
    ltea_turbo_decoder_destroy(b->decoder);
    free(b);
    return right;
}

#define TURBO(k)                                                           \
    {                                                                      \
        "turbo_decode_" #k, &(const size_t){k}, prepare, decode, finish, 0 \
    }

const workload coding_workloads[] = {
    TURBO(6144),
    TURBO(3136),
    TURBO(1056),
    TURBO(504),
    TURBO(40),
    {"turbo_decode_wide_6144", &(const size_t){6144}, prepare_wide, decode, finish, 0},
    {.name = NULL},
};
