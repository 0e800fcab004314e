/* Sends two ACKs, a rank and a channel report with a transport block, and then omits the ACKs. */
#include <lteaphy/lteaphy.h>

#include <stdio.h>

enum {
    N_SAMPLES = 7680 /* One subframe of a 5 MHz carrier. */
};

/* Sends with one format, and receives with the grant's own. */
static bool exchange(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                     const ltea_uci_format *sent_uci)
{
    static ltea_cf32 samples[N_SAMPLES];
    uint8_t payload[1024] = "Data";
    uint8_t decoded[1024];
    ltea_pusch_grant sent_grant = *grant;
    sent_grant.uci = sent_uci;
    ltea_uci_layout sent = {.size = sizeof sent};
    ltea_uci_layout expected = {.size = sizeof expected};
    ltea_pusch_result result = {.size = sizeof result};
    ltea_pusch_transmitter *tx = NULL;
    ltea_pusch_receiver *rx = NULL;
    ltea_random *noise = NULL;
    bool failed = ltea_uci_layout_get(config, &sent_grant, 0, &sent) ||
                  ltea_uci_layout_get(config, grant, 0, &expected);

    for (size_t i = sizeof "Data"; i < sent.ack_start; i++) {
        payload[i] = (uint8_t)(i * i / 3);
    }
    /* The control bits follow the block, one per byte. An RI of 1 is rank 2. */
    payload[sent.ack_start] = 1;
    payload[sent.ri_start] = 1;
    failed = failed || ltea_pusch_transmitter_create(config, &tx) ||
             ltea_pusch_receiver_create(config, &rx) || ltea_random_create(1, 0, &noise) ||
             ltea_pusch_transmit(tx, &sent_grant, payload, sent.n_bytes, samples, N_SAMPLES) ||
             ltea_random_add_noise(noise, 0.5F, samples, N_SAMPLES) ||
             ltea_pusch_receive(rx, grant, samples, N_SAMPLES, NULL, 0, decoded, expected.n_bytes,
                                &result);
    if (failed) {
        puts(ltea_last_error());
    } else {
        static const char *const verdicts[] = {"absent", "received", "unreliable", "DTX"};
        printf("\"%s\"; HARQ-ACK %s: %d%d; rank %d; a report of %u bits, %s\n",
               result.crc_ok[0] ? (const char *)decoded : "", verdicts[result.ack],
               decoded[expected.ack_start], decoded[expected.ack_start + 1],
               decoded[expected.ri_start] + 1, result.n_cqi_bits, verdicts[result.cqi]);
    }
    ltea_pusch_transmitter_destroy(tx);
    ltea_pusch_receiver_destroy(rx);
    ltea_random_destroy(noise);
    return !failed;
}

int main(void)
{
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    ltea_uci_format uci;
    if (ltea_pusch_config_init(&config, sizeof config) ||
        ltea_pusch_grant_init(&grant, sizeof grant) || ltea_pusch_grant_set_frc(&grant, "A3-4") ||
        ltea_uci_format_init(&uci, sizeof uci)) {
        return 2;
    }
    /* Mode 3-1 with 7 subbands and two ports (TS 36.212, Table 5.2.2.6.2-2), at rank 1 and 2. */
    static const unsigned report_lengths[] = {20, 37};
    uci.n_ack_bits = 2;
    uci.n_ri_bits = 1;
    uci.cqi_lengths = report_lengths;
    uci.n_cqi_lengths = 2;
    grant.uci = &uci;

    /* A UE that has missed its downlink grant sends no HARQ-ACK. */
    ltea_uci_format without_ack = uci;
    without_ack.n_ack_bits = 0;
    return !(exchange(&config, &grant, &uci) && exchange(&config, &grant, &without_ack));
}
