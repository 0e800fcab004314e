/* Sends 83 symbols in 84 resource units, with no pilots, and finds the channel and the data. */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_UNITS = 84,
    N_SYMBOLS = N_UNITS - 1,
    N_BITS = 2 * N_SYMBOLS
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
    ltea_erb_config config;
    ltea_erb *erb = NULL;
    ltea_random *random = NULL;
    check(ltea_erb_config_init(&config, sizeof config));
    config.n_rx = 1;
    check(ltea_erb_create(&config, &erb));
    check(ltea_random_create(1, 0, &random));

    uint8_t bits[N_BITS], decided[N_BITS];
    ltea_cf32 symbols[N_SYMBOLS], units[N_UNITS], channel;
    float variances[N_SYMBOLS], noise_variance = 0;
    check(ltea_random_bits(random, bits, N_BITS));
    check(ltea_modulate(LTEA_QPSK, bits, N_BITS, symbols, N_SYMBOLS));
    check(ltea_erb_map(erb, symbols, N_SYMBOLS, units, N_UNITS));
    for (size_t i = 0; i < N_UNITS; i++) {
        units[i] = (ltea_cf32){-0.7F * units[i].im, 0.7F * units[i].re};
    }
    check(ltea_random_add_noise(random, 0.01F, units, N_UNITS));

    check(ltea_erb_estimate(erb, units, N_UNITS, &channel, 1));
    check(ltea_erb_estimate_noise(erb, LTEA_QPSK, units, N_UNITS, &noise_variance));
    check(ltea_erb_detect(erb, units, N_UNITS, noise_variance, symbols, N_SYMBOLS, variances,
                          N_SYMBOLS));
    check(ltea_demap_hard(LTEA_QPSK, symbols, N_SYMBOLS, decided, N_BITS));
    printf("The channel 0.7j is estimated as %.2f%+.2fj, and the noise 0.01 as %.3f\n",
           (double)channel.re, (double)channel.im, (double)noise_variance);
    ltea_erb_destroy(erb);
    ltea_random_destroy(random);
    return memcmp(bits, decided, N_BITS) == 0 ? 0 : 1;
}
