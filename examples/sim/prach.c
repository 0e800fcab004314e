/* ltea-sim prach: missed preambles and false alarms, counted as in TS 36.104, 8.4. */
#include "common/prach_options.h"
#include "sim/experiment.h"
#include "sim/propagation.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A greater timing error is a miss (8.4.2). */
#define AWGN_TOLERANCE_NS 1040
#define FADING_TOLERANCE_NS 2080

enum {
    SILENCES,
    FALSE_ALARMS,
    FOUND,
    MISTIMED,
    SQUARED_ERRORS,
    WITH_OTHERS
};

typedef struct settings {
    prach_link link;
    ltea_prach_layout layout;
    propagation_settings propagation;
    unsigned preamble;
    double path_ns, tolerance_ns; /* The strongest path's delay, and the error allowed around it. */
    float occupancy;              /* The preamble's share of six resource blocks. */
    bool counts_false_alarms;
} settings;

typedef struct worker {
    const settings *settings;
    propagation air;
    ltea_random *random;
    ltea_prach_detector *detector;
    ltea_cf32 *sent, *received;
    size_t n_sent, n_received;
} worker;

static void *create_worker(const void *given)
{
    const settings *const cell = given;
    worker *const self = allocate(1, sizeof *self);
    self->settings = cell;
    self->air = propagation_create(&cell->propagation);
    self->n_sent = cell->layout.n_samples;
    self->n_received = cell->link.config.n_rx * self->n_sent;
    self->sent = allocate(self->n_sent, sizeof *self->sent);
    self->received = allocate(self->n_received, sizeof *self->received);
    check(ltea_random_create(0, 0, &self->random));
    check(ltea_prach_detector_create(&cell->link.config, &self->detector));
    ltea_prach_transmitter *transmitter = NULL;
    check(ltea_prach_transmitter_create(&cell->link.config, &transmitter));
    check(ltea_prach_transmit(transmitter, cell->preamble, cell->link.prb_start, self->sent,
                              self->n_sent));
    ltea_prach_transmitter_destroy(transmitter);
    return self;
}

static void destroy_worker(void *state)
{
    worker *const self = state;
    propagation_destroy(&self->air);
    ltea_random_destroy(self->random);
    ltea_prach_detector_destroy(self->detector);
    free(self->sent);
    free(self->received);
    free(self);
}

static ltea_prach_result detect(worker *self)
{
    ltea_prach_result result;
    check(ltea_prach_result_init(&result, sizeof result));
    check(ltea_prach_detect(self->detector, self->settings->link.prb_start, self->received,
                            self->n_received, &result));
    return result;
}

/* An occasion is an error unless it gives the preamble, on time, and no other. */
static void count_sent(const worker *self, const ltea_prach_result *result, struct counts *counts)
{
    const settings *const cell = self->settings;
    bool is_on_time = false;
    bool has_others = false;
    for (size_t i = 0; i < result->n_preambles; i++) {
        if (result->preamble[i] != cell->preamble) {
            has_others = true;
            continue;
        }
        const double error_ns =
            result->delay_ns[i] - cell->path_ns - propagation_delay_ns(&self->air, 0);
        is_on_time = fabs(error_ns) <= cell->tolerance_ns;
        counts->sums[FOUND]++;
        counts->sums[MISTIMED] += !is_on_time;
        counts->sums[SQUARED_ERRORS] += error_ns * error_ns;
    }
    counts->blocks++;
    counts->errors += !is_on_time || has_others;
    counts->sums[WITH_OTHERS] += has_others;
}

static void run_drop(void *state, const struct drop *drop, struct counts *counts)
{
    worker *const self = state;
    const float noise_variance = drop->noise_variance * self->settings->occupancy;
    propagation_reset(&self->air, drop->seed, drop->stream);
    check(ltea_channel_apply(self->air.channel, noise_variance, self->sent, self->n_sent,
                             self->received, self->n_received));
    const ltea_prach_result result = detect(self);
    count_sent(self, &result, counts);
    if (self->settings->counts_false_alarms) {
        check(ltea_random_reset(self->random, drop->seed, drop->stream));
        check(ltea_random_gaussian(self->random, noise_variance, self->received, self->n_received));
        counts->sums[SILENCES]++;
        counts->sums[FALSE_ALARMS] += detect(self).n_preambles > 0;
    }
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    (void)given;
    (void)snr_db;
    values[0] = ratio(total->sums[FALSE_ALARMS], total->sums[SILENCES]);
    values[1] = ratio(total->sums[WITH_OTHERS], (double)total->blocks);
    values[2] = ratio(total->sums[MISTIMED], (double)total->blocks);
    values[3] = sqrt(ratio(total->sums[SQUARED_ERRORS], total->sums[FOUND]));
}

