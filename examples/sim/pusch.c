/* ltea-sim pusch: the uplink data channel, with HARQ. */
#include "common/pusch_options.h"
#include "sim/experiment.h"
#include "sim/propagation.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <lteaphy/random.h>

#include <stdlib.h>

enum {
    N_PROCESSES = 8
};
enum {
    BIT_ERRORS,
    BLOCKS_ENDED,
    BLOCKS_LOST
};

typedef struct settings {
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    propagation_settings propagation;
    size_t n_bytes;
    bool perfect_csi;
    unsigned max_transmissions;
    bool chase;
} settings;

/* One stop-and-wait process. */
struct process {
    ltea_harq_buffer *buffer;
    uint8_t *payload;
    unsigned n_sent; /* Of the block in flight. */
};

typedef struct worker {
    const settings *settings;
    ltea_random *random;
    ltea_pusch_transmitter *transmitter;
    ltea_pusch_receiver *receiver;
    propagation link;
    struct process processes[N_PROCESSES];
    uint8_t *decoded;
} worker;

static void *create_worker(const void *given)
{
    const settings *const link = given;
    worker *const self = allocate(1, sizeof *self);
    self->settings = link;
    check(ltea_random_create(0, 0, &self->random));
    check(ltea_pusch_transmitter_create(&link->config, &self->transmitter));
    check(ltea_pusch_receiver_create(&link->config, &self->receiver));
    self->link = propagation_create(&link->propagation);
    self->decoded = allocate(link->n_bytes, 1);
    for (struct process *p = self->processes; p < self->processes + N_PROCESSES; p++) {
        p->payload = allocate(link->n_bytes, 1);
        if (link->max_transmissions > 1) {
            check(ltea_harq_buffer_create(link->grant.n_bits[0], &p->buffer));
        }
    }
    return self;
}

static void destroy_worker(void *state)
{
    worker *const self = state;
    for (struct process *p = self->processes; p < self->processes + N_PROCESSES; p++) {
        ltea_harq_buffer_destroy(p->buffer);
        free(p->payload);
    }
    ltea_random_destroy(self->random);
    ltea_pusch_transmitter_destroy(self->transmitter);
    ltea_pusch_receiver_destroy(self->receiver);
    propagation_destroy(&self->link);
    free(self->decoded);
    free(self);
}

static bool receive(worker *self, const ltea_pusch_grant *grant, const struct process *process,
                    float noise_variance)
{
    propagation *const link = &self->link;
    const size_t n_bytes = self->settings->n_bytes;
    ltea_harq_buffer *const *const harq = process->buffer != NULL ? &process->buffer : NULL;
    ltea_pusch_result result;
    check(ltea_pusch_result_init(&result, sizeof result));
    if (self->settings->perfect_csi) {
        propagation_demodulate(link);
        propagation_reveal(link);
        check(ltea_pusch_receive_known_channel(self->receiver, grant, link->grid, link->n_grid,
                                               link->response, link->n_response, noise_variance,
                                               harq, self->decoded, n_bytes, &result));
    } else if (link->settings->on_samples) {
        check(ltea_pusch_receive(self->receiver, grant, link->samples, link->n_samples, harq,
                                 self->decoded, n_bytes, &result));
    } else {
        check(ltea_pusch_receive_grid(self->receiver, grant, link->grid, link->n_grid, harq,
                                      self->decoded, n_bytes, &result));
    }
    return result.crc_ok[0];
}

static void start_block(worker *self, struct process *process)
{
    const size_t n_bytes = self->settings->n_bytes;
    const size_t n_padding = 8 * n_bytes - self->settings->grant.n_bits[0];
    check(ltea_random_bytes(self->random, process->payload, n_bytes));
    process->payload[n_bytes - 1] &= (uint8_t)(0xFF << n_padding);
    if (process->buffer != NULL) {
        check(ltea_harq_buffer_reset(process->buffer));
    }
}

static void run_subframe(worker *self, const struct drop *drop, struct process *process,
                         struct counts *counts)
{
    static const unsigned versions[] = {0, 2, 3, 1};
    const settings *const link = self->settings;
    ltea_pusch_grant grant = link->grant;
    grant.subframe = (unsigned)((drop->number + self->link.subframe) % 10);
    grant.rv[0] = link->chase ? 0 : versions[process->n_sent % COUNT(versions)];
    if (process->n_sent++ == 0) {
        start_block(self, process);
    }
    check(ltea_pusch_transmit_grid(self->transmitter, &grant, process->payload, link->n_bytes,
                                   self->link.sent_grid, self->link.n_sent_grid));
    propagate(&self->link, drop->noise_variance);
    const bool acknowledged = receive(self, &grant, process, drop->noise_variance);

