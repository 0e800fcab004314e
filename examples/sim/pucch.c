/* ltea-sim pucch: the control channel, for one user or several in one resource block. */
#include "common/pucch_options.h"
#include "sim/experiment.h"
#include "sim/propagation.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <lteaphy/random.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_USERS = 36,
    WIDTH = LTEA_PRB_SUBCARRIERS
};
enum {
    ACKS,
    ACKS_MISSED,
    NACKS,
    NACKS_AS_ACKS,
    SILENCES,
    FALSE_ACKS,
    FALSE_DETECTIONS
};

typedef struct settings {
    pucch_link link;
    propagation_settings propagation;
    ltea_cf32 covariance[WIDTH * WIDTH], error_covariance[WIDTH * WIDTH];
    float independent_error, common_error; /* Of a given response, over the noise variance. */
    unsigned n_users, resource_step;
    bool knows_noise, knows_response, interleaves;
} settings;

typedef struct user {
    propagation link;
    ltea_pucch_grant grant;
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
} user;

typedef struct worker {
    const settings *settings;
    ltea_random *random;
    ltea_pucch_transmitter *transmitter;
    ltea_pucch_receiver *receiver;
    user users[MAX_USERS];
    uint8_t interleaver[LTEA_PUCCH_2_CODED_BITS];
    ltea_cf32 *others; /* All users but the first. */
} worker;

static ltea_pucch_grant grant_of(const settings *cell, unsigned number)
{
    ltea_pucch_grant grant = cell->link.grant;
    grant.rnti = (grant.rnti + number) % 65536;
    grant.resource[0] += number * cell->resource_step;
    grant.resource[1] += number * cell->resource_step;
    return grant;
}

static void *create_worker(const void *given)
{
    const settings *const cell = given;
    worker *const self = allocate(1, sizeof *self);
    self->settings = cell;
    check(ltea_random_create(0, 0, &self->random));
    check(ltea_pucch_transmitter_create(&cell->link.config, &self->transmitter));
    check(ltea_pucch_receiver_create(&cell->link.config, &self->receiver));
    for (unsigned number = 0; number < cell->n_users; number++) {
        self->users[number].link = propagation_create(&cell->propagation);
        self->users[number].grant = grant_of(cell, number);
        self->users[number].grant.interleaver = cell->interleaves ? self->interleaver : NULL;
        self->users[number].grant.n_interleaver = LTEA_PUCCH_2_CODED_BITS;
    }
    self->others = allocate(self->users[0].link.n_grid, sizeof *self->others);
    return self;
}

static void destroy_worker(void *state)
{
    worker *const self = state;
    for (unsigned number = 0; number < self->settings->n_users; number++) {
        propagation_destroy(&self->users[number].link);
    }
    ltea_random_destroy(self->random);
    ltea_pucch_transmitter_destroy(self->transmitter);
    ltea_pucch_receiver_destroy(self->receiver);
    free(self->others);
    free(self);
}

static void shuffle_interleaver(worker *self)
{
    float uniform[LTEA_PUCCH_2_CODED_BITS];
    check(ltea_random_uniform(self->random, uniform, COUNT(uniform)));
    for (unsigned i = 0; i < LTEA_PUCCH_2_CODED_BITS; i++) {
        const size_t other = (size_t)((double)uniform[i] * (i + 1));
        self->interleaver[i] = self->interleaver[other];
        self->interleaver[other] = (uint8_t)i;
    }
}

/* Gives each slot and antenna pair its own error, the same on all of its symbols. */
static void blur_response(worker *self, propagation *link, float noise_variance)
{
    const size_t per_slot = link->carrier.n_elements / LTEA_SLOTS;
    for (ltea_cf32 *slot = link->response; slot < link->response + link->n_response;
         slot += per_slot) {
        ltea_cf32 errors[WIDTH];
        check(ltea_random_gaussian(self->random, self->settings->common_error * noise_variance,
                                   errors, 1));
        for (size_t i = 1; i < WIDTH; i++) {
            errors[i] = errors[0];
        }
        check(ltea_random_add_noise(
            self->random, self->settings->independent_error * noise_variance, errors, WIDTH));
        for (size_t i = 0; i < per_slot; i += WIDTH) {
            add_signal(errors, slot + i, WIDTH);
        }
    }
}

