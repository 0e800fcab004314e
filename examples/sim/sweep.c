/* The Monte-Carlo runner: which points to simulate, and when each is done. */
#include "common/clock.h"
#include "common/safe_file.h"
#include "sim/checkpoint.h"
#include "sim/cluster.h"
#include "sim/plot.h"
#include "sim/search.h"
#include "sim/throughput.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_BLOCKS UINT64_C(10000000000000)
#define SECONDS_PER_SAVE 2.0
#define SECONDS_PER_PROGRESS 0.2

enum {
    MAX_POINTS = 1000,
    MAX_THREADS = 1024,
    COMMON_COLUMNS = 6,
    MIN_DROPS_TO_JUDGE = 5,
    MIN_ERRORS_AT_TARGET = 5
};
_Static_assert(COMMON_COLUMNS + MAX_COLUMNS + THROUGHPUT_COLUMNS <= MAX_REPORT_COLUMNS,
               "a row must hold every column");

const option sweep_options[] = {
    HEADING("Points and stopping rules"),
    {"--snr", "LIST", "Es/N0 in dB, as 0,2,4 or START:STEP:STOP; with a target, where to start"},
    {"--blocks", "N", "most blocks per point; default 1000, or more for a low target"},
    {"--errors", "N", "end a point at this many block errors; default 0, never"},
    {"--width", "R", "end a point when its 95% interval is at most this share of its BLER"},
    {"--bler-floor", "P", "end the sweep after a point below this BLER"},
    {"--target-bler", "P", "search for the SNR with this BLER"},
    {"--target-throughput", "F", "the same, for a share of the blocks that arrive"},
    {"--seed", "N", "default 1"},
    {"--threads", "N", "default one per processor, or 1 under MPI; the counts do not depend on it"},
    HEADING("Output"),
    {"--resume", NULL,
     "go on with the run in the --csv file, or extend it; alone, with its options"},
    {"--plot", "FILE",
     "also draw the BLER, or the throughput of --adapt, as .svg, .png or .pdf; needs gnuplot"},
    NEEDS("--bler-floor", "a sweep of --snr, without --target-bler or --target-throughput"),
    {NULL, NULL, NULL},
};

typedef struct sweep {
    const struct experiment *experiment;
    uint64_t max_blocks, max_errors, seed;
    double width, floor, target;
    const char *points_option;
    double snr_db[MAX_POINTS];
    size_t n_points, n_points_left;
    struct pool *pool;
    struct report report;
    struct checkpoint state;
    bool warned_of_drops;

    /* The point that is running. */
    struct saved_point *current;
    bool roughly;
    uint64_t first_drop;
    double started, next_save, next_progress;
} sweep;

static volatile sig_atomic_t stop_signal;

static void request_stop(int signal_number)
{
    stop_signal = signal_number;
}

static void fill_row(const sweep *self, const struct point *point, double *values)
{
    const struct experiment *const experiment = self->experiment;
    const interval range = point_interval(point);
    const double common[COMMON_COLUMNS] = {point->snr_db,
                                           (double)point->total.blocks,
                                           (double)point->total.errors,
                                           point_bler(point),
                                           range.low,
                                           range.high};
    double own[MAX_COLUMNS] = {0};
    memcpy(values, common, sizeof common);
    experiment->fill_columns(experiment->settings, point->snr_db, &point->total, own);
    size_t column = COMMON_COLUMNS;
    for (size_t i = 0; i < MAX_COLUMNS; i++) {
        if (experiment->columns[i] != NULL) {
            values[column++] = own[i];
        }
    }
    if (experiment->data.n_prb > 0) {
        fill_point_throughput(&experiment->data, point, values + column);
    }
}

/* One row for every point with any blocks, finished or not. */
static void fill_rows(sweep *self)
{
    self->report.n_rows = 0;
    for (size_t i = 0; i < self->state.n_points; i++) {
        const struct point point = point_so_far(&self->state.points[i]);
        if (point.total.blocks > 0) {
            fill_row(self, &point, self->report.rows[self->report.n_rows++]);
        }
    }
}

static void save(sweep *self)
{
    fill_rows(self);
    report_save(&self->report);
    self->next_save = seconds_now() + SECONDS_PER_SAVE;
}

/* The blocks after which the stopping rules would end a point at the search's target. */
static double blocks_at_target(const sweep *self)
{
    const double by_errors = self->max_errors > 0 ? (double)self->max_errors : INFINITY;
    /* A 95% interval is about four standard deviations wide. */
    const double by_width = self->width > 0 ? pow(4 / self->width, 2) : INFINITY;
    return fmin((double)self->max_blocks, fmin(by_errors, by_width) / self->target);
}

