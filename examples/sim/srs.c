/* ltea-sim srs: how well the first user's channel, timing and SNR are measured. */
#include "common/srs_options.h"
#include "sim/antennas.h"
#include "sim/experiment.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <lteaphy/random.h>

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHANNEL_ERROR,
    CHANNEL_POWER,
    SQUARED_TIMING_ERROR,
    MEASURED_SNR,
    FALSE_ALARMS
};

/* Drops take this many successive soundings in turn: the hops of the longest pattern. */
enum {
    N_TIMES = 24
};

typedef struct settings {
    srs_link link;
    propagation_settings first, others;
    antenna_arrays antennas;
    double others_gains_db[LTEA_MAX_TX];
    uint64_t times[N_TIMES];
    bool knows_noise;
} settings;

typedef struct worker {
    const settings *settings;
    propagation first, others; /* The other users pass through `others` in turn. */
    ltea_srs_receiver *receiver;
    ltea_random *random;
    ltea_cf32 *grid;    /* [rx][symbol][subcarrier]: all that arrives. */
    ltea_cf32 *channel; /* [rx][port][subcarrier] */
} worker;

static void *create_worker(const void *given)
{
    worker *const self = allocate(1, sizeof *self);
    self->settings = given;
    self->first = propagation_create(&self->settings->first);
    self->others = propagation_create(&self->settings->others);
    check(ltea_srs_receiver_create(&self->settings->link.config, &self->receiver));
    check(ltea_random_create(0, 0, &self->random));
    self->grid = allocate(self->first.n_grid, sizeof *self->grid);
    self->channel = allocate(self->first.n_response, sizeof *self->channel);
    return self;
}

static void destroy_worker(void *state)
{
    worker *const self = state;
    propagation_destroy(&self->first);
    propagation_destroy(&self->others);
    ltea_srs_receiver_destroy(self->receiver);
    ltea_random_destroy(self->random);
    free(self->grid);
    free(self->channel);
    free(self);
}

/* Adds one user's signal to `grid`. */
static void send(worker *self, const struct drop *drop, unsigned user, uint64_t time)
{
    const srs_link *const link = &self->settings->link;
    propagation *const way = user == 0 ? &self->first : &self->others;
    propagation_reset(way, seed_of_user(drop, user), drop->stream);
    memset(way->sent_grid, 0, way->n_sent_grid * sizeof *way->sent_grid);
    check(ltea_srs_map(&link->config, &link->users[user], frame_at(time), subframe_at(time),
                       way->sent_grid, way->n_sent_grid));
    propagate(way, 0);
    propagation_demodulate(way);
    add_signal(way->grid, self->grid, way->n_grid);
}

static ltea_srs_result receive(worker *self, const struct drop *drop, uint64_t time)
{
    float noise[LTEA_MAX_RX];
    ltea_srs_knowledge known;
    check(ltea_srs_knowledge_init(&known, sizeof known));
    known.noise = noise;
    known.n_noise = self->settings->link.config.n_rx;
    for (size_t rx = 0; rx < LTEA_MAX_RX; rx++) {
        noise[rx] = drop->noise_variance;
    }
    const ltea_srs_user *users[MAX_SRS_USERS];
    list_users(&self->settings->link, users);
    ltea_srs_result result;
    check(ltea_srs_result_init(&result, sizeof result));
    check(ltea_srs_receive_grid(self->receiver, users, self->settings->link.n_users, frame_at(time),
                                subframe_at(time), self->grid, self->first.n_grid,
                                self->settings->knows_noise ? &known : NULL));
    check(ltea_srs_user_result(self->receiver, 0, &result));
    return result;
}

static double complex widen(ltea_cf32 value)
{
    return (double)value.re + I * (double)value.im;
}

/*
 * Compares the channel of the latest sounding with the truth. Returns the true mean delay, which is
 * the slope of the true phase.
 */
static double compare_channel(worker *self, const ltea_srs_placement *place, struct counts *counts)
{
    const ltea_numerology *const carrier = &self->first.carrier;
    const size_t last = place->n_symbols - 1;
    const size_t width = (size_t)place->n_prb * LTEA_PRB_SUBCARRIERS;
    check(ltea_srs_user_channel(self->receiver, 0, place->prb_start[last], place->n_prb,
                                self->channel, self->first.n_response));
    propagation_reveal(&self->first);
    double complex turn = 0;
    for (size_t pair = 0; pair < self->first.n_response / carrier->n_elements; pair++) {
        const ltea_cf32 *const truth = self->first.response + pair * carrier->n_elements +
                                       place->symbol[last] * carrier->n_subcarriers +
                                       place->prb_start[last] * LTEA_PRB_SUBCARRIERS;
        for (size_t k = 0; k < width; k++) {
            const double complex gain = widen(truth[k]);
            const double complex error = widen(self->channel[pair * width + k]) - gain;
            counts->sums[CHANNEL_ERROR] += creal(error * conj(error));
            counts->sums[CHANNEL_POWER] += creal(gain * conj(gain));
            turn += k > 0 ? widen(truth[k - 1]) * conj(gain) : 0;
        }
    }
    return 1e9 * carg(turn) / (2 * M_PI * LTEA_SUBCARRIER_SPACING_HZ);
}