static void send(worker *self, const struct drop *drop, unsigned number)
{
    const settings *const cell = self->settings;
    user *const sender = &self->users[number];
    sender->grant.subframe = (unsigned)(drop->number % 10);
    check(ltea_random_bits(self->random, sender->bits, cell->link.n_bits));
    check(ltea_pucch_transmit_grid(self->transmitter, &sender->grant, sender->bits,
                                   cell->link.n_bits, sender->link.sent_grid,
                                   sender->link.n_sent_grid));
    propagation_reset(&sender->link, seed_of_user(drop, number), drop->stream);
    propagate(&sender->link, number == 0 ? drop->noise_variance : 0);
    propagation_demodulate(&sender->link);
    if (cell->knows_response) {
        propagation_reveal(&sender->link);
    }
    if (cell->independent_error > 0) {
        blur_response(self, &sender->link, drop->noise_variance);
    }
}

static bool receive(worker *self, const struct drop *drop, const user *sender,
                    const ltea_cf32 *grid, uint8_t *bits)
{
    ltea_pucch_knowledge known;
    ltea_pucch_result result;
    check(ltea_pucch_knowledge_init(&known, sizeof known));
    check(ltea_pucch_result_init(&result, sizeof result));
    if (self->settings->knows_noise) {
        known.noise_variance = drop->noise_variance;
    }
    if (self->settings->knows_response) {
        known.response = sender->link.response;
        known.n_response = sender->link.n_response;
    }
    check(ltea_pucch_receive_grid(self->receiver, &sender->grant, grid, sender->link.n_grid, &known,
                                  bits, self->settings->link.n_bits, &result));
    return result.detected;
}

static void count_sent(worker *self, const struct drop *drop, const user *sender,
                       struct counts *counts)
{
    const pucch_link *const link = &self->settings->link;
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    const bool detected = receive(self, drop, sender, self->users[0].link.grid, bits);
    counts->blocks++;
    counts->errors += !detected || memcmp(bits, sender->bits, link->n_bits) != 0;
    for (size_t i = link->n_report_bits; i < link->n_bits; i++) {
        const bool heard_ack = detected && bits[i];
        counts->sums[sender->bits[i] ? ACKS : NACKS]++;
        counts->sums[sender->bits[i] ? ACKS_MISSED : NACKS_AS_ACKS] += heard_ack != sender->bits[i];
    }
    if (link->n_report_bits == link->n_bits) {
        counts->sums[ACKS]++;
        counts->sums[ACKS_MISSED] += !detected;
    }
}

/* Listens for the first user while only the others send. */
static void count_silence(worker *self, const struct drop *drop, struct counts *counts)
{
    const pucch_link *const link = &self->settings->link;
    const size_t n_ack = link->n_bits - link->n_report_bits;
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    check(ltea_random_add_noise(self->random, drop->noise_variance, self->others,
                                self->users[0].link.n_grid));
    const bool detected = receive(self, drop, &self->users[0], self->others, bits);
    counts->sums[SILENCES]++;
    counts->sums[FALSE_DETECTIONS] += detected;
    counts->sums[FALSE_ACKS] += detected && n_ack == 0;
    for (size_t i = link->n_report_bits; detected && i < link->n_bits; i++) {
        counts->sums[FALSE_ACKS] += bits[i] / (double)n_ack;
    }
}