static bool is_settled(const sweep *self, const struct point *point)
{
    if (self->max_errors > 0 && point->total.errors >= self->max_errors) {
        return true;
    }
    if (self->roughly &&
        is_rough_point_done(point, self->target,
                            (double)point->total.blocks / blocks_at_target(self))) {
        return true;
    }
    if (point->n_drops < MIN_DROPS_TO_JUDGE || self->width == 0) {
        return false;
    }
    const interval range = point_interval(point);
    return range.high - range.low <= self->width * point_bler(point);
}

/* Once in a run, as its points are mostly alike in this. */
static void warn_of_few_drops(sweep *self, const struct point *point)
{
    if (point->n_drops >= ENOUGH_DROPS || self->roughly || self->warned_of_drops) {
        return;
    }
    const bool ended_early = is_settled(self, &self->current->whole);
    warn("the point at %g dB has only %" PRIu64 " independent drop%s, so its values are rough; "
         "--blocks %" PRIu64 "%s would give %d",
         point->snr_db, point->n_drops, point->n_drops == 1 ? "" : "s",
         ENOUGH_DROPS * self->experiment->drop_blocks,
         ended_early ? ", without --errors or --width," : "", ENOUGH_DROPS);
    self->warned_of_drops = true;
}

static void show_progress(sweep *self)
{
    const struct point *const point = &self->current->whole;
    const double blocks = (double)point->total.blocks;
    const double drops_done = (double)(point->n_drops - self->first_drop);
    const double seconds_per_block =
        (seconds_now() - self->started) / drops_done * (double)point->n_drops / blocks;
    double needed = (double)self->max_blocks;
    if (self->max_errors > 0 && point->total.errors > 0) {
        needed = fmin(needed, (double)self->max_errors / point_bler(point));
    }
    const double left = fmax(needed - blocks, 0) * seconds_per_block;
    fprintf(stderr, "\r%g dB: %" PRIu64 " blocks, %" PRIu64 " errors; about %.0f s left",
            point->snr_db, point->total.blocks, point->total.errors, left);
    if (self->n_points_left > 0) {
        fprintf(stderr, ", and up to %.0f s in all",
                left + (double)self->n_points_left * (double)self->max_blocks * seconds_per_block);
    }
    fputs("\033[K", stderr);
}

static bool count_drop(void *context, const struct counts *drop_counts)
{
    sweep *const self = context;
    struct point *const whole = &self->current->whole;
    if ((whole->n_drops + 1) * self->experiment->drop_blocks > self->max_blocks) {
        self->current->short_drop = *drop_counts;
        return false;
    }
    self->current->short_drop = (struct counts){0};
    point_add(whole, drop_counts);
    const double now = seconds_now();
    if (now > self->next_save) {
        save(self);
    }
    if (now > self->next_progress) {
        self->next_progress = now + SECONDS_PER_PROGRESS;
        show_progress(self);
    }
    return stop_signal == 0 && !is_settled(self, whole);
}

static struct point run_point(void *context, double snr_db, bool roughly)
{
    sweep *const self = context;
    const uint64_t per_drop = self->experiment->drop_blocks;
    self->current = checkpoint_point(&self->state, snr_db);
    self->roughly = roughly;
    self->first_drop = self->current->whole.n_drops;
    self->started = seconds_now();
    self->next_progress = isatty(STDERR_FILENO) ? self->started : INFINITY;
    const uint64_t n_done = self->first_drop * per_drop + self->current->short_drop.blocks;
    if (n_done < self->max_blocks && !is_settled(self, &self->current->whole)) {
        checkpoint_go_on(&self->state, self->current);
        cluster_run(self->pool,
                    (struct batch){snr_db, self->seed, self->max_blocks, self->first_drop,
                                   (self->max_blocks - 1) / per_drop + 1},
                    count_drop, self);
        save(self);
    }
    if (isatty(STDERR_FILENO)) {
        fputs("\r\033[K", stderr);
    }
    if (stop_signal != 0) {
        warn("interrupted%s", report_is_saved(&self->report) ? "; add --resume to go on" : "");
        cluster_stop();
        _Exit(128 + stop_signal);
    }
    const struct point point = point_so_far(self->current);
    warn_of_few_drops(self, &point);
    return point;
}

