/* ltea-iq prach-rx and prach-tx. */
#include "common/prach_options.h"
#include "iq/commands.h"
#include "iq/csv.h"
#include "iq/operands.h"
#include "iq/reader.h"
#include "iq/writer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static signal_band band_of(const prach_link *link)
{
    signal_band band = empty_band(link->config.bandwidth);
    widen_band(&band, link->prb_start * LTEA_PRB_SUBCARRIERS,
               LTEA_PRACH_PRB * LTEA_PRB_SUBCARRIERS);
    return band;
}

static ltea_prach_result examine_occasion(prach_link link, const input_settings *settings)
{
    sample_reader *const reader = reader_open(settings, band_of(&link));
    const stream_shape shape = reader_shape(reader);
    link.config.n_rx = shape.n_rx;
    link.config.fft_size = shape.plan.fft_size;
    const size_t length = prach_layout_of(&link.config).n_samples;
    ltea_cf32 *const samples = allocate(shape.n_rx * length, sizeof *samples);
    if (reader_read(reader, samples, length) < length) {
        fail("the recording ends within the occasion; format %u needs %lld samples from its start",
             link.config.format, (long long)file_sample_of(&shape, (int64_t)length));
    }
    reader_close(reader);

    ltea_prach_detector *detector = NULL;
    ltea_prach_result result;
    check(ltea_prach_result_init(&result, sizeof result));
    check(ltea_prach_detector_create(&link.config, &detector));
    check(ltea_prach_detect(detector, link.prb_start, samples, shape.n_rx * length, &result));
    ltea_prach_detector_destroy(detector);
    free(samples);
    return result;
}

static int receive(command_line *line)
{
    prach_link link = read_prach_link(line);
    read_prach_false_alarm(line, &link);
    const input_settings settings = read_input_settings(line);
    csv_file csv = read_csv_options(line, "preamble,delay_ns,snr_db,frequency_offset_hz");
    options_finish(line);

    const ltea_prach_result found = examine_occasion(link, &settings);
    for (size_t i = 0; i < found.n_preambles; i++) {
        if (csv_begin_row(&csv) != NULL) {
            fprintf(csv.stream, "%u,%ld,%.1f,%ld", found.preamble[i], lround(found.delay_ns[i]),
                    found.snr_db[i], lround(found.frequency_offset_hz[i]));
            csv_end_row(&csv);
        }
        if (!csv_replaces_output(&csv)) {
            printf("preamble %u: delay %ld ns, SNR %.1f dB, frequency offset %ld Hz\n",
                   found.preamble[i], lround(found.delay_ns[i]), found.snr_db[i],
                   lround(found.frequency_offset_hz[i]));
        }
    }
    csv_close(&csv);
    if (found.n_preambles == 0) {
        warn("no preamble; if one was sent, check --skip, --prb-start, --logical-root, "
             "--zone-config, --set, --format, --bandwidth, --sample-rate and --swap-iq");
    }
    return found.n_preambles > 0 ? 0 : 1;
}

static int transmit(command_line *line)
{
    prach_link link = read_prach_link(line);
    const unsigned preamble = read_preamble(line, &link);
    const unsigned n_subframes = prach_layout_of(&link.config).n_subframes;
    check_file_count(line, 1);
    writer_settings settings = read_writer_settings(line);
    if (!option_given(line, "--subframes")) {
        settings.n_subframes = n_subframes;
    } else if (settings.n_subframes < n_subframes) {
        fail("--subframes is too few; format %u takes %u", link.config.format, n_subframes);
    }
    options_finish(line);

    char description[80];
    snprintf(description, sizeof description,
             "LTE PRACH format %u, preamble %u from logical root %u", link.config.format, preamble,
             link.config.logical_root);
    sample_writer *const writer = writer_open(&settings, band_of(&link), description);
    link.config.fft_size = writer_tuning(writer).fft_size;
    const size_t length = writer_tuning(writer).n_samples;
    ltea_cf32 *const samples = allocate(n_subframes * length, sizeof *samples);
    ltea_prach_transmitter *transmitter = NULL;
    check(ltea_prach_transmitter_create(&link.config, &transmitter));
    check(
        ltea_prach_transmit(transmitter, preamble, link.prb_start, samples, n_subframes * length));
    ltea_prach_transmitter_destroy(transmitter);
    for (uint64_t i = 0; i < settings.n_subframes; i++) {
        writer_write(writer, i < n_subframes ? samples + i * length
                                             : memset(samples, 0, length * sizeof *samples));
    }
    fprintf(writer_text_stream(writer), "%u\n", preamble);
    writer_close(writer);
    free(samples);
    return 0;
}

static const option receive_options[] = {
    HEADING("Receiver"), PRACH_FALSE_ALARM_OPTION, {NULL, NULL, NULL}};
static const option transmit_options[] = {
    HEADING("Preambles"), PREAMBLE_OPTION, {NULL, NULL, NULL}};

const command prach_rx_command = {
    .name = "prach-rx",
    .operands = "FILE...",
    .summary =
        "Lists the preambles in the occasion that starts at --skip. Exits 1 if there is none.",
    .example = "prach-rx --bandwidth 5 --logical-root 22 --zone-config 1 --prb-start 4 access.cf32",
    .tables = {prach_options, receive_options, input_options, csv_options},
    .run = receive,
};

const command prach_tx_command = {
    .name = "prach-tx",
    .operands = "FILE",
    .summary = "Writes a preamble, and then silence to the end of its last subframe.",
    .example =
        "prach-tx --bandwidth 5 --logical-root 22 --zone-config 1 --prb-start 4 --preamble 7 "
        "access.cf32",
    .tables = {prach_options, transmit_options, writer_options},
    .run = transmit,
};
