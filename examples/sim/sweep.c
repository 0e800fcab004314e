/* The Monte-Carlo runner: which points to simulate, and when each is done. */
#include "common/clock.h"
#include "sim/pool.h"
#include "sim/report.h"
#include "sim/statistics.h"

#include <inttypes.h>
#include <unistd.h>

#define MAX_BLOCKS UINT64_C(10000000000000)

enum {
    MAX_POINTS = 1000,
    MAX_THREADS = 1024,
    COMMON_COLUMNS = 6
};

const option sweep_options[] = {
    {"--snr", "LIST", "Es/N0 in dB, as 0,2,4 or START:STEP:STOP"},
    {"--blocks", "N", "most blocks per point; default 1000"},
    {"--errors", "N", "end a point at this many block errors; default 0, never"},
    {"--seed", "N", "default 1"},
    {"--threads", "N", "default one per processor; the counts do not depend on it"},
    {NULL, NULL, NULL},
};

typedef struct running_point {
    struct point point;
    uint64_t max_blocks, max_errors;
    bool shows_progress;
    double next_progress;
} running_point;

static bool count_drop(void *context, const struct counts *drop_counts)
{
    running_point *const running = context;
    const struct counts *const total = &running->point.total;
    point_add(&running->point, drop_counts);
    if (running->shows_progress && seconds_now() > running->next_progress) {
        running->next_progress = seconds_now() + 0.2;
        fprintf(stderr, "\r%g dB: %" PRIu64 " of %" PRIu64 " blocks, %" PRIu64 " errors\033[K",
                running->point.snr_db, total->blocks, running->max_blocks, total->errors);
    }
    return running->max_errors == 0 || total->errors < running->max_errors;
}

static size_t read_points(command_line *line, const struct experiment *experiment, double *snr_db)
{
    const char *const other = experiment->axis_option;
    if (other == NULL || !option_given(line, other)) {
        option_require(line, "--snr", "to say which points to simulate, such as 0:2:10");
        return option_list(line, "--snr", -100, 200, snr_db, MAX_POINTS);
    }
    options_exclude(line, "--snr", other);
    const size_t n_points = option_list(line, other, -100, 200, snr_db, MAX_POINTS);
    for (size_t i = 0; i < n_points; i++) {
        snr_db[i] -= experiment->axis_offset_db;
    }
    return n_points;
}

static void write_point(struct report *report, const struct experiment *experiment,
                        const struct point *point)
{
    const interval range = point_interval(point);
    double values[MAX_REPORT_COLUMNS] = {point->snr_db,
                                         (double)point->total.blocks,
                                         (double)point->total.errors,
                                         point_bler(point),
                                         range.low,
                                         range.high};
    double own[MAX_COLUMNS] = {0};
    experiment->fill_columns(experiment->settings, point->snr_db, &point->total, own);
    for (size_t i = 0, column = COMMON_COLUMNS; i < MAX_COLUMNS; i++) {
        if (experiment->columns[i] != NULL) {
            values[column++] = own[i];
        }
    }
    report_row(report, values);
}

int run_sweep(command_line *line, const struct experiment *experiment)
{
    const long n_processors = sysconf(_SC_NPROCESSORS_ONLN);
    const unsigned n_threads = option_unsigned(line, "--threads", 1, MAX_THREADS,
                                               n_processors > 0 ? (unsigned)n_processors : 1);
    const uint64_t max_blocks = option_count(line, "--blocks", 1, MAX_BLOCKS, 1000);
    const uint64_t max_errors = option_count(line, "--errors", 0, MAX_BLOCKS, 0);
    const uint64_t seed = option_count(line, "--seed", 0, UINT64_MAX, 1);
    double snr_db[MAX_POINTS];
    const size_t n_points = read_points(line, experiment, snr_db);
    struct report report = {
        .columns = {"snr_db", "blocks", "block_errors", "bler", "bler_lo", "bler_hi"},
        .n_columns = COMMON_COLUMNS};
    for (size_t i = 0; i < MAX_COLUMNS; i++) {
        if (experiment->columns[i] != NULL) {
            report.columns[report.n_columns++] = experiment->columns[i];
        }
    }
    report_read_options(line, &report);
    options_finish(line);

    struct pool *const pool = pool_create(experiment, n_threads);
    report_begin(line, &report);
    for (size_t i = 0; i < n_points; i++) {
        const uint64_t n_drops = (max_blocks - 1) / experiment->drop_blocks + 1;
        running_point running = {
            .point.snr_db = snr_db[i],
            .max_blocks = max_blocks,
            .max_errors = max_errors,
            .shows_progress = isatty(STDERR_FILENO),
        };
        pool_run(pool, (struct batch){snr_db[i], seed, max_blocks, 0, n_drops}, count_drop,
                 &running);
        if (running.shows_progress) {
            fputs("\r\033[K", stderr);
        }
        write_point(&report, experiment, &running.point);
    }
    report_end(&report);
    pool_destroy(pool);
    return 0;
}
