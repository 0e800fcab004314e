/* ltea-iq pusch-tx. */
#include "common/payload.h"
#include "iq/commands.h"
#include "iq/operands.h"
#include "iq/pusch_control.h"
#include "iq/writer.h"

#include <stdlib.h>
#include <string.h>

static void parse_payload(const char *hex, uint8_t *payload, size_t n_bytes)
{
    const size_t n_digits = count_payload_digits(hex, "");
    if (n_digits != 2 * n_bytes) {
        fail("--payload has %zu digits; this grant takes %zu", n_digits, 2 * n_bytes);
    }
    parse_hex(hex, payload, n_bytes);
}

/* What the subframes carry. */
typedef struct content {
    uint8_t *payload;
    bool keeps_blocks; /* Otherwise each subframe has new random ones. */
    control_digits control;
    ltea_random *random;
} content;

static void draw_payload(const pusch_link *link, const content *source)
{
    if (has_data(link) && !source->keeps_blocks) {
        check(ltea_random_bytes(source->random, source->payload, data_length(link)));
        for (unsigned i = 0; i < ltea_pusch_codewords(&link->grant); i++) {
            clear_padding(source->payload + block_start(link, i), link->grant.n_bits[i]);
        }
    }
    if (link->grant.uci != NULL) {
        fill_control(link, &source->control, source->random, source->payload);
    }
}

/* The line is the one that pusch-rx prints. */
static void print_payload(FILE *text, const pusch_link *link, const uint8_t *payload)
{
    fputs(has_data(link) ? "" : "-", text);
    print_hex(text, payload, data_length(link));
    if (link->grant.uci != NULL) {
        print_control(text, link, payload, NULL);
    }
    fputc('\n', text);
}

/* In TDD, the downlink and special subframes are silent. */
static void write_subframes(pusch_link link, const writer_settings *settings, const content *source)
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
        const bool sends =
            ltea_frame_is_uplink(link.config.duplex, link.config.tdd_config, link.grant.subframe);
        if (sends) {
            draw_payload(&link, source);
            check(ltea_pusch_transmit(transmitter, &link.grant, source->payload, link.n_bytes,
                                      samples, n_samples));
        } else {
            memset(samples, 0, n_samples * sizeof *samples);
        }
        writer_write(writer, samples);
        if (sends) {
            print_payload(writer_text_stream(writer), &link, source->payload);
        }
        advance_link(&link);
    }
    ltea_pusch_transmitter_destroy(transmitter);
    writer_close(writer);
    free(samples);
}

static int transmit(command_line *line)
{
    uci_settings control;
    const pusch_link link = read_link(line, &control);
    check_file_count(line, link.config.n_tx);
    if (line->n_operands != link.config.n_tx) {
        fail("--tx is %u; give one file for each antenna", link.config.n_tx);
    }
    if (link.grant.uci == NULL) {
        options_exclude(line, "--payload", "--seed");
    }
    const char *const hex = has_data(&link) ? option_text(line, "--payload", NULL) : NULL;
    content source = {allocate(link.n_bytes, 1), hex != NULL, read_control_digits(line, &link),
                      NULL};
    if (hex != NULL) {
        parse_payload(hex, source.payload, data_length(&link));
    }
    const uint64_t seed = option_count(line, "--seed", 0, UINT64_MAX, 1);
    const writer_settings settings = read_writer_settings(line);
    options_finish(line);

    check(ltea_random_create(seed, 0, &source.random));
    write_subframes(link, &settings, &source);
    ltea_random_destroy(source.random);
    free(source.payload);
    return 0;
}

static const option transmit_options[] = {
    HEADING("Payload"),
    {"--payload", "HEX", "the transport block of every subframe; default a random one for each"},
    {"--seed", "N", "of the random payloads; default 1"},
    NEEDS("--payload", "a transport block, which --without-data leaves out"),
    {NULL, NULL, NULL},
};

const command pusch_tx_command = {
    .name = "pusch-tx",
    .operands = "FILE...",
    .summary = "Writes PUSCH subframes and prints the payload of each in hex.",
    .example = "pusch-tx --bandwidth 5 --prb 25 --mcs 20 --cell-id 1 --rnti 61 subframe.cf32",
    .tables = {carrier_options, frame_options, pusch_grant_options, hopping_options, uci_options,
               pusch_subframe_options, transmit_options, control_message_options, writer_options},
    .run = transmit,
};
