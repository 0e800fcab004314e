/* ltea-iq pusch-tx. */
#include "common/payload.h"
#include "iq/commands.h"
#include "iq/operands.h"
#include "iq/pusch_link.h"
#include "iq/writer.h"

#include <lteaphy/random.h>

#include <stdlib.h>
#include <string.h>

static void parse_payload(const char *hex, uint8_t *payload, size_t n_bytes)
{
    const size_t n_digits = strspn(hex, "0123456789abcdefABCDEF");
    if (hex[n_digits] != '\0') {
        fail("--payload must be hexadecimal; character %zu is not", n_digits + 1);
    }
    if (n_digits != 2 * n_bytes) {
        fail("--payload has %zu digits; this grant takes %zu", n_digits, 2 * n_bytes);
    }
    for (size_t i = 0; i < n_bytes; i++) {
        payload[i] = (uint8_t)strtoul((const char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
    }
}

static void draw_payload(ltea_random *random, const pusch_link *link, uint8_t *payload)
{
    check(ltea_random_bytes(random, payload, link->n_bytes));
    for (unsigned i = 0; i < ltea_pusch_codewords(&link->grant); i++) {
        clear_padding(payload + block_start(link, i), link->grant.n_bits[i]);
    }
}

/* Each subframe carries `payload`, or a new one from `random` unless that is NULL. */
static void write_subframes(pusch_link link, const writer_settings *settings, ltea_random *random,
                            uint8_t *payload)
{
    char description[100];
    snprintf(description, sizeof description, "LTE PUSCH of RNTI %u in cell %u, from subframe %u",
             link.grant.rnti, link.grant.cell_id, link.grant.subframe);
    sample_writer *const writer = writer_open(settings, pusch_band(&link), description);
    link.config.fft_size = writer_tuning(writer).fft_size;
    const size_t n_samples = link.config.n_tx * writer_tuning(writer).n_samples;
    ltea_cf32 *const samples = allocate(n_samples, sizeof *samples);
    ltea_pusch_transmitter *transmitter = NULL;
    check(ltea_pusch_transmitter_create(&link.config, &transmitter));
    for (uint64_t i = 0; i < settings->n_subframes; i++) {
        if (random != NULL) {
            draw_payload(random, &link, payload);
        }
        check(ltea_pusch_transmit(transmitter, &link.grant, payload, link.n_bytes, samples,
                                  n_samples));
        writer_write(writer, samples);
        print_hex(writer_text_stream(writer), payload, link.n_bytes);
        fputc('\n', writer_text_stream(writer));
        link.grant.subframe = (link.grant.subframe + 1) % FRAME_SUBFRAMES;
    }
    ltea_pusch_transmitter_destroy(transmitter);
    writer_close(writer);
    free(samples);
}

static int transmit(command_line *line)
{
    const pusch_link link = read_link(line);
    check_file_count(line, link.config.n_tx);
    if (line->n_operands != link.config.n_tx) {
        fail("--tx is %u; give one file for each antenna", link.config.n_tx);
    }
    options_exclude(line, "--payload", "--seed");
    const char *const hex = option_text(line, "--payload", NULL);
    uint8_t *const payload = allocate(link.n_bytes, 1);
    if (hex != NULL) {
        parse_payload(hex, payload, link.n_bytes);
    }
    const uint64_t seed = option_count(line, "--seed", 0, UINT64_MAX, 1);
    const writer_settings settings = read_writer_settings(line);
    options_finish(line);

    ltea_random *random = NULL;
    check(ltea_random_create(seed, 0, &random));
    write_subframes(link, &settings, hex == NULL ? random : NULL, payload);
    ltea_random_destroy(random);
    free(payload);
    return 0;
}

static const option transmit_options[] = {
    {"--payload", "HEX", "the transport block of every subframe; default a random one for each"},
    {"--seed", "N", "of the random payloads; default 1"},
    {NULL, NULL, NULL},
};

const command pusch_tx_command = {
    .name = "pusch-tx",
    .operands = "FILE...",
    .summary = "Writes PUSCH subframes and prints the payload of each in hex.",
    .example = "pusch-tx --bandwidth 5 --prb 25 --mcs 20 --cell-id 1 --rnti 61 subframe.cf32",
    .tables = {carrier_options, pusch_grant_options, pusch_subframe_options, transmit_options,
               writer_options},
    .run = transmit,
};