static void run_list(sweep *self)
{
    for (size_t i = 0; i < self->n_points; i++) {
        report_values values;
        self->n_points_left = self->n_points - 1 - i;
        const struct point point = run_point(self, self->snr_db[i], false);
        fill_row(self, &point, values);
        report_show(&self->report, values);
        if (point_bler(&point) < self->floor) {
            return;
        }
    }
}

static int by_snr(const void *a, const void *b)
{
    const double difference = ((const struct saved_point *)a)->whole.snr_db -
                              ((const struct saved_point *)b)->whole.snr_db;
    return (difference > 0) - (difference < 0);
}

/* Returns the exit status. The verdict is a comment after the rows. */
static int run_search(sweep *self)
{
    if (self->target * (double)self->max_blocks < MIN_ERRORS_AT_TARGET) {
        warn("--blocks leaves fewer than %d errors at the target, so the result and its range are "
             "unreliable",
             MIN_ERRORS_AT_TARGET);
    }
    const crossing found = find_crossing(self->target, self->snr_db[0], run_point, self);
    qsort(self->state.points, self->state.n_points, sizeof *self->state.points, by_snr);
    if (found.found) {
        snprintf(self->report.footer, sizeof self->report.footer,
                 "# target: bler %g at snr_db %.3f between %.3f and %.3f\n", self->target,
                 found.snr_db, found.range.low, found.range.high);
    }
    save(self);
    for (size_t row = 0; row < self->report.n_rows; row++) {
        report_show(&self->report, self->report.rows[row]);
    }
    if (!found.found) {
        warn("the BLER does not cross %g between %g and %g dB", self->target, self->snr_db[0],
             found.snr_db);
    } else if (!found.is_bounded) {
        warn("the BLER does not fall measurably near %g dB, so the range is only that of the last "
             "points; give more --blocks",
             found.snr_db);
    }
    return !found.found;
}

static void draw(sweep *self, const plot *wanted)
{
    const struct report *const report = &self->report;
    const double offset_db =
        strcmp(wanted->x_column, "snr_db") != 0 ? self->experiment->axis_offset_db : 0;
    const size_t y = report_column(report, wanted->y_column, "");
    const size_t low = report_column(report, wanted->y_column, "_lo");
    const size_t high = report_column(report, wanted->y_column, "_hi");
    curve one = {report->label != NULL ? report->label : self->state.line->argv[1],
                 allocate(self->state.n_points, sizeof *one.points), 0};
    fill_rows(self);
    for (; one.n_points < report->n_rows; one.n_points++) {
        const double *const row = report->rows[one.n_points];
        one.points[one.n_points] = (curve_point){row[0] + offset_db, row[y], row[low], row[high]};
    }
    plot_draw(wanted, &one, 1);
    free(one.points);
}

/* START:STOP:STEP is the order of Python and NumPy. Read as ours, it gives one point. */
static void warn_of_swapped_range(const char *name, const char *list)
{
    for (const char *item = list; item != NULL; item = strchr(item + 1, ',')) {
        char *end = NULL;
        const double start = strtod(item + (*item == ','), &end);
        const double step = *end == ':' ? strtod(end + 1, &end) : NAN;
        const double stop = *end == ':' ? strtod(end + 1, &end) : NAN;
        if (stop != start && fabs(stop - start) < fabs(step) - 1e-9) {
            warn("%s %g:%g:%g is the one point %g, as a range is START:STEP:STOP; did you mean "
                 "%g:%g:%g?",
                 name, start, step, stop, start, start, stop, step);
        }
    }
}

static void read_points(command_line *line, sweep *self)
{
    const char *const other = self->experiment->axis_option;
    const bool on_other = other != NULL && option_given(line, other);
    if (on_other) {
        options_exclude(line, "--snr", other);
    } else if (self->target > 0) {
        options_assume(line, "--snr", "0", "--snr");
    }
    const char *const name = on_other ? other : "--snr";
    option_require(line, name, "to say which points to simulate, such as 0:2:10");
    const double reach_db = self->target > 0 ? 40 : 0;
    self->n_points =
        option_list(line, name, -100 + reach_db, 200 - 2 * reach_db, self->snr_db, MAX_POINTS);
    self->points_option = name;
    for (size_t i = 0; on_other && i < self->n_points; i++) {
        self->snr_db[i] -= self->experiment->axis_offset_db;
    }
}

