#include "pusch/link.h"

enum {
    MAX_BYTES = 60000
};

test_link link_plan(ltea_bandwidth bandwidth, unsigned n_rx, const char *frc)
{
    test_link link = {.n_drops = 0};
    OK(ltea_pusch_config_init(&link.config, sizeof link.config));
    OK(ltea_pusch_grant_init(&link.grant, sizeof link.grant));
    OK(ltea_pusch_result_init(&link.result, sizeof link.result));
    OK(ltea_channel_config_init(&link.fading, sizeof link.fading));
    OK(ltea_pusch_grant_set_frc(&link.grant, frc));
    link.config.bandwidth = bandwidth;
    link.config.n_rx = n_rx;
    return link;
}

void link_open(test_link *link)
{
    DEFAULTS(ltea_numerology, carrier);
    OK(ltea_numerology_get_for_fft(link->config.bandwidth, link->config.cyclic_prefix,
                                   link->config.fft_size, &carrier));
    const size_t n_samples = carrier.n_samples;
    link->fading.fft_size = link->config.fft_size;
    link->fading.bandwidth = link->config.bandwidth;
    link->fading.cyclic_prefix = link->config.cyclic_prefix;
    link->fading.n_tx = link->config.n_tx;
    link->fading.n_rx = link->config.n_rx;
    OK(ltea_pusch_transmitter_create(&link->config, &link->transmitter));
    OK(ltea_pusch_receiver_create(&link->config, &link->receiver));
    OK(ltea_channel_create(&link->fading, &link->channel));
    link->n_sent = link->fading.n_tx * n_samples;
    link->n_received = link->config.n_rx * n_samples;
    link->sent = BUFFER(ltea_cf32, link->n_sent);
    link->received = BUFFER(ltea_cf32, link->n_received);
    link->payload = BUFFER(uint8_t, MAX_BYTES);
    link->decoded = BUFFER(uint8_t, MAX_BYTES);
}

void link_close(test_link *link)
{
    ltea_pusch_transmitter_destroy(link->transmitter);
    ltea_pusch_receiver_destroy(link->receiver);
    ltea_channel_destroy(link->channel);
}

void link_new_payload(test_link *link)
{
    OK(ltea_pusch_payload_size(&link->config, &link->grant, &link->n_bytes));
    OK(ltea_random_bytes(test_random, link->payload, link->n_bytes));
}

ltea_cf32 *link_grid(test_link *link)
{
    const ltea_pusch_config *const config = &link->config;
    const size_t n_grid =
        config->n_tx * numerology(config->bandwidth, config->cyclic_prefix).n_elements;
    ltea_cf32 *const grid = BUFFER(ltea_cf32, n_grid);
    OK(ltea_pusch_transmit_grid(link->transmitter, &link->grant, link->payload, link->n_bytes, grid,
                                n_grid));
    return grid;
}

void link_send(test_link *link, double snr_db)
{
    OK(ltea_pusch_transmit(link->transmitter, &link->grant, link->payload, link->n_bytes,
                           link->sent, link->n_sent));
    OK(ltea_channel_reset(link->channel, 11, link->n_drops++));
    OK(ltea_channel_apply(link->channel, from_db(-snr_db), link->sent, link->n_sent, link->received,
                          link->n_received));
}

static bool is_good(const test_link *link)
{
    const bool good =
        link->result.crc_ok[0] && link->result.crc_ok[ltea_pusch_codewords(&link->grant) - 1];
    EXPECT(!good || memcmp(link->payload, link->decoded, link->n_bytes) == 0);
    return good;
}

bool link_receive(test_link *link, ltea_harq_buffer *const *harq)
{
    OK(ltea_pusch_receive(link->receiver, &link->grant, link->received, link->n_received, harq,
                          harq != NULL ? ltea_pusch_codewords(&link->grant) : 0, link->decoded,
                          link->n_bytes, &link->result));
    return is_good(link);
}

bool link_receive_grid(test_link *link)
{
    DEFAULTS(ltea_ofdm_config, config);
    config.bandwidth = link->config.bandwidth;
    config.cyclic_prefix = link->config.cyclic_prefix;
    const size_t n_grid =
        link->config.n_rx * numerology(config.bandwidth, config.cyclic_prefix).n_elements;
    ltea_cf32 *const grid = BUFFER(ltea_cf32, n_grid);
    ltea_ofdm *ofdm = NULL;
    OK(ltea_ofdm_create(&config, &ofdm));
    OK(ltea_ofdm_demodulate(ofdm, link->received, link->n_received, grid, n_grid));
    ltea_ofdm_destroy(ofdm);
    OK(ltea_pusch_receive_grid(link->receiver, &link->grant, grid, n_grid, NULL, NULL, 0,
                               link->decoded, link->n_bytes, &link->result));
    return is_good(link);
}

unsigned link_count_errors(test_link *link, double snr_db, unsigned n_blocks)
{
    unsigned n_errors = 0;
    for (unsigned block = 0; block < n_blocks; block++) {
        link_new_payload(link);
        link_send(link, snr_db);
        n_errors += !link_receive(link, NULL);
    }
    return n_errors;
}
