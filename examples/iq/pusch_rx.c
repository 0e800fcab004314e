/* ltea-iq pusch-rx: one subframe at a known place, or every one that a search finds. */
#include "iq/commands.h"
#include "iq/pusch_advice.h"
#include "iq/pusch_control.h"
#include "iq/pusch_harq.h"
#include "iq/pusch_report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    BLOCK_SUBFRAMES = 10 /* That are read at a time. */
};

static void adopt_shape(pusch_link *link, pusch_report *report, stream_shape shape)
{
    link->config.n_rx = shape.n_rx;
    link->config.fft_size = shape.plan.fft_size;
    report->shape = shape;
}

static int receive_one(pusch_link *link, const input_settings *settings, pusch_report *report)
{
    stream_shape shape;
    const candidate subframe = {.match.subframe = link->grant.subframe,
                                .samples = read_subframe(settings, pusch_band(link), &shape)};
    adopt_shape(link, report, shape);
    pusch_decoder decoder = decoder_create(link);
    const verdict outcome = decode_as_told(&decoder, &subframe);
    picture_offer(&report->picture, &decoder, &subframe, &outcome);
    report_subframe(report, outcome);
    csv_close(&report->csv);
    picture_finish(&report->picture, link);
    if (report->n_decoded == 0) {
        excerpt kept[MAX_EXCERPTS] = {{.samples = NULL}};
        excerpts_offer(kept, subframe.samples, decoder.n_samples, 0);
        advise_on_pusch(
            &(failed_run){link, shape, settings->swaps_iq, false, report->best_snr_db, kept});
        excerpts_free(kept);
    }
    decoder_destroy(&decoder);
    free(subframe.samples);
    return is_decoded(&outcome, link) ? 0 : 1;
}

typedef struct search_stages {
    pusch_finder finder;
    pusch_decoder decoder;
    harq_history *history; /* NULL without --harq. */
    pusch_report *report;
} search_stages;

static void report_history(search_stages *stages, int64_t searched)
{
    for (verdict outcome;
         stages->history != NULL && history_take(stages->history, searched, &outcome);) {
        report_subframe(stages->report, outcome);
    }
}

/* A block of NULL ends the stream. */
static void search_block(search_stages *stages, const ltea_cf32 *block, size_t n_block)
{
    for (finding found; finder_next(&stages->finder, block, n_block, &found);) {
        const verdict outcome = decode_blindly(&stages->decoder, &found);
        for (size_t i = 0; i < found.n_candidates; i++) {
            picture_offer(&stages->report->picture, &stages->decoder, &found.candidates[i],
                          &outcome);
        }
        if (stages->history != NULL) {
            history_add(stages->history, found, outcome);
        } else {
            finding_trim(&found, 0);
            report_subframe(stages->report, outcome);
        }
        report_history(stages, found.candidates[0].match.start_sample);
    }
}

static void search_stream(sample_reader *reader, bool combines, pusch_report *report, excerpt *kept)
{
    const size_t n_rx = report->shape.n_rx;
    const size_t length = BLOCK_SUBFRAMES * report->shape.plan.n_samples;
    search_stages stages = {finder_create(report->link), decoder_create(report->link), NULL,
                            report};
    stages.history = combines ? history_create(&stages.decoder) : NULL;
    ltea_cf32 *const block = allocate(n_rx * length, sizeof *block);
    int64_t position = 0;
    for (size_t count = 0; (count = reader_read(reader, block, length)) > 0;) {
        search_block(&stages, block, n_rx * count);
        if (count == length) {
            report_history(&stages, position); /* The search lags by less than a whole block. */
        }
        if (report->n_decoded == 0) {
            excerpts_offer(kept, block, n_rx * count, position);
        }
        position += (int64_t)count;
    }
    search_block(&stages, NULL, 0);
    report_history(&stages, INT64_MAX);
    free(block);
    if (combines) {
        history_destroy(stages.history);
    }
    decoder_destroy(&stages.decoder);
    finder_destroy(&stages.finder);
}

static int receive_all(pusch_link *link, const input_settings *settings, bool combines,
                       pusch_report *report)
{
    excerpt kept[MAX_EXCERPTS] = {{.samples = NULL}};
    sample_reader *const reader = reader_open(settings, pusch_band(link));
    adopt_shape(link, report, reader_shape(reader));
    search_stream(reader, combines, report, kept);
    reader_close(reader);
    csv_close(&report->csv);
    picture_finish(&report->picture, link);
    if (report->n_subframes == 0) {
        warn("no subframe was found");
    } else if (report->verbose || report->n_decoded < report->n_subframes) {
        warn("subframes found: %" PRIu64 "; CRC passed in %" PRIu64 " and failed in %" PRIu64,
             report->n_subframes, report->n_decoded, report->n_subframes - report->n_decoded);
    }
    if (report->n_decoded == 0) {
        advise_on_pusch(&(failed_run){link, report->shape, settings->swaps_iq, true,
                                      report->best_snr_db, kept});
    }
    excerpts_free(kept);
    return report->n_decoded > 0 ? 0 : 1;
}

static int receive(command_line *line)
{
    uci_settings control;
    pusch_link link = read_link(line, &control);
    const input_settings settings = read_input_settings(line);
    read_pusch_receiver(line, &link.config, &link.grant, true);
    const bool combines = has_data(&link) && option_switch(line, "--harq");
    const char *const columns =
        link.grant.uci != NULL ? PUSCH_COLUMNS "," CONTROL_COLUMNS : PUSCH_COLUMNS;
    pusch_report report = {.link = &link,
                           .best_snr_db = -INFINITY,
                           .csv = read_csv_options(line, columns),
                           .searches = option_switch(line, "--search") || combines,
                           .verbose = option_switch(line, "--verbose"),
                           .picture = read_picture_options(line)};
    options_finish(line);
    if (report.searches && hops_between_subframes(&link)) {
        fail("--search needs the same resource blocks in every subframe, and this --hopping moves "
             "them; give --skip and --subframe");
    }
    picture_prepare(&report.picture);
    if (!report.searches) {
        return receive_one(&link, &settings, &report);
    }
    if (option_given(line, "--subframe")) {
        warn("--subframe is ignored, as the search finds the number of each subframe");
    }
    return receive_all(&link, &settings, combines, &report);
}

static const option receive_options[] = {
    HEADING("Search"),
    {"--search", NULL, "find every subframe in the file, with its number and redundancy version"},
    {"--harq", NULL, "search, and combine the transmissions of each block"},
    HEADING("Output"),
    {"--plot", "FILE", "draw one subframe's constellation and channel, as .svg, .png or .pdf"},
    {"--verbose", NULL, "print the measured SNR, offsets and EVM on standard error"},
    NEEDS("--harq", "a transport block, which --without-data leaves out"),
    {NULL, NULL, NULL},
};

const command pusch_rx_command = {
    .name = "pusch-rx",
    .operands = "FILE...",
    .summary = "Decodes PUSCH subframes and prints each payload in hex. Exits 1 if there is none.",
    .example = "pusch-rx --bandwidth 5 --prb 25 --mcs 20 --cell-id 1 --rnti 61 subframe.cf32",
    .tables = {carrier_options, frame_options, pusch_grant_options, hopping_options, uci_options,
               pusch_subframe_options, pusch_receiver_options, receive_options, input_options,
               csv_options},
    .run = receive,
};
