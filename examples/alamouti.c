/* Sends QPSK with Alamouti's code over two Rayleigh paths, and counts the wrong bits. */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    WIDTH = 1200,
    N_VALUES = 2 * WIDTH,
    N_BITS = 2 * N_VALUES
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
    static uint8_t bits[N_BITS], decided[N_BITS];
    static ltea_cf32 symbols[N_VALUES], sent[2 * N_VALUES], channel[2 * N_VALUES],
        received[N_VALUES];
    static float variances[N_VALUES];
    ltea_diversity_config code;
    check(ltea_diversity_config_init(&code, sizeof code));
    code.n_subcarriers = WIDTH;
    code.waveform = LTEA_WAVEFORM_OFDM;
    code.noise_variance = 0.1F;

    ltea_random *random = NULL;
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_bits(random, bits, N_BITS));
    check(ltea_modulate(LTEA_QPSK, bits, N_BITS, symbols, N_VALUES));
    check(ltea_diversity_encode(&code, symbols, N_VALUES, sent, 2 * N_VALUES));

    /* Each antenna's gain differs between subcarriers, and lasts for both symbols. */
    check(ltea_random_gaussian(random, 1, channel, 2 * N_VALUES));
    check(ltea_random_gaussian(random, code.noise_variance, received, N_VALUES));
    for (size_t i = 0; i < 2 * N_VALUES; i++) {
        const ltea_cf32 gain = channel[i] = channel[i / N_VALUES * N_VALUES + i % WIDTH];
        received[i % N_VALUES].re += gain.re * sent[i].re - gain.im * sent[i].im;
        received[i % N_VALUES].im += gain.re * sent[i].im + gain.im * sent[i].re;
    }

    ltea_diversity_decoder *decoder = NULL;
    ltea_diversity_decoder_config capacity;
    check(ltea_diversity_decoder_config_init(&capacity, sizeof capacity));
    check(ltea_diversity_decoder_create(&capacity, &decoder));
    check(ltea_diversity_decode(decoder, &code, received, N_VALUES, channel, 2 * N_VALUES, symbols,
                                N_VALUES, variances, N_VALUES));
    check(ltea_demap_hard(LTEA_QPSK, symbols, N_VALUES, decided, N_BITS));
    unsigned n_wrong = 0;
    for (size_t i = 0; i < N_BITS; i++) {
        n_wrong += bits[i] != decided[i];
    }
    printf("%.1f%% of the bits are wrong at 10 dB; theory gives 1.7%%\n", 100.0 * n_wrong / N_BITS);
    ltea_diversity_decoder_destroy(decoder);
    ltea_random_destroy(random);
    return 0;
}