static void run_drop(void *state, const struct drop *drop, struct counts *counts)
{
    worker *const self = state;
    const settings *const cell = self->settings;
    const size_t n_grid = self->users[0].link.n_grid;
    check(ltea_random_reset(self->random, drop->seed, drop->stream));
    if (cell->interleaves) {
        shuffle_interleaver(self);
    }
    memset(self->others, 0, n_grid * sizeof *self->others);
    for (unsigned number = 0; number < cell->n_users; number++) {
        send(self, drop, number);
        if (number > 0) {
            add_signal(self->users[number].link.grid, self->others, n_grid);
        }
    }
    if (cell->n_users > 1) {
        add_signal(self->others, self->users[0].link.grid, n_grid);
    }
    for (uint64_t number = 0; number < drop->n_blocks; number++) {
        count_sent(self, drop, &self->users[number], counts);
    }
    if (cell->link.config.false_alarm < 1) {
        count_silence(self, drop, counts);
    }
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    (void)given;
    (void)snr_db;
    values[0] = ratio(total->sums[ACKS_MISSED], total->sums[ACKS]);
    values[1] = ratio(total->sums[FALSE_ACKS], total->sums[SILENCES]);
    values[2] = ratio(total->sums[FALSE_DETECTIONS], total->sums[SILENCES]);
    values[3] = ratio(total->sums[NACKS_AS_ACKS], total->sums[NACKS]);
}

/* The error's power is rho times the noise's. Model (27) has C = 10, as in the paper. */
static void read_response_error(command_line *line, settings *cell)
{
    ltea_pucch_config *const config = &cell->link.config;
    const unsigned model = option_choice(line, "--csi-error", 0);
    if (model > 0) {
        const float rho = (float)option_number(line, "--rho", 1e-6, 1000, 1.0 / WIDTH);
        cell->common_error = model == 2 ? rho / 1.1F : 0;
        cell->independent_error = rho - cell->common_error;
    }
    if (config->detector == LTEA_PUCCH_ERROR_AWARE) {
        if (model == 0 || config->covariance == NULL) {
            fail("--detector error-aware needs --csi-error and --statistics known");
        }
        check(ltea_pucch_error_model(cell->independent_error, cell->common_error,
                                     cell->error_covariance, COUNT(cell->error_covariance)));
        config->error_covariance = cell->error_covariance;
        config->n_error_covariance = WIDTH * WIDTH;
    }
}

static void read_knowledge(command_line *line, settings *cell)
{
    ltea_pucch_config *const config = &cell->link.config;
    const bool knows_statistics = option_choice(line, "--statistics", 0) == 1;
    if (knows_statistics) {
        ltea_channel *channel = NULL;
        check(ltea_channel_create(&cell->propagation.channel, &channel));
        check(ltea_channel_covariance(channel, WIDTH, cell->covariance, COUNT(cell->covariance)));
        ltea_channel_destroy(channel);
        config->covariance = cell->covariance;
        config->n_covariance = WIDTH * WIDTH;
        config->doppler_hz = fmin(cell->propagation.channel.doppler_hz, 1000);
    }
    const unsigned noise = option_choice(line, "--noise", knows_statistics ? 2 : 0);
    cell->knows_noise = noise == 2;
    config->noise = noise == 1 ? LTEA_PUCCH_NOISE_PILOTS : LTEA_PUCCH_NOISE_UNUSED_CODES;
    if (noise == 1 &&
        (cell->link.grant.format != LTEA_PUCCH_2 || config->cyclic_prefix != LTEA_CP_NORMAL)) {
        fail("--noise pilots needs two pilots in a slot: --format 2 with --cp normal");
    }
    cell->knows_response =
        config->detector == LTEA_PUCCH_PERFECT || config->detector == LTEA_PUCCH_ERROR_AWARE;
    if (cell->knows_response) {
        read_response_error(line, cell);
    }
}

