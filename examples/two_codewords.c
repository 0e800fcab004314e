/* Sends two precoded codewords from four antennas, and repeats them with HARQ until both arrive. */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_TX = 4,
    N_RX = 2,
    N_LAYERS = 2,
    N_SAMPLES = 7680 /* One subframe of a 5 MHz carrier. */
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
    ltea_pusch_config config;
    ltea_channel_config fading;
    check(ltea_pusch_config_init(&config, sizeof config));
    check(ltea_pusch_config_set_most_sensitive(&config));
    check(ltea_channel_config_init(&fading, sizeof fading));
    config.n_tx = fading.n_tx = N_TX;
    config.n_rx = fading.n_rx = N_RX;
    fading.profile = LTEA_PROFILE_EVA;
    fading.doppler_hz = 70;

    ltea_pusch_transmitter *transmitter = NULL;
    ltea_pusch_receiver *receiver = NULL;
    ltea_channel *channel = NULL;
    check(ltea_pusch_transmitter_create(&config, &transmitter));
    check(ltea_pusch_receiver_create(&config, &receiver));
    check(ltea_channel_create(&fading, &channel));

    /* The precoder is the one that the DCI's index (TPMI) names; see also codebook_search.c. */
    ltea_cf32 precoder[N_TX * N_LAYERS];
    ltea_pusch_grant grant;
    check(ltea_pusch_grant_init(&grant, sizeof grant));
    grant.n_prb = 25;
    grant.n_layers = N_LAYERS;
    grant.precoders = precoder;
    grant.n_precoders = N_TX * N_LAYERS;
    check(ltea_codebook_entry(LTEA_CODEBOOK_REL10, N_TX, N_LAYERS, 5, precoder, grant.n_precoders));

    /* Each codeword has its own MCS and HARQ buffer. In the payload, the second follows the first.
     */
    ltea_harq_buffer *harq[2] = {NULL};
    for (unsigned i = 0; i < 2; i++) {
        check(ltea_pusch_grant_set_mcs(&grant, i, LTEA_MCS_TABLE_64QAM, i == 0 ? 10 : 20));
        check(ltea_harq_buffer_create(grant.n_bits[i], &harq[i]));
    }
    ltea_pusch_layout layout = {.size = sizeof layout};
    check(ltea_pusch_layout_get(&config, &grant, &layout));
    static uint8_t payload[2048] = "First block", decoded[2048];
    memcpy(payload + layout.codeword_bytes[0], "Second block", sizeof "Second block");

    /* A codeword that has arrived is repeated here too; the receiver cancels it first. */
    static const unsigned versions[] = {0, 2, 3, 1};
    static ltea_cf32 sent[N_TX * N_SAMPLES], received[N_RX * N_SAMPLES];
    ltea_pusch_result result = {.size = sizeof result};
    for (unsigned i = 0; i < 4 && !(result.crc_ok[0] && result.crc_ok[1]); i++) {
        grant.subframe = 8 * i % 10;
        grant.rv[0] = grant.rv[1] = versions[i];
        check(ltea_pusch_transmit(transmitter, &grant, payload, layout.n_bytes, sent,
                                  N_TX * N_SAMPLES));
        check(
            ltea_channel_apply(channel, 0.2F, sent, N_TX * N_SAMPLES, received, N_RX * N_SAMPLES));
        check(ltea_channel_skip(channel, 7));
        check(ltea_pusch_receive(receiver, &grant, received, N_RX * N_SAMPLES, harq, 2, decoded,
                                 layout.n_bytes, &result));
        printf("Transmission %u: \"%s\", \"%s\"\n", i + 1,
               result.crc_ok[0] ? (const char *)decoded : "",
               result.crc_ok[1] ? (const char *)decoded + layout.codeword_bytes[0] : "");
    }

    ltea_harq_buffer_destroy(harq[0]);
    ltea_harq_buffer_destroy(harq[1]);
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_pusch_receiver_destroy(receiver);
    ltea_channel_destroy(channel);
    return memcmp(payload, decoded, layout.n_bytes) != 0;
}
