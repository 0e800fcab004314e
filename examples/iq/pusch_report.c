#include "iq/pusch_report.h"

#include "iq/pusch_control.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* That of the signal after --frequency-offset: what the search removed, and what was left. */
static double frequency_offset_hz(const verdict *outcome)
{
    return outcome->match.frequency_offset_hz + outcome->result.frequency_offset_hz;
}

static void write_row(pusch_report *report, const verdict *outcome, unsigned codeword)
{
    csv_file *const csv = &report->csv;
    const ltea_pusch_result *const result = &outcome->result;
    const bool measured = has_signal(outcome);
    const unsigned n_transmissions = outcome->n_transmissions[codeword];
    const int rv = report->searches ? outcome->rv[codeword] : (int)report->link->grant.rv[codeword];
    fprintf(csv->stream, "%" PRId64 ",%u,%u,",
            file_sample_of(&report->shape, outcome->match.start_sample), outcome->match.subframe,
            codeword);
    csv_number(csv, 0, rv != UNKNOWN_RV ? (double)rv : NAN);
    csv_number(csv, 0, n_transmissions > 0);
    csv_number(csv, 1, result->snr_db);
    csv_number(csv, 1, measured ? frequency_offset_hz(outcome) : NAN);
    csv_number(csv, 2, measured && result->evm[codeword] >= 0 ? 100 * result->evm[codeword] : NAN);
    csv_number(csv, 0, measured ? result->timing_offset_ns : NAN);
    csv_number(csv, 0, n_transmissions > 0 ? (double)n_transmissions : NAN);
    if (n_transmissions > 0) {
        print_hex(csv->stream, outcome->payload + block_start(report->link, codeword),
                  block_length(report->link, codeword));
    }
    if (report->link->grant.uci != NULL) {
        write_control(csv->stream, report->link, outcome->payload, result);
    }
    csv_end_row(csv);
}

static void print_payload(const pusch_link *link, const verdict *outcome)
{
    for (unsigned i = 0; i < ltea_pusch_codewords(&link->grant); i++) {
        if (outcome->n_transmissions[i] > 0) {
            print_hex(stdout, outcome->payload + block_start(link, i), block_length(link, i));
        }
    }
    if (link->grant.uci != NULL) {
        fputs(has_data(link) && count_decoded(outcome) > 0 ? "" : "-", stdout);
        print_control(stdout, link, outcome->payload, &outcome->result);
    }
    putchar('\n');
    flush_output();
}

static void describe(const pusch_report *report, const verdict *outcome)
{
    const ltea_pusch_result *const result = &outcome->result;
    const bool passed[] = {outcome->n_transmissions[0] > 0, outcome->n_transmissions[1] > 0};
    char place[80] = "";
    char codewords[80] = "";
    char evm[40] = "";
    if (report->searches) {
        snprintf(place, sizeof place, "sample %" PRId64 ", subframe %u: ",
                 file_sample_of(&report->shape, outcome->match.start_sample),
                 outcome->match.subframe);
    }
    if (ltea_pusch_codewords(&report->link->grant) > 1) {
        snprintf(codewords, sizeof codewords, " (codeword 0 %s, codeword 1 %s)",
                 passed[0] ? "passed" : "failed", passed[1] ? "passed" : "failed");
    }
    if (!has_signal(outcome)) {
        warn("CRC failed%s; no pilots were found", codewords);
        return;
    }
    if (result->evm[0] >= 0) {
        snprintf(evm, sizeof evm, ", EVM %.1f%%", 100 * result->evm[0]);
    }
    warn("%sCRC %s%s; SNR %.1f dB, timing offset %.0f ns, frequency offset %.0f Hz%s", place,
         is_decoded(outcome, report->link) ? "passed" : "failed", codewords, result->snr_db,
         result->timing_offset_ns, round(frequency_offset_hz(outcome)) + 0.0, evm);
}

void report_subframe(pusch_report *report, verdict outcome)
{
    /* The search's threshold also lets some noise through, and some pilots of other cells. */
    if (report->searches && !has_signal(&outcome)) {
        free(outcome.payload);
        return;
    }
    const bool all_good = is_decoded(&outcome, report->link);
    const bool any_good = count_decoded(&outcome) > 0;
    if (has_signal(&outcome)) {
        report->best_snr_db = fmax(report->best_snr_db, outcome.result.snr_db);
    }
    report->n_subframes++;
    report->n_decoded += any_good;
    for (unsigned i = 0; i < ltea_pusch_codewords(&report->link->grant); i++) {
        if (csv_begin_row(&report->csv) != NULL) {
            write_row(report, &outcome, i);
        }
    }
    /* Control information is printed even if the data has failed. */
    const bool has_control = report->link->grant.uci != NULL && has_signal(&outcome);
    if (((report->searches ? any_good : all_good) || has_control) &&
        !csv_replaces_output(&report->csv)) {
        print_payload(report->link, &outcome);
    }
    /* A search sums up its failures at the end, but must explain a line that lacks a codeword. */
    if (report->verbose || (!all_good && (any_good || !report->searches))) {
        describe(report, &outcome);
    }
    free(outcome.payload);
}
