/*
 * ltea-sim accuracy: how far the link-to-system model is from the simulated link, in dB.
 *
 * Each trial fixes a block, its fading and its noise. One bisection finds the SNR at which the
 * receiver starts to decode it, and another the SNR at which the model gives this fading a BLER of
 * 50%. Their mean difference is the shift between the two BLER curves. As both see the same fading,
 * it needs far fewer blocks than the curves themselves would.
 */
#include "sim/plain_link.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <math.h>
#include <stdlib.h>

/* The receiver's threshold is sought in steps of this size from the model's, and then bisected. */
#define BRACKET_DB 1.0
#define NORMAL_QUANTILE 1.959964

enum {
    MAX_BRACKETS = 30,
    RECEIVER_HALVINGS = 3,
    MODEL_HALVINGS = 13
};

static double variance_at(double snr_db)
{
    return pow(10, -snr_db / 10);
}

static double predicted_snr_db(const plain_link *link, unsigned n_transmissions, double bler)
{
    double snr_db = 20;
    for (int halvings = 0; halvings < MODEL_HALVINGS; halvings++) {
        const bool fails = plain_link_predict(link, variance_at(snr_db), n_transmissions) > bler;
        snr_db += ldexp(fails ? 32 : -32, -halvings);
    }
    return snr_db;
}

/* Returns 1 if the block needs a higher SNR than this, and otherwise -1. */
static int direction_at(plain_link *link, unsigned n_transmissions, double snr_db)
{
    const float variance = (float)variance_at(snr_db);
    return plain_link_receive(link, variance, n_transmissions) == n_transmissions ? 1 : -1;
}

static double simulated_snr_db(plain_link *link, unsigned n_transmissions, double start_db)
{
    const int way = direction_at(link, n_transmissions, start_db);
    double snr_db = start_db + way * BRACKET_DB;
    for (int i = 1; i < MAX_BRACKETS && direction_at(link, n_transmissions, snr_db) == way; i++) {
        snr_db += way * BRACKET_DB;
    }
    snr_db -= way * BRACKET_DB / 2;
    for (int halvings = 0; halvings < RECEIVER_HALVINGS; halvings++) {
        snr_db += direction_at(link, n_transmissions, snr_db) * ldexp(BRACKET_DB / 4, -halvings);
    }
    return snr_db;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Fills snr_db, error_db, its interval, and error_10_db. */
static void measure(plain_link *link, unsigned n_transmissions, uint64_t seed, unsigned n_trials,
                    double *values)
{
    double *const beyond_10 = allocate(n_trials, sizeof *beyond_10);
    double mean_db = 0;
    double error = 0;
    double squares = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        plain_link_draw(link, &(struct drop){.seed = seed, .stream = trial});
        const double predicted = predicted_snr_db(link, n_transmissions, 0.5);
        const double simulated = simulated_snr_db(link, n_transmissions, predicted);
        beyond_10[trial] = simulated - predicted_snr_db(link, n_transmissions, 0.1);
        mean_db += simulated / n_trials;
        error += (simulated - predicted) / n_trials;
        squares += pow(simulated - predicted, 2) / n_trials;
    }
    const double margin = NORMAL_QUANTILE * sqrt(fmax(squares - error * error, 0) / (n_trials - 1));
    qsort(beyond_10, n_trials, sizeof *beyond_10, by_value);
    /* On average a share of (i + 1) / (n + 1) of all blocks lies below the sorted value i. */
    const double place = 0.9 * (n_trials + 1) - 1;
    const double *const below = beyond_10 + (size_t)place;
    values[0] = mean_db;
    values[1] = error;
    values[2] = error - margin;
    values[3] = error + margin;
    values[4] = below[0] + (place - floor(place)) * (below[1] - below[0]);
    free(beyond_10);
}

static int run(command_line *line)
{
    plain_link_settings settings = read_plain_link(line);
    const unsigned n_trials = option_unsigned(line, "--trials", 10, 1000000, 100);
    const uint64_t seed = option_count(line, "--seed", 0, UINT64_MAX, 1);
    struct report report = {.columns = {"mcs", "n_prb", "tbs", "transmission", "snr_db", "error_db",
                                        "error_lo", "error_hi", "error_10_db"},
                            .n_columns = 9};
    report_read_options(line, &report);
    options_finish(line);
    report.rows = allocate(settings.n_mcs * settings.n_widths * settings.n_transmissions,
                           sizeof *report.rows);
    report_begin(line, &report);
    for (size_t i = 0; i < settings.n_mcs * settings.n_widths; i++) {
        settings.mcs = settings.mcs_list[i / settings.n_widths];
        settings.n_prb = settings.prb_list[i % settings.n_widths];
        plain_link *const link = plain_link_create(&settings);
        for (unsigned sent = 1; sent <= settings.n_transmissions; sent++) {
            report_values row = {settings.mcs, settings.n_prb,
                                 (double)plain_link_format(&settings).n_bits, sent};
            measure(link, sent, seed, n_trials, row + 4);
            report_row(&report, row);
        }
        plain_link_destroy(link);
    }
    report_end(&report);
    return 0;
}

static const option options[] = {
    HEADING("Trials"),
    {"--trials", "N", "blocks for each row, from 10; default 100"},
    {"--seed", "N", "default 1"},
    {NULL, NULL, NULL},
};

const command accuracy_scenario = {
    .name = "accuracy",
    .summary = "How many dB more the simulated link needs than the link-to-system model predicts.",
    .example = "accuracy --direction downlink --mcs 4,16,28 --prb 6 --channel eva --harq 2",
    .tables = {plain_link_options, options, report_options},
    .run = run,
};