static void read_sweep(command_line *line, sweep *self)
{
    static const char *const common[COMMON_COLUMNS] = {"snr_db", "blocks",  "block_errors",
                                                       "bler",   "bler_lo", "bler_hi"};
    struct report *const report = &self->report;
    options_exclude(line, "--target-bler", "--target-throughput");
    self->target = option_number(line, "--target-bler", 1e-9, 0.99,
                                 1 - option_number(line, "--target-throughput", 0.01, 1 - 1e-9, 1));
    self->floor = self->target > 0 ? 0 : option_number(line, "--bler-floor", 0, 1, 0);
    self->width = option_number(line, "--width", 1e-6, 10, 0);
    /* A search needs enough errors at its target to tell the two sides apart. */
    self->max_blocks =
        option_count(line, "--blocks", 1, MAX_BLOCKS,
                     self->target > 0 ? (uint64_t)fmax(100 / self->target, 1000) : 1000);
    self->max_errors = option_count(line, "--errors", 0, MAX_BLOCKS, 0);
    self->seed = option_count(line, "--seed", 0, UINT64_MAX, 1);
    read_points(line, self);
    memcpy(report->columns, common, sizeof common);
    report->n_columns = COMMON_COLUMNS;
    for (size_t i = 0; i < MAX_COLUMNS; i++) {
        if (self->experiment->columns[i] != NULL) {
            report->columns[report->n_columns++] = self->experiment->columns[i];
        }
    }
    for (size_t i = 0; self->experiment->data.n_prb > 0 && i < THROUGHPUT_COLUMNS; i++) {
        report->columns[report->n_columns++] = throughput_columns[i];
    }
    report_read_options(line, report);
    report->write_notes = checkpoint_write;
    report->context = &self->state;
    self->state.line = line;
}

static void explain_unknown_values(const struct report *report)
{
    for (size_t row = 0; row < report->n_rows; row++) {
        for (size_t i = 0; i < report->n_columns; i++) {
            if (isnan(report->rows[row][i])) {
                warn("%s is nan at %g dB, like every column that the point's release did not count",
                     report->columns[i], report->rows[row][0]);
                return;
            }
        }
    }
}

/* The leader's part. Returns the exit status. */
static int lead(sweep *self, const plot *picture, bool resumes)
{
    struct report *const report = &self->report;
    if (resumes && access(report->path, F_OK) == 0) {
        checkpoint_read(&self->state, report->path);
        report->overwrite = true;
    }
    if (picture->path != NULL) {
        plot_prepare(picture, report->overwrite);
    }
    report->rows = allocate(MAX_REPORT_ROWS, sizeof *report->rows);
    fill_rows(self);
    report_begin(self->state.line, report);
    explain_unknown_values(report);
    /* A second signal is not caught. */
    const struct sigaction stopping = {.sa_handler = request_stop,
                                       .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &stopping, NULL);
    sigaction(SIGTERM, &stopping, NULL);
    self->next_save = seconds_now() + SECONDS_PER_SAVE;
    int status = 0;
    if (self->target > 0) {
        status = run_search(self);
    } else {
        run_list(self);
    }
    if (picture->path != NULL) {
        draw(self, picture);
    }
    report_end(report);
    return status;
}

int run_sweep(command_line *line, const struct experiment *experiment)
{
    sweep *const self = allocate(1, sizeof *self);
    self->experiment = experiment;
    read_sweep(line, self);
    const long n_processors = sysconf(_SC_NPROCESSORS_ONLN);
    const unsigned n_threads =
        option_unsigned(line, "--threads", 1, MAX_THREADS,
                        n_processors > 0 && !cluster_is_launched() ? (unsigned)n_processors : 1);
    const bool on_ebn0 =
        experiment->axis_option != NULL && option_given(line, experiment->axis_option);
    const plot picture = {option_text(line, "--plot", NULL), NULL, on_ebn0 ? "ebn0_db" : "snr_db",
                          usual_y_column(experiment->data.adapted_peak_bits > 0)};
    const bool resumes = option_switch(line, "--resume");
    const char *const path = self->report.path;
    options_exclude(line, "--resume", "--overwrite");
    if (resumes && (path == NULL || is_stream(path))) {
        fail("--resume needs --csv with the run's file");
    }
    refuse_same_file("--csv", path, "--plot", picture.path);
    options_finish(line);
    if (cluster_is_leader()) {
        warn_of_swapped_range(self->points_option, option_text(line, self->points_option, NULL));
    }

    self->pool = pool_create(experiment, n_threads);
    cluster_start(self->pool, line);
    const int status = cluster_is_leader() ? lead(self, &picture, resumes) : 0;
    cluster_stop();
    pool_destroy(self->pool);
    free(self);
    return status;
}
