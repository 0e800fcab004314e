/* ltea-iq pucch-rx and pucch-tx. */
#include "common/pucch_options.h"
#include "iq/commands.h"
#include "iq/csv.h"
#include "iq/operands.h"
#include "iq/reader.h"
#include "iq/writer.h"

#include <lteaphy/random.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A mirrored spectrum is named only on evidence that noise gives this seldom. */
#define HINT_FALSE_ALARM 1e-6
#define COLUMNS "start_sample,subframe,resource,detected,snr_db,bits"

/* Widens the band to the resource blocks of a plain link. */
static void add_blocks(const pucch_link *link, signal_band *band)
{
    const ltea_numerology carrier =
        numerology_of(link->config.bandwidth, link->config.cyclic_prefix);
    const size_t n_grid = link->config.n_tx * carrier.n_elements;
    const uint8_t bits[LTEA_PUCCH_MAX_BITS] = {0};
    ltea_cf32 *const grid = allocate(n_grid, sizeof *grid);
    ltea_pucch_transmitter *transmitter = NULL;
    check(ltea_pucch_transmitter_create(&link->config, &transmitter));
    check(ltea_pucch_transmit_grid(transmitter, &link->grant, bits, link->n_bits, grid, n_grid));
    ltea_pucch_transmitter_destroy(transmitter);
    for (size_t i = 0; i < n_grid; i++) {
        if (grid[i].re != 0 || grid[i].im != 0) {
            widen_band(band, i % carrier.n_subcarriers, 1);
        }
    }
    free(grid);
}

/* The band runs from edge to edge of the carrier, over every resource that the UE may choose. */
static signal_band band_of(const pucch_link *link)
{
    const ltea_pucch_grant *const grant = &link->grant;
    const bool selects = grant->selection != LTEA_PUCCH_SELECTION_NONE;
    signal_band band = empty_band(link->config.bandwidth);
    for (size_t j = 0; j < (selects ? link->n_ack_bits : 1); j++) {
        const pucch_link plain =
            plain_link(link, selects ? grant->selection_resource[j] : grant->resource);
        if (plain.grant.resource[0] != LTEA_PUCCH_NO_RESOURCE) {
            add_blocks(&plain, &band);
        }
    }
    if (grant->sr_occasion) {
        pucch_link alone = plain_link(link, grant->sr_resource);
        alone.grant.format = LTEA_PUCCH_1;
        alone.n_bits = 0;
        add_blocks(&alone, &band);
    }
    return band;
}

/* By default it is the first uplink subframe. */
static void read_subframe_number(command_line *line, pucch_link *link)
{
    link->grant.subframe = option_unsigned(line, "--subframe", 0, 9, link->grant.subframe);
    check_for("--subframe", ltea_pucch_check(&link->config, &link->grant, link->n_bits));
}

static void print_bits(FILE *stream, const uint8_t *bits, size_t n_bits)
{
    for (size_t i = 0; i < n_bits; i++) {
        fputc(bits[i] == LTEA_PUCCH_DTX ? 'D' : '0' + bits[i], stream);
    }
    fputs(n_bits > 0 ? "" : "SR", stream);
}

static ltea_pucch_result detect(const pucch_link *link, const ltea_cf32 *samples, size_t n_samples,
                                uint8_t *bits)
{
    ltea_pucch_receiver *receiver = NULL;
    ltea_pucch_result result;
    check(ltea_pucch_result_init(&result, sizeof result));
    check(ltea_pucch_receiver_create(&link->config, &receiver));
    check(ltea_pucch_receive(receiver, &link->grant, samples, n_samples, bits, link->n_bits,
                             &result));
    ltea_pucch_receiver_destroy(receiver);
    return result;
}

/* Spoils the samples. */
static void advise(pucch_link link, const input_settings *settings, const stream_shape *shape,
                   ltea_cf32 *samples)
{
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    link.config.false_alarm = HINT_FALSE_ALARM;
    mirror_samples(&shape->plan, shape->n_rx, samples, shape->plan.n_samples);
    if (detect(&link, samples, shape->n_rx * shape->plan.n_samples, bits).detected) {
        warn("the spectrum is mirrored: try it %s --swap-iq",
             settings->swaps_iq ? "without" : "with");
    } else {
        warn("if something was sent, check --cell-id, --subframe, --resource, --delta-shift, "
             "--group-hopping, --bandwidth and --sample-rate");
    }
}

static void write_row(csv_file *csv, uint64_t start_sample, const pucch_link *link,
                      const ltea_pucch_result *result, const uint8_t *bits)
{
    if (csv_begin_row(csv) == NULL) {
        return;
    }
    fprintf(csv->stream, "%" PRIu64 ",%u,%u,%d,", start_sample, link->grant.subframe,
            result->resource, result->detected);
    csv_number(csv, 1, result->snr_db);
    if (result->detected) {
        print_bits(csv->stream, bits, link->n_bits);
    }
    if (has_responses(link)) {
        fputc(',', csv->stream);
        if (result->detected && link->grant.format != LTEA_PUCCH_3) {
            print_bits(csv->stream, result->ack_symbol, COUNT(result->ack_symbol));
        }
    }
    csv_end_row(csv);
}