/* The subframe is received twice: before the first user is added, which tests for false alarms. */
static void run_drop(void *state, const struct drop *drop, struct counts *counts)
{
    worker *const self = state;
    const srs_link *const link = &self->settings->link;
    const uint64_t time = self->settings->times[drop->number % N_TIMES];
    const ltea_srs_placement place = placement_at(&link->config, link->users, time);
    const ltea_numerology *const carrier = &self->first.carrier;
    check(ltea_random_reset(self->random, drop->seed, drop->stream));
    memset(self->grid, 0, self->first.n_grid * sizeof *self->grid);
    for (size_t i = 0; i < link->config.n_rx * place.n_symbols; i++) {
        ltea_cf32 *const symbol = self->grid + i / place.n_symbols * carrier->n_elements +
                                  place.symbol[i % place.n_symbols] * carrier->n_subcarriers;
        check(ltea_random_add_noise(self->random, drop->noise_variance, symbol,
                                    carrier->n_subcarriers));
    }
    for (unsigned user = 1; user < link->n_users; user++) {
        send(self, drop, user, time);
    }
    counts->sums[FALSE_ALARMS] += receive(self, drop, time).detected;
    send(self, drop, 0, time);
    const ltea_srs_result result = receive(self, drop, time);
    const double error_ns = result.timing_offset_ns - compare_channel(self, &place, counts);
    counts->blocks++;
    counts->errors += !result.detected;
    counts->sums[SQUARED_TIMING_ERROR] += result.detected ? error_ns * error_ns : 0;
    counts->sums[MEASURED_SNR] += pow(10, result.snr_db / 10);
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    (void)given;
    (void)snr_db;
    const double *const sums = total->sums;
    const double n_blocks = (double)total->blocks;
    values[0] = sums[FALSE_ALARMS] / n_blocks;
    values[1] = 10 * log10(sums[CHANNEL_ERROR] / sums[CHANNEL_POWER]);
    values[2] = sqrt(ratio(sums[SQUARED_TIMING_ERROR], n_blocks - (double)total->errors));
    values[3] = 10 * log10(sums[MEASURED_SNR] / n_blocks);
}

static void read_others(command_line *line, settings *cell)
{
    ltea_channel_config *const channel = &cell->others.channel;
    cell->others = cell->first;
    if (cell->link.n_users == 1) {
        return;
    }
    const double weaker_db = option_number(line, "--power-imbalance", -60, 60, 0);
    for (size_t tx = 0; tx < channel->n_tx; tx++) {
        cell->others_gains_db[tx] = cell->antennas.tx_gains_db[tx] - weaker_db;
    }
    channel->tx_gains_db = cell->others_gains_db;
    channel->n_tx_gains = channel->n_tx;
}

static int run(command_line *line)
{
    settings cell = {.link = read_srs_link(line, 1U << option_choice(line, "--tx", 0))};
    ltea_srs_config *const config = &cell.link.config;
    cell.first =
        read_propagation(line, config->bandwidth, config->cyclic_prefix, cell.link.users->n_ports);
    read_antennas(line, &cell.first.channel, &cell.antennas);
    read_others(line, &cell);
    config->n_rx = cell.first.channel.n_rx;
    config->false_alarm = option_number(line, "--false-alarm", 1e-30, 1, config->false_alarm);
    cell.knows_noise = option_choice(line, "--noise", 0) == 1;
    for (size_t i = 0; i < N_TIMES; i++) {
        cell.times[i] = next_sounding(&cell.link, i > 0 ? cell.times[i - 1] + 1 : 0);
    }
    return run_sweep(line, &(struct experiment){
                               .settings = &cell,
                               .drop_blocks = 1,
                               .columns = {"false_alarm", "channel_error_db", "timing_error_ns",
                                           "measured_snr_db"},
                               .create_worker = create_worker,
                               .destroy_worker = destroy_worker,
                               .run_drop = run_drop,
                               .fill_columns = fill_columns,
                           });
}

static const option options[] = {
    HEADING("Users"),
    {"--tx", "1|2|4", "each user's antenna ports; default 1"},
    {"--power-imbalance", "DB", "by which the later users are weaker than the first; default 0"},
    HEADING("Receiver"),
    {"--noise", "estimated|known", "what the receiver knows of its variance; default estimated"},
    {"--false-alarm", "P", "the most that noise may be detected as a user; default 0.001"},
    NEEDS("--power-imbalance", "several users, as in --cyclic-shift 0,4"),
    {NULL, NULL, NULL},
};

const command srs_scenario = {
    .name = "srs",
    .summary = "The sounding reference signal: missed users, and errors in channel and timing.",
    .example = "srs --bandwidth 5 --cyclic-shift 0,2,4,6 --rx 2 --channel eva --snr -15:5:20",
    .tables = {carrier_options, frame_options, srs_options, channel_options, antenna_options,
               options, sweep_options, report_options},
    .run = run,
};