/* Spreads the users evenly over the resources of one block. */
static void read_users(command_line *line, settings *cell)
{
    const pucch_link *const link = &cell->link;
    const unsigned n_codes = link->config.cyclic_prefix == LTEA_CP_NORMAL ? 3 : 2;
    const unsigned capacity = is_format_2(link->grant.format) ? WIDTH
                              : link->grant.format == LTEA_PUCCH_3
                                  ? 5U - link->grant.shortened
                                  : n_codes * WIDTH / link->grant.delta_shift;
    const unsigned per_user = link->config.n_tx == 1 ? 1 : is_format_2(link->grant.format) ? 4 : 2;
    cell->n_users = option_unsigned(line, "--users", 1, capacity / per_user, 1);
    cell->resource_step = capacity / cell->n_users;
    const ltea_pucch_grant last = grant_of(cell, cell->n_users - 1);
    check_for("--users", ltea_pucch_check(&link->config, &last, link->n_bits));
}

static int run(command_line *line)
{
    settings cell = {.link = read_pucch_link(line, option_unsigned(line, "--tx", 1, 2, 1), 0)};
    ltea_pucch_config *const config = &cell.link.config;
    const ltea_pucch_format format = cell.link.grant.format;
    cell.propagation =
        read_propagation(line, config->bandwidth, config->cyclic_prefix, config->n_tx);
    config->n_rx = cell.propagation.channel.n_rx;
    config->detector = (ltea_pucch_detector)option_choice(line, "--detector", LTEA_PUCCH_JOINT);
    if (format == LTEA_PUCCH_3 && config->detector >= LTEA_PUCCH_NONCOHERENT) {
        fail("--detector must not be noncoherent or error-aware with --format 3");
    }
    if (config->detector != LTEA_PUCCH_JOINT) {
        config->decoding = (ltea_pucch_decoding)option_choice(line, "--decoding", LTEA_PUCCH_SOFT);
    }
    config->false_alarm = option_number(line, "--false-alarm", 1e-30, 1,
                                        is_format_2(format) ? 1 : config->false_alarm);
    cell.interleaves = is_format_2(format) && option_choice(line, "--interleaver", 0) == 1;
    read_knowledge(line, &cell);
    read_users(line, &cell);

    const bool has_acks = cell.link.n_bits > cell.link.n_report_bits;
    const bool has_threshold = config->false_alarm < 1;
    return run_sweep(line, &(struct experiment){
                               .settings = &cell,
                               .drop_blocks = cell.n_users,
                               .columns = {has_acks || has_threshold ? "missed" : NULL,
                                           has_threshold ? "false_alarm" : NULL,
                                           has_threshold ? "false_detection" : NULL,
                                           has_acks ? "nack_to_ack" : NULL},
                               .create_worker = create_worker,
                               .destroy_worker = destroy_worker,
                               .run_drop = run_drop,
                               .fill_columns = fill_columns,
                           });
}

static const option options[] = {
    {"--tx", "N", "transmit antennas, 1 or 2; default 1"},
    {"--users", "N", "of equal mean power, in one resource block; default 1"},
    {"--interleaver", "none|random", "format 2: a new one for each block; default none"},
    {"--detector",
     "joint|perfect|ls-averaged|mismatched-ls|mismatched-mmse|noncoherent|error-aware",
     "default joint"},
    {"--decoding", "soft|hard|pairs", "for all detectors but the joint one; default soft"},
    {"--statistics", "estimated|known",
     "the channel's covariance and the noise; default estimated"},
    {"--noise", "unused-codes|pilots|known", "the noise variance alone; default by --statistics"},
    {"--csi-error", "none|independent|common",
     "with the perfect or error-aware detector: spoil the response; default none"},
    {"--rho", "R", "with --csi-error: its power over the noise's; default 1/12"},
    {"--false-alarm", "P", "the DTX threshold; default 0.01, but none (1) for format 2"},
    {NULL, NULL, NULL},
};

const command pucch_scenario = {
    .name = "pucch",
    .summary = "The uplink control channel, with each of its detectors.",
    .example = "pucch --format 2 --bits 11 --bandwidth 5 --channel veha --snr 0:2:8 --blocks 20000",
    .tables = {carrier_options, pucch_grant_options, channel_options, options, sweep_options,
               report_options},
    .run = run,
};
