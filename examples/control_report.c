/* Sends 11-bit channel reports through a fading channel, with and without complex-field coding. */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_BITS = 11,
    N_GRID = 14 * 300,
    N_REPORTS = 5000
}; /* The defaults are for 5 MHz. */

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

int main(void)
{
    ltea_pucch_config config;
    ltea_pucch_grant grant;
    ltea_pucch_result result;
    ltea_channel_config fading;
    check(ltea_pucch_config_init(&config, sizeof config));
    check(ltea_pucch_grant_init(&grant, sizeof grant));
    check(ltea_pucch_result_init(&result, sizeof result));
    check(ltea_channel_config_init(&fading, sizeof fading));
    fading.profile = LTEA_PROFILE_VEH_A;
    fading.fading = LTEA_FADING_BLOCK;

    ltea_pucch_transmitter *transmitter = NULL;
    ltea_pucch_receiver *receiver = NULL;
    ltea_channel *channel = NULL;
    ltea_random *random = NULL;
    check(ltea_pucch_transmitter_create(&config, &transmitter));
    check(ltea_pucch_receiver_create(&config, &receiver));
    check(ltea_channel_create(&fading, &channel));
    check(ltea_random_create(1, 0, &random));

    const float noise_variance = 0.5F; /* 3 dB. */
    for (int precoded = 0; precoded < 2; precoded++) {
        grant.complex_field_coding = precoded;
        int n_lost = 0;
        for (int report = 0; report < N_REPORTS; report++) {
            static ltea_cf32 sent[N_GRID], received[N_GRID];
            uint8_t bits[N_BITS], decoded[N_BITS];
            check(ltea_random_bits(random, bits, N_BITS));
            check(ltea_pucch_transmit_grid(transmitter, &grant, bits, N_BITS, sent, N_GRID));
            check(ltea_channel_apply_grid(channel, noise_variance, sent, N_GRID, received, N_GRID));
            check(ltea_pucch_receive_grid(receiver, &grant, received, N_GRID, NULL, decoded, N_BITS,
                                          &result));
            n_lost += !result.detected || memcmp(bits, decoded, N_BITS) != 0;
        }
        printf("%s: %d of %d lost\n", precoded ? "Precoded" : "Standard", n_lost, N_REPORTS);
    }

    ltea_pucch_transmitter_destroy(transmitter);
    ltea_pucch_receiver_destroy(receiver);
    ltea_channel_destroy(channel);
    ltea_random_destroy(random);
    return 0;
}