/* The mean delay of the paths that have the highest power: 310 ns in ETU. */
static double strongest_path_ns(const ltea_channel_config *channel)
{
    double delays_ns[LTEA_MAX_PATHS];
    double powers_db[LTEA_MAX_PATHS];
    size_t n_paths = channel->n_paths;
    if (channel->profile == LTEA_PROFILE_CUSTOM) {
        memcpy(delays_ns, channel->delays_ns, n_paths * sizeof *delays_ns);
        memcpy(powers_db, channel->powers_db, n_paths * sizeof *powers_db);
    } else {
        check(ltea_profile_paths(channel->profile, delays_ns, COUNT(delays_ns), powers_db,
                                 COUNT(powers_db), &n_paths));
    }
    double highest_db = -INFINITY;
    for (size_t i = 0; i < n_paths; i++) {
        highest_db = fmax(highest_db, powers_db[i]);
    }
    double sum_ns = 0;
    unsigned count = 0;
    for (size_t i = 0; i < n_paths; i++) {
        sum_ns += powers_db[i] == highest_db ? delays_ns[i] : 0;
        count += powers_db[i] == highest_db;
    }
    return ratio(sum_ns, count);
}

static void read_channel(command_line *line, settings *cell)
{
    const ltea_channel_config *const channel = &cell->propagation.channel;
    cell->propagation = read_channel_options(line, cell->link.config.bandwidth, LTEA_CP_NORMAL, 1);
    if (channel->fading == LTEA_FADING_IID ||
        (option_given(line, "--domain") && !cell->propagation.on_samples)) {
        fail("a preamble has no resource grid, so --channel iid and --domain frequency do not "
             "apply");
    }
    cell->link.config.n_rx = channel->n_rx;
    cell->path_ns = strongest_path_ns(channel);
    cell->tolerance_ns =
        channel->profile == LTEA_PROFILE_AWGN ? AWGN_TOLERANCE_NS : FADING_TOLERANCE_NS;
}

static int run(command_line *line)
{
    settings cell = {.link = read_prach_link(line)};
    cell.preamble = read_preamble(line, &cell.link);
    read_prach_false_alarm(line, &cell.link);
    read_channel(line, &cell);
    cell.counts_false_alarms = option_choice(line, "--noise-occasions", 0) == 0;
    cell.layout = prach_layout_of(&cell.link.config);
    cell.occupancy = cell.link.config.format == 4 ? 139.0F / 144 : 839.0F / 864;
    const double offset_ns = cell.propagation.channel.timing_offset_ns;
    if (offset_ns < cell.layout.min_delay_ns || offset_ns > cell.layout.max_delay_ns) {
        warn("--timing-offset is outside the preamble's zone, %.0f to %.0f ns; see --zone-config",
             cell.layout.min_delay_ns, cell.layout.max_delay_ns);
    }
    return run_sweep(line, &(struct experiment){
                               .settings = &cell,
                               .drop_blocks = 1,
                               .columns = {cell.counts_false_alarms ? "false_alarm" : NULL,
                                           "wrong_preamble", "wrong_timing", "timing_rms_ns"},
                               .create_worker = create_worker,
                               .destroy_worker = destroy_worker,
                               .run_drop = run_drop,
                               .fill_columns = fill_columns,
                           });
}

static const option options[] = {
    HEADING("Receiver"),
    PREAMBLE_OPTION,
    PRACH_FALSE_ALARM_OPTION,
    {"--noise-occasions", "on|off",
     "count false alarms on as many occasions of noise alone; default on"},
    {NULL, NULL, NULL},
};

const command prach_scenario = {
    .name = "prach",
    .summary = "Random access: missed preambles and false alarms, by the SNR in 1.08 MHz.",
    .example = "prach --format 0 --rx 2 --channel etu --doppler 70 --snr -16:2:-8 --blocks 5000",
    .tables = {prach_options, options, channel_options, sweep_options, report_options},
    .run = run,
};
