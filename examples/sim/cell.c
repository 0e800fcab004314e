/* ltea-sim cell: the most that one cell can carry, with its users sharing a 20 MHz carrier. */
#include "common/catalogue.h"
#include "common/refusal.h"
#include "sim/report.h"
#include "sim/scenarios.h"
#include "sim/throughput.h"

#include <lteaphy/lteaphy.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_PRB = 100,
    WIDTH = N_PRB * LTEA_PRB_SUBCARRIERS,
    N_ELEMENTS = 14 * WIDTH,
    MAX_CELL_USERS = 256,
    MAX_COUNTS = 64,
    OWN_COLUMNS = 3
};

#define MIN_DISTANCE_M 15.0

/* Over the drops. */
typedef struct cell_sums {
    double efficiency, squared_efficiency, fairness;
} cell_sums;

typedef struct cell {
    ltea_waveform waveform;
    ltea_scheduler scheduler;
    ltea_channel_config fading;
    double radius_m, shadowing_db, window;
    double budget_db; /* The SNR before path loss, with all the power on one subcarrier. */
    unsigned n_subframes;

    size_t n_users;
    ltea_random *random;
    ltea_channel *channels[MAX_CELL_USERS];
    float mean_snr[MAX_CELL_USERS], averages[MAX_CELL_USERS], served[MAX_CELL_USERS];
    float snr[MAX_CELL_USERS][WIDTH], metrics[MAX_CELL_USERS * N_PRB];
    ltea_cf32 response[N_ELEMENTS];
} cell;

static void place_users(cell *self, uint64_t seed, uint64_t drop)
{
    check(ltea_random_reset(self->random, seed, drop));
    for (size_t user = 0; user < self->n_users; user++) {
        float area = 0;
        ltea_cf32 shadow;
        check(ltea_random_uniform(self->random, &area, 1));
        check(ltea_random_gaussian(self->random, 2, &shadow, 1));
        const double inner = MIN_DISTANCE_M * MIN_DISTANCE_M;
        const double distance_km =
            sqrt(inner + area * (self->radius_m * self->radius_m - inner)) / 1000;
        const double loss_db = 128.1 + 37.6 * log10(distance_km) + self->shadowing_db * shadow.re;
        self->mean_snr[user] = (float)pow(10, (self->budget_db - loss_db) / 10);
        self->averages[user] = 0;
        check(ltea_channel_reset(self->channels[user], seed, drop * MAX_CELL_USERS + user));
    }
}

/* A user's power is shared among `n_shares` subcarriers. */
static float rate_of(const cell *self, float *snr, size_t n_snr, double n_shares)
{
    double bits = 0;
    for (size_t k = 0; k < n_snr; k++) {
        snr[k] /= (float)n_shares;
    }
    check(ltea_achievable_rate(self->waveform, snr, n_snr, &bits));
    return (float)bits;
}

/* The metrics assume that each user gets an equal share of the band. */
static void observe_user(cell *self, size_t user, uint32_t subframe)
{
    const double n_shares = fmax((double)WIDTH / (double)self->n_users, LTEA_PRB_SUBCARRIERS);
    float snr[WIDTH];
    check(ltea_channel_response(self->channels[user], subframe, self->response, N_ELEMENTS));
    for (size_t k = 0; k < WIDTH; k++) {
        const ltea_cf32 gain = self->response[k];
        snr[k] = self->snr[user][k] =
            self->mean_snr[user] * (gain.re * gain.re + gain.im * gain.im);
    }
    for (size_t prb = 0; self->scheduler != LTEA_SCHEDULER_BLIND && prb < N_PRB; prb++) {
        self->metrics[user * N_PRB + prb] =
            rate_of(self, snr + prb * LTEA_PRB_SUBCARRIERS, LTEA_PRB_SUBCARRIERS, n_shares);
    }
}

static void run_subframe(cell *self, uint32_t subframe)
{
    const size_t n_metrics = self->n_users * N_PRB;
    unsigned owners[N_PRB];
    for (size_t user = 0; user < self->n_users; user++) {
        observe_user(self, user, subframe);
    }
    check(ltea_fair_metrics(self->metrics, n_metrics, self->averages, self->n_users, self->metrics,
                            n_metrics));
    check(ltea_schedule(self->scheduler, subframe, self->metrics, n_metrics, owners, N_PRB));
    for (size_t user = 0; user < self->n_users; user++) {
        float snr[WIDTH];
        size_t n_owned = 0;
        for (size_t k = 0; k < WIDTH; k++) {
            snr[n_owned] = self->snr[user][k];
            n_owned += owners[k / LTEA_PRB_SUBCARRIERS] == user;
        }
        self->served[user] = rate_of(self, snr, n_owned, (double)n_owned);
    }
    /* Until a window has passed, the average is a plain mean. */
    check(ltea_fair_update(fmin(self->window, subframe + 1), self->served, self->n_users,
                           self->averages, self->n_users));
}

/* Adds the drop's spectral efficiency and Jain's fairness index. A first quarter is not counted. */
static void run_drop(cell *self, cell_sums *sums)
{
    double totals[MAX_CELL_USERS] = {0};
    const uint32_t n_settling = self->n_subframes / 4;
    for (uint32_t subframe = 0; subframe < n_settling + self->n_subframes; subframe++) {
        run_subframe(self, subframe);
        for (size_t user = 0; subframe >= n_settling && user < self->n_users; user++) {
            totals[user] += self->served[user];
        }
    }
    double sum = 0;
    double squares = 1e-300;
    for (size_t user = 0; user < self->n_users; user++) {
        sum += totals[user];
        squares += totals[user] * totals[user];
    }
    const double efficiency = sum / WIDTH / self->n_subframes;
    sums->efficiency += efficiency;
    sums->squared_efficiency += efficiency * efficiency;
    sums->fairness += sum * sum / squares / (double)self->n_users;
}

