/* ltea-iq pucch-rx and pucch-tx. */
#include "common/pucch_options.h"
#include "iq/commands.h"
#include "iq/files.h"

#include <lteaphy/random.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void print_bits(const uint8_t *bits, size_t n_bits)
{
    for (size_t i = 0; i < n_bits; i++) {
        putchar('0' + bits[i]);
    }
    puts(n_bits > 0 ? "" : "SR");
}

static int receive(command_line *line)
{
    pucch_link link = read_pucch_link(line, option_unsigned(line, "--tx", 1, 2, 1), 0);
    link.grant.subframe = option_unsigned(line, "--subframe", 0, 9, 0);
    link.config.n_rx = count_antennas(line, LTEA_MAX_RX);
    link.config.false_alarm =
        option_number(line, "--false-alarm", 1e-30, 1, link.config.false_alarm);
    const bool verbose = option_switch(line, "--verbose");
    const size_t n_samples =
        numerology_of(link.config.bandwidth, link.config.cyclic_prefix).n_samples;
    ltea_cf32 *const samples = read_subframe(line, n_samples);

    ltea_pucch_receiver *receiver = NULL;
    ltea_pucch_result result;
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    check(ltea_pucch_result_init(&result, sizeof result));
    check(ltea_pucch_receiver_create(&link.config, &receiver));
    check(ltea_pucch_receive(receiver, &link.grant, samples, link.config.n_rx * n_samples, bits,
                             link.n_bits, &result));
    if (result.detected) {
        print_bits(bits, link.n_bits);
    }
    if (verbose || !result.detected) {
        warn("%s; SNR %.1f dB", result.detected ? "detected" : "DTX", result.snr_db);
    }
    ltea_pucch_receiver_destroy(receiver);
    free(samples);
    return result.detected ? 0 : 1;
}

static void read_payload(command_line *line, const char *text, uint8_t *bits, size_t n_bits)
{
    options_exclude(line, "--payload", "--seed");
    if (text == NULL) {
        ltea_random *random = NULL;
        check(ltea_random_create(option_count(line, "--seed", 0, UINT64_MAX, 1), 0, &random));
        check(ltea_random_bits(random, bits, n_bits));
        ltea_random_destroy(random);
        return;
    }
    if (strlen(text) != n_bits || strspn(text, "01") != n_bits) {
        fail("--payload is \"%s\"; it must be %zu digits, each 0 or 1", text, n_bits);
    }
    for (size_t i = 0; i < n_bits; i++) {
        bits[i] = text[i] == '1';
    }
}

static int transmit(command_line *line)
{
    const char *const text = option_text(line, "--payload", NULL);
    pucch_link link =
        read_pucch_link(line, count_antennas(line, 2), text != NULL ? strlen(text) : 0);
    link.grant.subframe = option_unsigned(line, "--subframe", 0, 9, 0);
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    read_payload(line, text, bits, link.n_bits);

    const size_t n_samples =
        numerology_of(link.config.bandwidth, link.config.cyclic_prefix).n_samples;
    ltea_cf32 *const samples = allocate(link.config.n_tx * n_samples, sizeof *samples);
    ltea_pucch_transmitter *transmitter = NULL;
    check(ltea_pucch_transmitter_create(&link.config, &transmitter));
    check(ltea_pucch_transmit(transmitter, &link.grant, bits, link.n_bits, samples,
                              link.config.n_tx * n_samples));
    ltea_pucch_transmitter_destroy(transmitter);
    write_subframe(line, samples, n_samples);
    print_bits(bits, link.n_bits);
    free(samples);
    return 0;
}

static const option receive_options[] = {
    {"--subframe", "N", "0 to 9; default 0"},
    {"--tx", "N", "the sender's antennas, 1 or 2; default 1"},
    {"--false-alarm", "P", "the most that noise alone may be detected; default 0.01"},
    {"--verbose", NULL, "print the measured SNR on standard error"},
    {NULL, NULL, NULL},
};

static const option transmit_options[] = {
    {"--subframe", "N", "0 to 9; default 0"},
    {"--payload", "BITS", "such as 0110: the report, then any HARQ-ACK bits; default random"},
    {"--seed", "N", "of the random payload; default 1"},
    {NULL, NULL, NULL},
};

const command pucch_rx_command = {
    .name = "pucch-rx",
    .operands = "FILE...",
    .summary = "Decodes a PUCCH subframe and prints its bits. Exits 1 if nothing was sent.",
    .example = "pucch-rx --bandwidth 5 --format 2 --bits 4 --resource 3 control.cf32",
    .tables = {carrier_options, pucch_grant_options, receive_options, read_options},
    .run = receive,
};

const command pucch_tx_command = {
    .name = "pucch-tx",
    .operands = "FILE...",
    .summary = "Writes a PUCCH subframe and prints its bits.",
    .example = "pucch-tx --bandwidth 5 --format 2 --payload 0110 --resource 3 control.cf32",
    .tables = {carrier_options, pucch_grant_options, transmit_options, write_options},
    .run = transmit,
};
