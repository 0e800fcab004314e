/* Sends one transport block through a fading channel, and gets it back. */
#include <lteaphy/lteaphy.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_RX = 2,
    N_SAMPLES = 7680
}; /* One subframe of a 5 MHz carrier. */

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

int main(void)
{
    ltea_pusch_config config;
    check(ltea_pusch_config_init(&config, sizeof config));
    config.bandwidth = LTEA_BANDWIDTH_5_MHZ;
    config.n_rx = N_RX;

    ltea_channel_config fading;
    check(ltea_channel_config_init(&fading, sizeof fading));
    fading.bandwidth = config.bandwidth;
    fading.n_rx = N_RX;
    fading.profile = LTEA_PROFILE_EVA;
    fading.doppler_hz = 70;

    ltea_pusch_transmitter *transmitter = NULL;
    ltea_pusch_receiver *receiver = NULL;
    ltea_channel *channel = NULL;
    check(ltea_pusch_transmitter_create(&config, &transmitter));
    check(ltea_pusch_receiver_create(&config, &receiver));
    check(ltea_channel_create(&fading, &channel));

    ltea_pusch_grant grant;
    size_t n_bytes = 0;
    check(ltea_pusch_grant_init(&grant, sizeof grant));
    grant.n_prb = 25;
    check(ltea_pusch_grant_set_mcs(&grant, 0, LTEA_MCS_TABLE_64QAM, 16));
    check(ltea_pusch_payload_size(&config, &grant, &n_bytes));

    static uint8_t payload[1024] = "Hello, uplink", decoded[1024];
    static ltea_cf32 sent[N_SAMPLES], received[N_RX * N_SAMPLES];
    const float snr_db = 15;
    ltea_pusch_result result;
    check(ltea_pusch_result_init(&result, sizeof result));
    check(ltea_pusch_transmit(transmitter, &grant, payload, n_bytes, sent, N_SAMPLES));
    check(ltea_channel_apply(channel, powf(10, -snr_db / 10), sent, N_SAMPLES, received,
                             N_RX * N_SAMPLES));
    check(ltea_pusch_receive(receiver, &grant, received, N_RX * N_SAMPLES, NULL, 0, decoded,
                             sizeof decoded, &result));
    printf("CRC %s at %.1f dB: \"%s\"\n", result.crc_ok[0] ? "passed" : "failed", result.snr_db,
           (const char *)decoded);

    ltea_pusch_transmitter_destroy(transmitter);
    ltea_pusch_receiver_destroy(receiver);
    ltea_channel_destroy(channel);
    return result.crc_ok[0] && memcmp(payload, decoded, n_bytes) == 0 ? 0 : 1;
}
