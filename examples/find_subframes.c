/* Hides two subframes in a noisy stream that is 3.3 kHz off, and then finds and decodes them. */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    N_SAMPLES = 7680, /* One subframe of a 5 MHz carrier. */
    N_STREAM = 12 * N_SAMPLES,
    N_BLOCK = 4096, /* As a radio might deliver them. */
    N_BYTES = 41    /* MCS 3 on 6 resource blocks. */
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

static void record(const ltea_pusch_config *config, ltea_pusch_grant grant, ltea_cf32 *stream)
{
    static const uint8_t payloads[2][N_BYTES] = {"Here I am", "And here again"};
    static ltea_cf32 sent[N_STREAM];
    ltea_channel_config air;
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_channel *channel = NULL;
    check(ltea_channel_config_init(&air, sizeof air));
    air.frequency_offset_hz = 3300;
    check(ltea_pusch_transmitter_create(config, &transmitter));
    check(ltea_channel_create(&air, &channel));
    for (unsigned i = 0; i < 2; i++) {
        grant.subframe = (7 + 8 * i) % 10;
        check(ltea_pusch_transmit(transmitter, &grant, payloads[i], N_BYTES,
                                  sent + 12345 + 8 * i * N_SAMPLES, N_SAMPLES));
    }
    check(ltea_channel_apply(channel, 0.3F, sent, N_STREAM, stream, N_STREAM));
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_channel_destroy(channel);
}

/* Tries the candidates for the subframe that was just found, until the CRC holds. */
static bool decode(const ltea_pusch_search *search, unsigned n_candidates,
                   ltea_pusch_receiver *receiver, ltea_pusch_grant grant)
{
    static ltea_cf32 samples[N_SAMPLES];
    uint8_t payload[N_BYTES];
    ltea_pusch_match match;
    ltea_pusch_result result;
    check(ltea_pusch_match_init(&match, sizeof match));
    check(ltea_pusch_result_init(&result, sizeof result));
    for (unsigned i = 0; i < n_candidates; i++) {
        check(ltea_pusch_search_candidate(search, i, samples, N_SAMPLES, &match));
        grant.subframe = match.subframe;
        check(ltea_pusch_receive(receiver, &grant, samples, N_SAMPLES, NULL, 0, payload, N_BYTES,
                                 &result));
        if (result.crc_ok[0]) {
            printf("Subframe %u at sample %lld, %.1f kHz off: \"%.*s\"\n", match.subframe,
                   (long long)match.start_sample, match.frequency_offset_hz / 1000, N_BYTES,
                   (const char *)payload);
            return true;
        }
    }
    return false;
}

int main(void)
{
    static ltea_cf32 stream[N_STREAM];
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    check(ltea_pusch_config_init(&config, sizeof config));
    check(ltea_pusch_grant_init(&grant, sizeof grant));
    grant.n_prb = 6;
    check(ltea_pusch_grant_set_mcs(&grant, 0, LTEA_MCS_TABLE_64QAM, 3));
    record(&config, grant, stream);

    ltea_pusch_search *search = NULL;
    ltea_pusch_receiver *receiver = NULL;
    unsigned n_candidates = 0;
    unsigned n_decoded = 0;
    check(ltea_pusch_search_create(&config, &grant, NULL, &search));
    check(ltea_pusch_receiver_create(&config, &receiver));
    for (size_t first = 0; first < N_STREAM; first += N_BLOCK) {
        const size_t count = N_STREAM - first < N_BLOCK ? N_STREAM - first : N_BLOCK;
        size_t position = 0;
        do {
            check(ltea_pusch_search_feed(search, stream + first, count, &position, &n_candidates));
            n_decoded += decode(search, n_candidates, receiver, grant);
        } while (n_candidates > 0);
    }
    do {
        check(ltea_pusch_search_finish(search, &n_candidates));
        n_decoded += decode(search, n_candidates, receiver, grant);
    } while (n_candidates > 0);

    ltea_pusch_search_destroy(search);
    ltea_pusch_receiver_destroy(receiver);
    return n_decoded == 2 ? 0 : 1;
}