static int receive(command_line *line)
{
    pucch_link link = read_pucch_link(line, option_unsigned(line, "--tx", 1, 2, 1), 0);
    read_subframe_number(line, &link);
    const input_settings settings = read_input_settings(line);
    link.config.false_alarm =
        option_number(line, "--false-alarm", 1e-30, 1, link.config.false_alarm);
    const bool verbose = option_switch(line, "--verbose");
    csv_file csv = read_csv_options(line, has_responses(&link) ? COLUMNS ",ack_symbol" : COLUMNS);
    options_finish(line);

    stream_shape shape;
    ltea_cf32 *const samples = read_subframe(&settings, band_of(&link), &shape);
    link.config.n_rx = shape.n_rx;
    link.config.fft_size = shape.plan.fft_size;
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    const ltea_pucch_result result =
        detect(&link, samples, shape.n_rx * shape.plan.n_samples, bits);
    write_row(&csv, settings.skip, &link, &result, bits);
    if (result.detected && !csv_replaces_output(&csv)) {
        print_bits(stdout, bits, link.n_bits);
        putchar('\n');
    }
    csv_close(&csv);
    if (verbose || !result.detected) {
        warn("%s; SNR %.1f dB", result.detected ? "detected" : "DTX", result.snr_db);
    }
    if (!result.detected) {
        advise(link, &settings, &shape, samples);
    }
    free(samples);
    return result.detected ? 0 : 1;
}

static int transmit(command_line *line)
{
    const char *const text = option_text(line, "--payload", NULL);
    check_file_count(line, 2);
    pucch_link link =
        read_pucch_link(line, (unsigned)line->n_operands, text != NULL ? strlen(text) : 0);
    read_subframe_number(line, &link);
    options_exclude(line, "--payload", "--seed");
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    if (text != NULL) {
        read_pucch_payload(line, &link, bits);
    }
    const uint64_t seed = option_count(line, "--seed", 0, UINT64_MAX, 1);
    const writer_settings settings = read_writer_settings(line);
    options_finish(line);

    char description[80];
    snprintf(description, sizeof description, "LTE PUCCH in cell %u, from subframe %u",
             link.grant.cell_id, link.grant.subframe);
    sample_writer *const writer = writer_open(&settings, band_of(&link), description);
    link.config.fft_size = writer_tuning(writer).fft_size;
    const size_t n_samples = link.config.n_tx * writer_tuning(writer).n_samples;
    ltea_cf32 *const samples = allocate(n_samples, sizeof *samples);
    ltea_random *random = NULL;
    ltea_pucch_transmitter *transmitter = NULL;
    check(ltea_random_create(seed, 0, &random));
    check(ltea_pucch_transmitter_create(&link.config, &transmitter));
    for (uint64_t i = 0; i < settings.n_subframes; i++) {
        const bool is_uplink =
            ltea_frame_is_uplink(link.frame.duplex, link.frame.tdd_config, link.grant.subframe);
        if (is_uplink && text == NULL) {
            draw_pucch_payload(&link, random, bits);
        }
        if (is_uplink) {
            check(ltea_pucch_transmit(transmitter, &link.grant, bits, link.n_bits, samples,
                                      n_samples));
        } else {
            memset(samples, 0, n_samples * sizeof *samples);
        }
        writer_write(writer, samples);
        if (is_uplink) {
            print_bits(writer_text_stream(writer), bits, link.n_bits);
            fputc('\n', writer_text_stream(writer));
        }
        link.grant.subframe = (link.grant.subframe + 1) % LTEA_FRAME_SUBFRAMES;
    }
    ltea_pucch_transmitter_destroy(transmitter);
    ltea_random_destroy(random);
    writer_close(writer);
    free(samples);
    return 0;
}

static const option receive_options[] = {
    HEADING("Format and resources"),
    {"--subframe", "N", "0 to 9; default 0, or 2 in TDD"},
    HEADING("Antennas and sequences"),
    {"--tx", "N", "the sender's antennas, 1 or 2; default 1"},
    HEADING("Receiver"),
    {"--false-alarm", "P", "the most that noise alone may be detected; default 0.01"},
    HEADING("Output"),
    {"--verbose", NULL, "print the measured SNR on standard error"},
    {NULL, NULL, NULL},
};

static const option transmit_options[] = {
    HEADING("Format and resources"),
    {"--subframe", "N", "0 to 9; default 0, or 2 in TDD"},
    HEADING("Payload"),
    {"--payload", "BITS",
     "such as 0110: the report, any HARQ-ACK (1, 0, or D for DTX), any SR; default random"},
    {"--seed", "N", "of the random payload; default 1"},
    {NULL, NULL, NULL},
};

const command pucch_rx_command = {
    .name = "pucch-rx",
    .operands = "FILE...",
    .summary = "Decodes a PUCCH subframe and prints its bits. Exits 1 if nothing was sent.",
    .example = "pucch-rx --bandwidth 5 --format 2 --bits 4 --resource 3 control.cf32",
    .tables = {carrier_options, frame_options, pucch_grant_options, receive_options, input_options,
               csv_options},
    .run = receive,
};

const command pucch_tx_command = {
    .name = "pucch-tx",
    .operands = "FILE...",
    .summary = "Writes PUCCH subframes and prints the bits of each.",
    .example = "pucch-tx --bandwidth 5 --format 2 --payload 0110 --resource 3 control.cf32",
    .tables = {carrier_options, frame_options, pucch_grant_options, transmit_options,
               writer_options},
    .run = transmit,
};
