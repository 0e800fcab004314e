/* ltea-sim tables: the BLER against SNR for each MCS and allocation, simulated and predicted. */
#include "sim/plain_link.h"
#include "sim/pool.h"
#include "sim/report.h"
#include "sim/scenarios.h"
#include "sim/statistics.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    MAX_SNRS = 1000,
    MAX_THREADS = 1024
};

/* A drop is one block. Its sums have a place for each transmission. */
enum {
    FAILED,
    PREDICTED = FAILED + MAX_LINK_TRANSMISSIONS
};
_Static_assert(PREDICTED + MAX_LINK_TRANSMISSIONS <= MAX_SUMS, "the sums must fit");

typedef struct table {
    plain_link_settings link;
    bool simulates;
    double snr_db[MAX_SNRS];
    size_t n_snrs;
    uint64_t max_blocks, max_errors, seed;
    unsigned n_threads;
    struct report report;
    struct point points[MAX_LINK_TRANSMISSIONS]; /* Of the SNR that is running. */
} table;

static void predict_drop(void *link, const struct drop *drop, struct counts *counts)
{
    plain_link_draw(link, drop);
    counts->blocks = 1;
    for (unsigned i = 0; i < plain_link_settings_of(link)->n_transmissions; i++) {
        counts->sums[PREDICTED + i] = plain_link_predict(link, drop->noise_variance, i + 1);
    }
}

static void simulate_drop(void *link, const struct drop *drop, struct counts *counts)
{
    predict_drop(link, drop, counts);
    const unsigned n_failed = plain_link_receive(link, drop->noise_variance,
                                                 plain_link_settings_of(link)->n_transmissions);
    for (unsigned i = 0; i < n_failed; i++) {
        counts->sums[FAILED + i] = 1;
    }
}

static bool count_drop(void *context, const struct counts *drop_counts)
{
    table *const self = context;
    const unsigned n_transmissions = self->link.n_transmissions;
    for (unsigned i = 0; i < n_transmissions; i++) {
        struct counts own = *drop_counts;
        own.errors = drop_counts->sums[FAILED + i] > 0;
        point_add(&self->points[i], &own);
    }
    return self->max_errors == 0 ||
           self->points[n_transmissions - 1].total.errors < self->max_errors;
}

static void name_columns(table *self)
{
    static const char *const names[] = {"mcs",          "n_prb",         "tbs",     "snr_db",
                                        "bler",         "bler_lo",       "bler_hi", "blocks",
                                        "block_errors", "predicted_bler"};
    struct report *const report = &self->report;
    for (; report->n_columns < (self->simulates ? COUNT(names) : 5); report->n_columns++) {
        report->columns[report->n_columns] = names[report->n_columns];
    }
    if (self->link.n_transmissions > 1) {
        report->columns[report->n_columns++] = "transmission";
    }
}

static void add_row(table *self, double snr_db, unsigned transmission)
{
    const struct point *const point = &self->points[transmission];
    const double n_blocks = (double)point->total.blocks;
    const double predicted = point->total.sums[PREDICTED + transmission] / n_blocks;
    const interval range = point_interval(point);
    const double values[] = {self->link.mcs,
                             self->link.n_prb,
                             (double)plain_link_format(&self->link).n_bits,
                             snr_db,
                             self->simulates ? point_bler(point) : predicted,
                             range.low,
                             range.high,
                             n_blocks,
                             (double)point->total.errors,
                             predicted};
    double *const row = self->report.rows[self->report.n_rows++];
    for (size_t i = 0; i < COUNT(values); i++) {
        row[i] = values[i];
    }
    if (self->link.n_transmissions > 1) {
        row[self->report.n_columns - 1] = transmission + 1;
    }
    report_show(&self->report, row);
}

static void run_curve(table *self)
{
    const struct experiment experiment = {.settings = &self->link,
                                          .drop_blocks = 1,
                                          .create_worker = plain_link_create,
                                          .destroy_worker = plain_link_destroy,
                                          .run_drop =
                                              self->simulates ? simulate_drop : predict_drop};
    struct pool *const pool = pool_create(&experiment, self->n_threads);
    for (size_t i = 0; i < self->n_snrs; i++) {
        for (size_t sent = 0; sent < MAX_LINK_TRANSMISSIONS; sent++) {
            self->points[sent] = (struct point){.snr_db = self->snr_db[i]};
        }
        pool_run(pool,
                 (struct batch){.snr_db = self->snr_db[i],
                                .seed = self->seed,
                                .max_blocks = self->max_blocks,
                                .end = self->max_blocks},
                 count_drop, self);
        for (unsigned sent = 0; sent < self->link.n_transmissions; sent++) {
            add_row(self, self->snr_db[i], sent);
        }
    }
    pool_destroy(pool);
    report_save(&self->report);
}

static void read_table(command_line *line, table *self)
{
    self->link = read_plain_link(line);
    self->simulates = !option_switch(line, "--model-only");
    if (!self->simulates && !self->link.perfect_csi) {
        fail("--model-only excludes --csi estimated, as the model is for a known channel");
    }
    option_require(line, "--snr", "to say which points to simulate, such as -10:1:25");
    self->n_snrs = option_list(line, "--snr", -100, 100, self->snr_db, MAX_SNRS);
    const bool is_random = self->simulates || self->link.profile != LTEA_PROFILE_AWGN;
    self->max_blocks = option_count(line, "--blocks", 1, UINT32_MAX, is_random ? 1000 : 1);
    self->max_errors = self->simulates ? option_count(line, "--errors", 0, UINT32_MAX, 0) : 0;
    self->seed = option_count(line, "--seed", 0, UINT64_MAX, 1);
    const long n_processors = sysconf(_SC_NPROCESSORS_ONLN);
    self->n_threads = option_unsigned(line, "--threads", 1, MAX_THREADS,
                                      n_processors > 0 && is_random ? (unsigned)n_processors : 1);
    report_read_options(line, &self->report);
    options_finish(line);
}

static int run(command_line *line)
{
    table *const self = allocate(1, sizeof *self);
    read_table(line, self);
    name_columns(self);
    const size_t n_curves = self->link.n_mcs * self->link.n_widths;
    self->report.rows =
        allocate(n_curves * self->n_snrs * self->link.n_transmissions, sizeof *self->report.rows);
    report_begin(line, &self->report);
    for (size_t i = 0; i < n_curves; i++) {
        self->link.mcs = self->link.mcs_list[i / self->link.n_widths];
        self->link.n_prb = self->link.prb_list[i % self->link.n_widths];
        run_curve(self);
    }
    report_end(&self->report);
    free(self);
    return 0;
}

static const option options[] = {
    HEADING("Points and stopping rules"),
    {"--snr", "LIST", "Es/N0 in dB, as 0,2,4 or START:STEP:STOP"},
    {"--model-only", NULL, "decode nothing, and give the link-to-system model's BLER as bler"},
    {"--blocks", "N", "most blocks per point; default 1000"},
    {"--errors", "N", "end a point at this many lost blocks; default 0, never"},
    {"--seed", "N", "default 1"},
    {"--threads", "N", "default one per processor; the counts do not depend on it"},
    {NULL, NULL, NULL},
};

const command tables_scenario = {
    .name = "tables",
    .summary = "BLER against SNR for each MCS and allocation, for system simulators.",
    .example = "tables --mcs 0:4:28 --prb 6,25 --snr -8:1:20 --errors 100 --csv bler.csv",
    .tables = {plain_link_options, options, report_options},
    .run = run,
};