    const unsigned wrong_bits =
        count_different_bits(process->payload, self->decoded, link->n_bytes);
    const bool failed = !acknowledged || wrong_bits > 0;
    counts->blocks++;
    counts->errors += failed;
    counts->sums[BIT_ERRORS] += wrong_bits;
    if (acknowledged || process->n_sent == link->max_transmissions) {
        process->n_sent = 0;
        counts->sums[BLOCKS_ENDED]++;
        counts->sums[BLOCKS_LOST] += failed;
    }
}

/* The processes join one after another, so that they do not all send new data at the same time. */
static void warm_up(worker *self, const struct drop *drop)
{
    const unsigned n_rounds = self->settings->max_transmissions;
    struct counts uncounted = {0};
    for (unsigned subframe = 0; n_rounds > 1 && subframe < n_rounds * N_PROCESSES; subframe++) {
        const unsigned number = subframe % N_PROCESSES;
        if (subframe / N_PROCESSES >= (number + drop->number) % n_rounds) {
            run_subframe(self, drop, &self->processes[number], &uncounted);
        } else {
            propagation_skip(&self->link, 1);
        }
    }
}

static void run_drop(void *state, const struct drop *drop, struct counts *counts)
{
    worker *const self = state;
    check(ltea_random_reset(self->random, drop->seed, drop->stream));
    propagation_reset(&self->link, drop->seed, drop->stream);
    for (size_t number = 0; number < N_PROCESSES; number++) {
        self->processes[number].n_sent = 0;
    }
    warm_up(self, drop);
    for (uint64_t subframe = 0; subframe < drop->n_blocks; subframe++) {
        run_subframe(self, drop, &self->processes[subframe % N_PROCESSES], counts);
    }
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    (void)snr_db;
    const settings *const link = given;
    const double n_bits = (double)link->grant.n_bits[0];
    const double delivered = 1 - (double)total->errors / (double)total->blocks;
    const double allocated_hz =
        (double)link->grant.n_prb * LTEA_PRB_SUBCARRIERS * LTEA_SUBCARRIER_SPACING_HZ;
    values[0] = total->sums[BIT_ERRORS] / (double)total->blocks / n_bits;
    values[1] = delivered;
    values[2] = delivered * n_bits * 1000 / allocated_hz;
    values[3] = ratio(total->sums[BLOCKS_LOST], total->sums[BLOCKS_ENDED]);
}

static int run(command_line *line)
{
    settings link = {.perfect_csi = option_choice(line, "--csi", 0) == 1};
    check(ltea_pusch_config_init(&link.config, sizeof link.config));
    check(ltea_pusch_grant_init(&link.grant, sizeof link.grant));
    link.n_bytes = read_pusch_link(line, &link.config, &link.grant);
    read_pusch_receiver(line, &link.config, !link.perfect_csi);
    link.propagation = read_propagation(line, link.config.bandwidth, link.config.cyclic_prefix, 1);
    link.config.n_rx = link.propagation.channel.n_rx;
    link.max_transmissions = option_unsigned(line, "--harq", 1, 8, 1);
    const bool has_harq = link.max_transmissions > 1;
    link.chase = has_harq && option_choice(line, "--combining", 0) == 1;
    /* Twelve rounds hold a whole number of blocks, whether each takes 1, 2, 3 or 4 of them. */
    const unsigned drop_length = has_harq ? 12 * N_PROCESSES : 1;
    return run_sweep(
        line, &(struct experiment){
                  .settings = &link,
                  .drop_blocks = option_count(line, "--drop-length", 1, 1000000, drop_length),
                  .columns = {"ber", "throughput_fraction", "spectral_efficiency", "residual_bler"},
                  .create_worker = create_worker,
                  .destroy_worker = destroy_worker,
                  .run_drop = run_drop,
                  .fill_columns = fill_columns,
              });
}

static const option options[] = {
    {"--csi", "estimated|perfect", "what the receiver knows of the channel; default estimated"},
    {"--harq", "N", "most transmissions of a block, 1 to 8; default 1"},
    {"--combining", "ir|chase", "with --harq: redundancy versions 0, 2, 3, 1 (default), or all 0"},
    {"--drop-length", "N", "subframes per channel realisation; default 1, or 96 with --harq"},
    {NULL, NULL, NULL},
};

const command pusch_scenario = {
    .name = "pusch",
    .summary = "The uplink data channel, end to end.",
    .example = "pusch --frc A3-5 --rx 2 --channel eva --doppler 70 --harq 4 --snr -8:2:2",
    .tables = {carrier_options, pusch_grant_options, channel_options, pusch_receiver_options,
               options, sweep_options, report_options},
    .run = run,
};