static void report_cell(struct report *report, size_t n_users, const cell_sums *sums,
                        unsigned n_drops)
{
    report_values row = {(double)n_users, sums->efficiency / n_drops, sums->fairness / n_drops};
    fill_throughput_columns(row[1],
                            mean_interval(sums->efficiency, sums->squared_efficiency, n_drops),
                            WIDTH * LTEA_SUBCARRIER_SPACING_HZ / 1e6, row + OWN_COLUMNS);
    report_row(report, row);
}

static void read_cell(command_line *line, cell *self)
{
    self->waveform = (ltea_waveform)option_choice(line, "--waveform", LTEA_WAVEFORM_SCFDM);
    self->scheduler =
        self->waveform == LTEA_WAVEFORM_OFDM ? LTEA_SCHEDULER_GREEDY : LTEA_SCHEDULER_EXPANSION;
    if (option_choice(line, "--scheduler", 0) == 1) {
        self->scheduler = LTEA_SCHEDULER_BLIND;
    }
    check(ltea_channel_config_init(&self->fading, sizeof self->fading));
    self->fading.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    check_name(line, "--channel",
               ltea_profile_lookup(option_text(line, "--channel", "scmd"), &self->fading.profile));
    if (self->fading.profile != LTEA_PROFILE_AWGN) {
        check(ltea_doppler_hz(option_number(line, "--speed", 0, 1000, 3), 2e9,
                              &self->fading.doppler_hz));
    }
    self->radius_m = option_number(line, "--radius", MIN_DISTANCE_M, 1e5, 250);
    self->shadowing_db = option_number(line, "--shadowing", 0, 20, 8);
    self->window = option_number(line, "--window", 1, 1e6, 100);
    self->budget_db = option_number(line, "--power", -50, 50, 24) -
                      option_number(line, "--noise", -180, -100, -160) -
                      10 * log10(LTEA_SUBCARRIER_SPACING_HZ);
    self->n_subframes = option_unsigned(line, "--subframes", 1, 1000000, 200);
}

static int run(command_line *line)
{
    cell *const self = allocate(1, sizeof *self);
    double counts[MAX_COUNTS];
    read_cell(line, self);
    options_assume(line, "--users", "1,2,5,10,20,40", "--users");
    const size_t n_counts = option_list(line, "--users", 1, MAX_CELL_USERS, counts, MAX_COUNTS);
    const unsigned n_drops = option_unsigned(line, "--drops", 1, 1000000, 20);
    const uint64_t seed = option_count(line, "--seed", 0, UINT64_MAX, 1);
    struct report report = {.columns = {"users", "spectral_efficiency", "fairness"},
                            .n_columns = OWN_COLUMNS + THROUGHPUT_COLUMNS};
    memcpy(report.columns + OWN_COLUMNS, throughput_columns, sizeof throughput_columns);
    report_read_options(line, &report);
    options_finish(line);

    check(ltea_random_create(0, 0, &self->random));
    report_begin(line, &report);
    for (size_t i = 0; i < n_counts; i++) {
        cell_sums sums = {0, 0, 0};
        self->n_users = (size_t)counts[i];
        for (size_t user = 0; user < self->n_users; user++) {
            check(ltea_channel_create(&self->fading, &self->channels[user]));
        }
        for (unsigned drop = 0; drop < n_drops; drop++) {
            place_users(self, seed, drop);
            run_drop(self, &sums);
        }
        for (size_t user = 0; user < self->n_users; user++) {
            ltea_channel_destroy(self->channels[user]);
        }
        report_cell(&report, self->n_users, &sums, n_drops);
    }
    if (n_drops < ENOUGH_DROPS) {
        warn("with only %u drop%s the values are rough; --drops %d would be enough", n_drops,
             n_drops == 1 ? "" : "s", ENOUGH_DROPS);
    }
    report_end(&report);
    ltea_random_destroy(self->random);
    free(self);
    return 0;
}

static const option options[] = {
    HEADING("Users and scheduler"),
    {"--users", "LIST", "how many, up to 256; default 1,2,5,10,20,40"},
    {"--waveform", "scfdm|ofdm", "default scfdm"},
    {"--scheduler", "fair|blind",
     "proportional fair, by expansion or greedy to suit the waveform; default fair"},
    {"--window", "N", "subframes in the fair metric's average; default 100"},
    HEADING("Channel"),
    {"--channel", "NAME", "as for pusch; default scmd"},
    {"--speed", "KMH", "at 2 GHz; default 3"},
    {"--radius", "M", "users are spread evenly from 15 m to here; default 250"},
    {"--shadowing", "DB", "log-normal, on top of a loss of 128.1 + 37.6 log10(km) dB; default 8"},
    {"--power", "DBM", "of each user; default 24"},
    {"--noise", "DBM", "per hertz; default -160"},
    HEADING("Length of the run"),
    {"--subframes", "N", "counted in each drop; default 200"},
    {"--drops", "N", "placements of the users; default 20"},
    {"--seed", "N", "default 1"},
    NEEDS("--speed", "a fading --channel"),
    KNOWN_NAMES("--channel", PROFILE_NAMES),
    {NULL, NULL, NULL},
};

const command cell_scenario = {
    .name = "cell",
    .summary = "The spectral efficiency of a cell with a scheduler, by Shannon rates.",
    .example = "cell --users 1,5,20 --scheduler blind --drops 5",
    .tables = {options, report_options},
    .run = run,
};
