#include "iq/pusch_link.h"

#include <lteaphy/stages.h>

const option pusch_subframe_options[] = {
    {"--subframe", "N", "0 to 9; default 0"},
    {"--rv", "N", "the redundancy version, 0 to 3; default 0"},
    {NULL, NULL, NULL},
};

pusch_link read_link(command_line *line)
{
    pusch_link link;
    check(ltea_pusch_config_init(&link.config, sizeof link.config));
    check(ltea_pusch_grant_init(&link.grant, sizeof link.grant));
    link.grant.subframe = option_unsigned(line, "--subframe", 0, 9, 0);
    link.grant.rv[0] = link.grant.rv[1] = option_unsigned(line, "--rv", 0, 3, 0);
    link.n_bytes = read_pusch_link(line, &link.config, &link.grant);
    return link;
}

signal_band pusch_band(const pusch_link *link)
{
    signal_band band = empty_band(link->config.bandwidth);
    unsigned places[LTEA_SLOTS * LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS];
    check(ltea_pusch_subcarriers(&link->config, &link->grant, places, COUNT(places)));
    for (size_t block = 0; block < (size_t)LTEA_SLOTS * link->grant.n_prb; block++) {
        widen_band(&band, places[block * LTEA_PRB_SUBCARRIERS], LTEA_PRB_SUBCARRIERS);
    }
    return band;
}

size_t subframe_length(const pusch_link *link)
{
    return link->config.n_rx * link->config.fft_size * LTEA_SUBCARRIER_SPACING_HZ / 1000;
}

size_t block_start(const pusch_link *link, unsigned codeword)
{
    return codeword > 0 ? block_length(link, 0) : 0;
}

size_t block_length(const pusch_link *link, unsigned codeword)
{
    return (link->grant.n_bits[codeword] + 7) / 8;
}

void print_hex(FILE *stream, const uint8_t *bytes, size_t n_bytes)
{
    /* In runs, since standard error has no buffer. */
    char digits[1024];
    size_t n_digits = 0;
    for (size_t i = 0; i < n_bytes; i++) {
        digits[n_digits++] = "0123456789abcdef"[bytes[i] >> 4];
        digits[n_digits++] = "0123456789abcdef"[bytes[i] & 15];
        if (n_digits == sizeof digits || i + 1 == n_bytes) {
            fwrite(digits, 1, n_digits, stream);
            n_digits = 0;
        }
    }
}
