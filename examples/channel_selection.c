/* Acknowledges two cells' transport blocks by channel selection, with and without an SR. */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    N_RESPONSES = 4, /* Two transport blocks on the primary cell, and two on the secondary one. */
    N_BITS = N_RESPONSES + 1,
    N_SAMPLES = 7680 /* The defaults are for 5 MHz. */
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

static void print_payload(const char *verb, const uint8_t *bits)
{
    printf("%s ", verb);
    for (int j = 0; j < N_RESPONSES; j++) {
        putchar("01D"[bits[j]]);
    }
    printf(" SR %d", bits[N_RESPONSES]);
}

int main(void)
{
    static const unsigned resources[N_RESPONSES] = {4, 5, 20, 21};
    static const uint8_t payloads[][N_BITS] = {
        {LTEA_PUCCH_ACK, LTEA_PUCCH_ACK, LTEA_PUCCH_ACK, LTEA_PUCCH_ACK, 0},
        {LTEA_PUCCH_ACK, LTEA_PUCCH_NACK, LTEA_PUCCH_ACK, LTEA_PUCCH_ACK, 0},
        /* A positive SR leaves one bit for each cell, so the first ACK is lost. */
        {LTEA_PUCCH_ACK, LTEA_PUCCH_NACK, LTEA_PUCCH_ACK, LTEA_PUCCH_ACK, 1},
        /* The UE has missed both assignments, and sends nothing. */
        {LTEA_PUCCH_DTX, LTEA_PUCCH_DTX, LTEA_PUCCH_DTX, LTEA_PUCCH_DTX, 0},
    };
    ltea_pucch_config config;
    ltea_pucch_grant grant;
    ltea_pucch_result result;
    check(ltea_pucch_config_init(&config, sizeof config));
    check(ltea_pucch_grant_init(&grant, sizeof grant));
    check(ltea_pucch_result_init(&result, sizeof result));
    grant.format = LTEA_PUCCH_1B;
    grant.selection = LTEA_PUCCH_SELECTION_FDD;
    for (int j = 0; j < N_RESPONSES; j++) {
        grant.selection_resource[j][0] = resources[j];
    }
    grant.sr_occasion = true;
    grant.sr_resource[0] = 30;

    ltea_pucch_transmitter *transmitter = NULL;
    ltea_pucch_receiver *receiver = NULL;
    ltea_random *random = NULL;
    check(ltea_pucch_transmitter_create(&config, &transmitter));
    check(ltea_pucch_receiver_create(&config, &receiver));
    check(ltea_random_create(1, 0, &random));

    for (size_t i = 0; i < sizeof payloads / sizeof *payloads; i++) {
        static ltea_cf32 samples[N_SAMPLES];
        uint8_t heard[N_BITS];
        check(ltea_pucch_transmit(transmitter, &grant, payloads[i], N_BITS, samples, N_SAMPLES));
        check(ltea_random_add_noise(random, 2, samples, N_SAMPLES)); /* An SNR of -3 dB. */
        check(ltea_pucch_receive(receiver, &grant, samples, N_SAMPLES, heard, N_BITS, &result));
        print_payload("sent", payloads[i]);
        if (result.detected) {
            print_payload(", heard", heard);
            printf(" on resource %u\n", result.resource);
        } else {
            puts(", heard nothing");
        }
    }

    ltea_pucch_transmitter_destroy(transmitter);
    ltea_pucch_receiver_destroy(receiver);
    ltea_random_destroy(random);
    return 0;
}
