/* ltea-iq pusch-rx and pusch-tx. */
#include "common/payload.h"
#include "common/pusch_options.h"
#include "iq/commands.h"
#include "iq/files.h"

#include <lteaphy/random.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct pusch_link {
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    size_t n_samples; /* Per antenna. */
    size_t n_bytes;
    uint8_t *payload;
} pusch_link;

static pusch_link read_link(command_line *line)
{
    pusch_link link;
    check(ltea_pusch_config_init(&link.config, sizeof link.config));
    check(ltea_pusch_grant_init(&link.grant, sizeof link.grant));
    link.grant.subframe = option_unsigned(line, "--subframe", 0, 9, 0);
    link.grant.rv[0] = link.grant.rv[1] = option_unsigned(line, "--rv", 0, 3, 0);
    link.n_bytes = read_pusch_link(line, &link.config, &link.grant);
    link.n_samples = numerology_of(link.config.bandwidth, link.config.cyclic_prefix).n_samples;
    link.payload = allocate(link.n_bytes, 1);
    return link;
}

static void print_payload(const pusch_link *link)
{
    for (size_t i = 0; i < link->n_bytes; i++) {
        printf("%02x", link->payload[i]);
    }
    putchar('\n');
}

static int receive(command_line *line)
{
    pusch_link link = read_link(line);
    link.config.n_rx = count_antennas(line, LTEA_MAX_RX);
    read_pusch_receiver(line, &link.config, &link.grant, true);
    const bool verbose = option_switch(line, "--verbose");
    ltea_cf32 *const samples = read_subframe(line, link.n_samples);

    ltea_pusch_receiver *receiver = NULL;
    ltea_pusch_result result;
    check(ltea_pusch_result_init(&result, sizeof result));
    check(ltea_pusch_receiver_create(&link.config, &receiver));
    check(ltea_pusch_receive(receiver, &link.grant, samples, link.config.n_rx * link.n_samples,
                             NULL, 0, link.payload, link.n_bytes, &result));
    const bool good = result.crc_ok[0] && result.crc_ok[ltea_pusch_codewords(&link.grant) - 1];
    if (good) {
        print_payload(&link);
    }
    if (verbose || !good) {
        warn("CRC %s; SNR %.1f dB, timing offset %.0f ns, frequency offset %.0f Hz",
             good ? "passed" : "failed", result.snr_db, result.timing_offset_ns,
             result.frequency_offset_hz);
    }
    ltea_pusch_receiver_destroy(receiver);
    free(samples);
    free(link.payload);
    return good ? 0 : 1;
}

static void read_payload(command_line *line, pusch_link *link)
{
    options_exclude(line, "--payload", "--seed");
    const char *const hex = option_text(line, "--payload", NULL);
    if (hex == NULL) {
        ltea_random *random = NULL;
        check(ltea_random_create(option_count(line, "--seed", 0, UINT64_MAX, 1), 0, &random));
        check(ltea_random_bytes(random, link->payload, link->n_bytes));
        ltea_random_destroy(random);
        for (size_t i = 0, start = 0; i < ltea_pusch_codewords(&link->grant); i++) {
            clear_padding(link->payload + start, link->grant.n_bits[i]);
            start += (link->grant.n_bits[i] + 7) / 8;
        }
        return;
    }
    const size_t n_digits = strspn(hex, "0123456789abcdefABCDEF");
    if (hex[n_digits] != '\0') {
        fail("--payload must be hexadecimal; character %zu is not", n_digits + 1);
    }
    if (n_digits != 2 * link->n_bytes) {
        fail("--payload has %zu digits; this grant takes %zu", n_digits, 2 * link->n_bytes);
    }
    for (size_t i = 0; i < link->n_bytes; i++) {
        link->payload[i] =
            (uint8_t)strtoul((const char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
    }
}

static int transmit(command_line *line)
{
    pusch_link link = read_link(line);
    if (count_antennas(line, link.config.n_tx) != link.config.n_tx) {
        fail("--tx is %u; give one file for each antenna", link.config.n_tx);
    }
    const size_t n_samples = link.config.n_tx * link.n_samples;
    read_payload(line, &link);

    ltea_pusch_transmitter *transmitter = NULL;
    ltea_cf32 *const samples = allocate(n_samples, sizeof *samples);
    check(ltea_pusch_transmitter_create(&link.config, &transmitter));
    check(ltea_pusch_transmit(transmitter, &link.grant, link.payload, link.n_bytes, samples,
                              n_samples));
    ltea_pusch_transmitter_destroy(transmitter);
    write_subframe(line, samples, link.n_samples);
    print_payload(&link);
    free(samples);
    free(link.payload);
    return 0;
}

static const option subframe_options[] = {
    {"--subframe", "N", "0 to 9; default 0"},
    {"--rv", "N", "the redundancy version, 0 to 3; default 0"},
    {NULL, NULL, NULL},
};

static const option receive_options[] = {
    {"--verbose", NULL, "print the measured SNR and offsets on standard error"},
    {NULL, NULL, NULL},
};

static const option transmit_options[] = {
    {"--payload", "HEX", "the transport block; default random"},
    {"--seed", "N", "of the random payload; default 1"},
    {NULL, NULL, NULL},
};

const command pusch_rx_command = {
    .name = "pusch-rx",
    .operands = "FILE...",
    .summary = "Decodes a PUSCH subframe and prints its payload in hex. Exits 1 if the CRC fails.",
    .example = "pusch-rx --bandwidth 5 --prb 25 --mcs 20 --cell-id 1 --rnti 61 subframe.cf32",
    .tables = {carrier_options, pusch_grant_options, subframe_options, pusch_receiver_options,
               receive_options, read_options},
    .run = receive,
};

const command pusch_tx_command = {
    .name = "pusch-tx",
    .operands = "FILE...",
    .summary = "Writes a PUSCH subframe and prints its payload in hex.",
    .example = "pusch-tx --bandwidth 5 --prb 25 --mcs 20 --cell-id 1 --rnti 61 subframe.cf32",
    .tables = {carrier_options, pusch_grant_options, subframe_options, transmit_options,
               write_options},
    .run = transmit,
};
