/*
 * Pairs two downlink users, and demaps the first one's 16QAM with and without regard to the other.
 */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    N = 1000,
    N_BITS = 4 * N,
    POOL = 20
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

int main(void)
{
    static uint8_t bits[2 * N_BITS];
    static ltea_cf32 symbols[2 * N], effective[2 * N], received[N];
    static float llr[N_BITS];
    ltea_mumimo_config cell;
    ltea_precoding_config shape;
    ltea_stream_pair pair;
    check(ltea_mumimo_config_init(&cell, sizeof cell));
    check(ltea_precoding_config_init(&shape, sizeof shape));
    check(ltea_stream_pair_init(&pair, sizeof pair));
    shape.n_rx = 1;
    shape.n_layers = 2;
    shape.n_subcarriers = 1;
    pair.modulation = pair.interferer = LTEA_16QAM;
    pair.noise_variance = 0.001F;

    ltea_random *random = NULL;
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_bits(random, bits, 2 * N_BITS));
    check(ltea_modulate(LTEA_16QAM, bits, 2 * N_BITS, symbols, 2 * N));
    check(ltea_random_gaussian(random, pair.noise_variance, received, N));
    for (size_t k = 0; k < N; k++) {
        ltea_cf32 pool[2 * POOL], precoders[4], gains[2];
        size_t partner = 0;
        check(ltea_random_gaussian(random, 1, pool, 2 * POOL));
        check(ltea_mumimo_pair(&cell, pool, 2 * POOL, precoders, 4, &partner));
        check(ltea_precode_channel(&shape, precoders, 4, pool, 2, gains, 2));
        for (size_t user = 0; user < 2; user++) {
            const ltea_cf32 gain = effective[user * N + k] = gains[user];
            const ltea_cf32 symbol = symbols[user * N + k];
            received[k].re += gain.re * symbol.re - gain.im * symbol.im;
            received[k].im += gain.re * symbol.im + gain.im * symbol.re;
        }
    }
    ltea_random_destroy(random);

    for (int aware = 0; aware < 2; aware++) {
        check(ltea_mumimo_demap(aware ? LTEA_MUMIMO_AWARE : LTEA_MUMIMO_SINGLE, &pair, received, N,
                                effective, 2 * N, llr, N_BITS));
        unsigned n_wrong = 0;
        for (size_t i = 0; i < N_BITS; i++) {
            n_wrong += (llr[i] < 0) != bits[i];
        }
        printf("%s receiver: %u of %d bits wrong\n", aware ? "aware" : "single-user", n_wrong,
               N_BITS);
    }
    return 0;
}
