/* ltea-sim pusch: the uplink data channel, with HARQ. */
#include "common/pusch_options.h"
#include "sim/exchange.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <stdlib.h>
#include <string.h>

enum {
    N_PROCESSES = 8
};
enum {
    BIT_ERRORS,
    BITS_SENT,
    BITS_DELIVERED,
    BLOCKS_ENDED,
    BLOCKS_LOST
};

typedef struct settings {
    exchange_settings link;
    unsigned max_transmissions;
    bool chase;
} settings;

/* One stop-and-wait process. Its codewords are acknowledged and repeated independently. */
struct process {
    block blocks[LTEA_MAX_CODEWORDS];
    unsigned n_sent[LTEA_MAX_CODEWORDS];
};

typedef struct worker {
    const settings *settings;
    exchange link;
    struct process processes[N_PROCESSES];
} worker;

static void *create_worker(const void *given)
{
    const settings *const wanted = given;
    const ltea_pusch_grant *const grant = &wanted->link.grant;
    worker *const self = allocate(1, sizeof *self);
    self->settings = wanted;
    self->link = exchange_create(&wanted->link);
    for (struct process *p = self->processes; p < self->processes + N_PROCESSES; p++) {
        for (size_t i = 0; i < count_blocks(&wanted->link); i++) {
            block *const own = &p->blocks[i];
            own->n_bits = grant->n_bits[i % ltea_pusch_codewords(grant)];
            own->modulation = grant->modulation[i % ltea_pusch_codewords(grant)];
            own->payload = allocate(most_payload_bytes(&wanted->link), 1);
            if (wanted->max_transmissions > 1) {
                check(ltea_harq_buffer_create(own->n_bits, &own->buffer));
            }
        }
    }
    return self;
}

static void destroy_worker(void *state)
{
    worker *const self = state;
    for (struct process *p = self->processes; p < self->processes + N_PROCESSES; p++) {
        for (size_t i = 0; i < COUNT(p->blocks); i++) {
            ltea_harq_buffer_destroy(p->blocks[i].buffer);
            free(p->blocks[i].payload);
        }
    }
    exchange_destroy(&self->link);
    free(self);
}

static void start_block(worker *self, block *own)
{
    const size_t n_bytes = (own->n_bits + 7) / 8;
    check(ltea_random_bytes(self->link.random, own->payload, n_bytes));
    own->payload[n_bytes - 1] &= (uint8_t)(0xFF << (8 * n_bytes - own->n_bits));
    if (own->buffer != NULL) {
        check(ltea_harq_buffer_reset(own->buffer));
    }
}

static void run_subframe(worker *self, const struct drop *drop, uint32_t subframe,
                         uint64_t n_counted, struct counts *counts)
{
    static const unsigned versions[] = {0, 2, 3, 1};
    const settings *const wanted = self->settings;
    struct process *const process = &self->processes[subframe % N_PROCESSES];
    const size_t n_blocks = count_blocks(&wanted->link);
    for (size_t i = 0; i < n_blocks; i++) {
        process->blocks[i].rv = wanted->chase ? 0 : versions[process->n_sent[i] % COUNT(versions)];
        if (process->n_sent[i]++ == 0) {
            start_block(self, &process->blocks[i]);
        }
    }
    exchange_run(&self->link, drop, subframe, process->blocks);
    for (size_t i = 0; i < n_blocks; i++) {
        const block *const own = &process->blocks[i];
        const bool failed = !own->acknowledged || own->wrong_bits > 0;
        const bool ended = own->acknowledged || process->n_sent[i] == wanted->max_transmissions;
        if (ended) {
            process->n_sent[i] = 0;
        }
        if (counts->blocks < n_counted) {
            counts->blocks++;
            counts->errors += failed;
            counts->sums[BIT_ERRORS] += own->wrong_bits;
            counts->sums[BITS_SENT] += (double)own->n_bits;
            counts->sums[BITS_DELIVERED] += failed ? 0 : (double)own->n_bits;
            counts->sums[BLOCKS_ENDED] += ended;
            counts->sums[BLOCKS_LOST] += ended && failed;
        }
    }
}

static void run_drop(void *state, const struct drop *drop, struct counts *counts)
{
    worker *const self = state;
    exchange_reset(&self->link, drop);
    for (size_t number = 0; number < N_PROCESSES; number++) {
        memset(self->processes[number].n_sent, 0, sizeof self->processes[number].n_sent);
    }
    /* The processes join one after another, so that they do not all send new data at once. */
    const unsigned n_rounds = self->settings->max_transmissions;
    uint32_t subframe = 0;
    for (; n_rounds > 1 && subframe < n_rounds * N_PROCESSES; subframe++) {
        if (subframe / N_PROCESSES >= (subframe % N_PROCESSES + drop->number) % n_rounds) {
            run_subframe(self, drop, subframe, 0, counts);
        }
    }
    for (; counts->blocks < drop->n_blocks; subframe++) {
        run_subframe(self, drop, subframe, drop->n_blocks, counts);
    }
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    (void)snr_db;
    const exchange_settings *const link = &((const settings *)given)->link;
    const double seconds = (double)total->blocks / count_blocks(link) / 1000;
    const double allocated_hz =
        (double)link->grant.n_prb * LTEA_PRB_SUBCARRIERS * LTEA_SUBCARRIER_SPACING_HZ;
    values[0] = total->sums[BIT_ERRORS] / total->sums[BITS_SENT];
    values[1] = 1 - (double)total->errors / (double)total->blocks;
    values[2] = total->sums[BITS_DELIVERED] / seconds / allocated_hz;
    values[3] = ratio(total->sums[BLOCKS_LOST], total->sums[BLOCKS_ENDED]);
}

static int run(command_line *line)
{
    settings wanted = {.max_transmissions = option_unsigned(line, "--harq", 1, 8, 1)};
    read_exchange(line, &wanted.link);
    const bool has_harq = wanted.max_transmissions > 1;
    wanted.chase = has_harq && option_choice(line, "--combining", 0) == 1;
    /* Twelve rounds hold a whole number of blocks, whether each takes 1, 2, 3 or 4 of them. */
    const unsigned drop_length = has_harq ? 12 * N_PROCESSES : 1;
    return run_sweep(
        line, &(struct experiment){
                  .settings = &wanted,
                  .drop_blocks = count_blocks(&wanted.link) *
                                 option_count(line, "--drop-length", 1, 1000000, drop_length),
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
    .tables = {carrier_options, pusch_grant_options, codebook_options, feedback_options,
               channel_options, antenna_options, air_options, pusch_receiver_options, options,
               sweep_options, report_options},
    .run = run,
};
