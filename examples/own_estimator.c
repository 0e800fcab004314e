/* Replaces the PUSCH channel estimator by least squares, averaged over each resource block. */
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
    static uint8_t payload[N_BYTES] = "My own estimator", decoded[N_BYTES];
    static ltea_cf32 samples[N_SAMPLES], data[N_DATA];
    static float complex sent[2 * WIDTH], pilots[2 * WIDTH], channel[WIDTH];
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

    /* Without a payload the receiver decodes nothing, and only gives the DMRS and the data. */
    ltea_pusch_inputs in = {.size = sizeof in, .samples = samples, .n_samples = N_SAMPLES};
    ltea_pusch_outputs out = {.size = sizeof out, .data = data, .n_data = N_DATA};
    out.pilots = (ltea_cf32 *)pilots;
    out.n_pilots = 2 * WIDTH;
    check(ltea_pusch_receive_stages(rx, &grant, &in, NULL, 0, NULL, 0, &out, &result));
    check(ltea_pusch_sent_pilots(&config, &grant, (ltea_cf32 *)sent, 2 * WIDTH));

    for (int k = 0; k < WIDTH; k++) {
        for (int i = 0; i < 24; i++) { /* The 12 subcarriers of k's block, in both slots. */
            const int at = i / 12 * WIDTH + k / 12 * 12 + i % 12;
            channel[k] += pilots[at] * conjf(sent[at]) / 24;
        }
    }
    /* One symbol's channel stands for the whole subframe. The chain goes on from its equaliser. */
    const float noise = (float)result.noise_variance;
    in = (ltea_pusch_inputs){.size = sizeof in, .data = data, .n_data = N_DATA};
    in.channel = (const ltea_cf32 *)channel;
    in.n_channel = WIDTH;
    in.noise = &noise;
    in.channel_error = &(const float){noise / 24};
    in.n_noise = in.n_channel_error = 1;
    check(ltea_pusch_receive_stages(rx, &grant, &in, NULL, 0, decoded, N_BYTES, NULL, &result));
    printf("CRC %s: \"%s\"\n", result.crc_ok[0] ? "passed" : "failed", (const char *)decoded);
    ltea_random_destroy(random);
    ltea_pusch_transmitter_destroy(tx);
    ltea_pusch_receiver_destroy(rx);
    return !result.crc_ok[0];
}
