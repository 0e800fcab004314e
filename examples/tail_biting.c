/* Measures the block error rate of the tail-biting convolutional code with QPSK in white noise. */
#include <lteaphy/lteaphy.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_BITS = 40,
    N_CODED = 3 * N_BITS,
    N_BLOCKS = 20000
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

/* Sends a block as n_sent bits, at most N_CODED, and returns whether it was decoded wrongly. */
static bool is_lost(ltea_convolutional_decoder *decoder, ltea_random *random, size_t n_sent,
                    float noise_variance)
{
    uint8_t bits[N_BITS], coded[N_CODED], sent[N_CODED], decoded[N_BITS];
    ltea_cf32 symbols[N_CODED / 2];
    float received[N_CODED], llr[N_CODED];
    check(ltea_random_bits(random, bits, N_BITS));
    check(ltea_convolutional_encode(bits, N_BITS, coded, N_CODED));
    check(ltea_convolutional_match(coded, N_CODED, sent, n_sent));
    check(ltea_modulate(LTEA_QPSK, sent, n_sent, symbols, n_sent / 2));
    check(ltea_random_add_noise(random, noise_variance, symbols, n_sent / 2));
    check(ltea_demap(LTEA_QPSK, LTEA_DEMAPPER_MAX_LOG, symbols, n_sent / 2, &noise_variance, 1,
                     received, n_sent));
    check(ltea_convolutional_dematch(received, n_sent, llr, N_CODED));
    check(ltea_convolutional_decode(decoder, llr, N_CODED, decoded, N_BITS));
    return memcmp(bits, decoded, N_BITS) != 0;
}

int main(void)
{
    ltea_convolutional_decoder_config config;
    ltea_convolutional_decoder *decoder = NULL;
    ltea_random *random = NULL;
    check(ltea_convolutional_decoder_config_init(&config, sizeof config));
    check(ltea_convolutional_decoder_create(&config, &decoder));
    check(ltea_random_create(1, 0, &random));

    puts("sent_bits,ebn0_db,bler");
    for (size_t n_sent = N_CODED; n_sent >= N_CODED / 2; n_sent /= 2) {
        for (int ebn0_db = 1; ebn0_db <= 4; ebn0_db++) {
            const double symbols_per_bit = (double)n_sent / (2 * N_BITS);
            const float noise_variance = (float)(symbols_per_bit * pow(10, -ebn0_db / 10.0));
            unsigned n_lost = 0;
            for (unsigned block = 0; block < N_BLOCKS; block++) {
                n_lost += is_lost(decoder, random, n_sent, noise_variance);
            }
            printf("%zu,%d,%.1e\n", n_sent, ebn0_db, (double)n_lost / N_BLOCKS);
        }
    }
    ltea_convolutional_decoder_destroy(decoder);
    ltea_random_destroy(random);
    return 0;
}
