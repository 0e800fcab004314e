/* Replaces the PUSCH equaliser by zero forcing. */
#include <lteaphy/lteaphy.h>

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

enum { /* Reference channel A3-4 on one antenna. ltea_pusch_layout_get() gives any grant's sizes. */
    WIDTH = 300,
    N_DATA = 12 * WIDTH,
    N_SAMPLES = 7680,
    N_BYTES = 277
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
    static uint8_t payload[N_BYTES] = "My own equaliser", decoded[N_BYTES];
    static ltea_cf32 samples[N_SAMPLES], symbols[N_DATA];
    static float complex data[N_DATA], channel[N_DATA];
    float variances[12] = {0};
    ltea_dft *dft = NULL;
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    ltea_pusch_result result = {.size = sizeof result};
    ltea_pusch_transmitter *tx = NULL;
    ltea_pusch_receiver *rx = NULL;
    ltea_random *random = NULL;
    check(ltea_pusch_config_init(&config, sizeof config));
    check(ltea_pusch_grant_init(&grant, sizeof grant));
    check(ltea_pusch_grant_set_frc(&grant, "A3-4"));
    check(ltea_pusch_transmitter_create(&config, &tx));
    check(ltea_pusch_receiver_create(&config, &rx));
    check(ltea_random_create(1, 0, &random));
    check(ltea_pusch_transmit(tx, &grant, payload, N_BYTES, samples, N_SAMPLES));
    check(ltea_random_add_noise(random, 0.5F, samples, N_SAMPLES));
    check(ltea_dft_create(&(ltea_dft_config){sizeof(ltea_dft_config), WIDTH, 0}, &dft));

    /* Without a payload the receiver decodes nothing, and only gives the data and their channel. */
    ltea_pusch_inputs in = {.size = sizeof in, .samples = samples, .n_samples = N_SAMPLES};
    ltea_pusch_outputs out = {.size = sizeof out, .n_data = N_DATA, .n_channel = N_DATA};
    out.data = (ltea_cf32 *)data;
    out.channel = (ltea_cf32 *)channel;
    check(ltea_pusch_receive_stages(rx, &grant, &in, NULL, 0, NULL, 0, &out, &result));

    /* The inverse DFT gives every symbol under it the mean noise of its subcarriers. */
    for (int i = 0; i < N_DATA; i++) {
        data[i] /= channel[i];
        variances[i / WIDTH] +=
            (float)result.noise_variance / WIDTH / crealf(channel[i] * conjf(channel[i]));
    }
    check(ltea_dft_despread(dft, WIDTH, out.data, N_DATA, symbols, N_DATA));
    ltea_dft_destroy(dft);

    in = (ltea_pusch_inputs){.size = sizeof in, .symbols = symbols, .n_symbols = N_DATA};
    in.variances = variances;
    in.n_variances = 12;
    check(ltea_pusch_receive_stages(rx, &grant, &in, NULL, 0, decoded, N_BYTES, NULL, &result));
    printf("CRC %s: \"%s\"\n", result.crc_ok[0] ? "passed" : "failed", (const char *)decoded);
    ltea_random_destroy(random);
    ltea_pusch_transmitter_destroy(tx);
    ltea_pusch_receiver_destroy(rx);
    return !result.crc_ok[0];
}
