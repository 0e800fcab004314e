/*
 * Receives four users from one FFT. Three share their resource blocks (multi-user MIMO), and the
 * fourth has its own.
 */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    N_USERS = 4,
    N_RX = 4,
    N_SAMPLES = 7680, /* One subframe of a 5 MHz carrier. */
    N_GRID = 14 * 300,
    N_BYTES = 200
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

/* Adds one user's subframe, through a channel of its own, to the received samples. */
static void add_user(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                     double offset_hz, ltea_cf32 *received)
{
    static ltea_cf32 sent[N_SAMPLES], faded[N_RX * N_SAMPLES];
    uint8_t payload[N_BYTES] = {0};
    snprintf((char *)payload, sizeof payload, "RNTI %u", grant->rnti);
    ltea_channel_config fading;
    check(ltea_channel_config_init(&fading, sizeof fading));
    fading.n_rx = N_RX;
    fading.profile = LTEA_PROFILE_EPA;
    fading.frequency_offset_hz = offset_hz;

    ltea_pusch_transmitter *transmitter = NULL;
    ltea_channel *channel = NULL;
    check(ltea_pusch_transmitter_create(config, &transmitter));
    check(ltea_channel_create(&fading, &channel));
    check(ltea_channel_reset(channel, 1, grant->rnti));
    check(ltea_pusch_transmit(transmitter, grant, payload, N_BYTES, sent, N_SAMPLES));
    check(ltea_channel_apply(channel, 0.01F, sent, N_SAMPLES, faded, N_RX * N_SAMPLES));
    for (size_t i = 0; i < N_RX * N_SAMPLES; i++) {
        received[i].re += faded[i].re;
        received[i].im += faded[i].im;
    }
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_channel_destroy(channel);
}

int main(void)
{
    static ltea_cf32 received[N_RX * N_SAMPLES], grid[N_RX * N_GRID];
    static uint8_t decoded[N_USERS][N_BYTES];
    ltea_pusch_config config;
    check(ltea_pusch_config_init(&config, sizeof config));
    config.n_rx = N_RX;
    config.max_users = 3;

    ltea_pusch_grant grants[N_USERS];
    ltea_pusch_result results[N_USERS];
    ltea_pusch_user users[N_USERS];
    for (unsigned i = 0; i < N_USERS; i++) {
        check(ltea_pusch_grant_init(&grants[i], sizeof *grants));
        grants[i].rnti = 61 + i;
        grants[i].n_prb = 12;
        grants[i].prb_start = i < 3 ? 0 : 12;
        grants[i].n_bits[0] = 8 * N_BYTES;
        grants[i].dci_cyclic_shift = i; /* Users who share resources need different ones. */
        add_user(&config, &grants[i], 100.0 * i, received);

        check(ltea_pusch_result_init(&results[i], sizeof *results));
        users[i] = (ltea_pusch_user){.size = sizeof *users,
                                     .grant = &grants[i],
                                     .payload = decoded[i],
                                     .n_bytes = N_BYTES,
                                     .result = &results[i]};
    }

    ltea_ofdm_config carrier;
    ltea_ofdm *ofdm = NULL;
    ltea_pusch_receiver *receiver = NULL;
    check(ltea_ofdm_config_init(&carrier, sizeof carrier));
    check(ltea_ofdm_create(&carrier, &ofdm));
    check(ltea_pusch_receiver_create(&config, &receiver));

    /* One FFT, and then one call for each set of resource blocks. */
    check(ltea_ofdm_demodulate(ofdm, received, N_RX * N_SAMPLES, grid, N_RX * N_GRID));
    const ltea_pusch_inputs inputs = {.size = sizeof inputs, .grid = grid, .n_grid = N_RX * N_GRID};
    const ltea_pusch_user *const list[] = {&users[0], &users[1], &users[2], &users[3]};
    check(ltea_pusch_receive_users(receiver, &inputs, list, 3, NULL));
    check(ltea_pusch_receive_users(receiver, &inputs, list + 3, 1, NULL));

    int n_lost = 0;
    for (unsigned i = 0; i < N_USERS; i++) {
        printf("\"%s\" at %.1f dB and %.0f Hz\n",
               results[i].crc_ok[0] ? (const char *)decoded[i] : "", results[i].snr_db,
               results[i].frequency_offset_hz);
        n_lost += !results[i].crc_ok[0];
    }
    ltea_ofdm_destroy(ofdm);
    ltea_pusch_receiver_destroy(receiver);
    return n_lost > 0;
}
