/* Receives PUSCH from a train as it passes a base station, and follows its Doppler shift. */
#include <lteaphy/lteaphy.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    N_SAMPLES = 7680, /* One subframe of a 5 MHz carrier. */
    PASSING = 1080,   /* The subframe in which the train has covered the 150 m to the site. */
    INTERVAL = 8      /* Subframes from one PUSCH to the next. */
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
    ltea_channel_config tunnel;
    ltea_channel *channel = NULL;
    check(ltea_channel_config_init(&tunnel, sizeof tunnel));
    check(ltea_channel_config_set_scenario(&tunnel, "hst3-lte500a"));
    check(ltea_channel_create(&tunnel, &channel));

    ltea_pusch_config cell;
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_pusch_receiver *receiver = NULL;
    check(ltea_pusch_config_init(&cell, sizeof cell));
    cell.offset_range_hz = 2000; /* In this cell, a large offset is no surprise. */
    check(ltea_pusch_transmitter_create(&cell, &transmitter));
    check(ltea_pusch_receiver_create(&cell, &receiver));

    ltea_pusch_grant grant;
    ltea_pusch_result result;
    size_t n_bytes = 0;
    check(ltea_pusch_grant_init(&grant, sizeof grant));
    check(ltea_pusch_grant_set_frc(&grant, "A3-4"));
    check(ltea_pusch_payload_size(&cell, &grant, &n_bytes));
    check(ltea_pusch_result_init(&result, sizeof result));

    static uint8_t payload[512] = "Next stop", decoded[512];
    static ltea_cf32 sent[N_SAMPLES], received[N_SAMPLES];
    const float noise_variance = 1; /* An SNR of 0 dB. */
    bool all_arrived = true;
    puts("subframe  true_hz  measured_hz  crc_ok");
    for (uint32_t now = PASSING - 6 * INTERVAL; now <= PASSING + 6 * INTERVAL; now += INTERVAL) {
        double delay_ns = 0;
        double shift_hz = 0;
        grant.subframe = now % 10;
        check(ltea_pusch_transmit(transmitter, &grant, payload, n_bytes, sent, N_SAMPLES));
        check(ltea_channel_skip(channel, now - ltea_channel_subframe(channel)));
        check(ltea_channel_apply(channel, noise_variance, sent, N_SAMPLES, received, N_SAMPLES));
        check(ltea_pusch_receive(receiver, &grant, received, N_SAMPLES, NULL, 0, decoded,
                                 sizeof decoded, &result));
        check(ltea_channel_offsets(channel, now, &delay_ns, &shift_hz));
        printf("%8u %8.0f %12.0f %7d\n", (unsigned)now, shift_hz, result.frequency_offset_hz,
               result.crc_ok[0]);
        all_arrived &= result.crc_ok[0] && fabs(result.frequency_offset_hz - shift_hz) < 100;
    }

    ltea_pusch_transmitter_destroy(transmitter);
    ltea_pusch_receiver_destroy(receiver);
    ltea_channel_destroy(channel);
    return all_arrived ? 0 : 1;
}
