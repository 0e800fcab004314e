/* ltea-sim pusch: the uplink data channel over time, with HARQ and link adaptation. */
#include "common/payload.h"
#include "common/pusch_options.h"
#include "sim/adapter.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <stdlib.h>

enum {
    MAX_PROCESSES = 16,
    SETTLING_SUBFRAMES = 200
};
enum {
    SUBFRAMES,
    BIT_ERRORS,
    BITS_SENT,
    BITS_DELIVERED,
    DELIVERED,
    ENDED,
    LOST,
    STARTED,
    FAILED_FIRST,
    PREDICTED,
    PASSES,
    INVERSIONS,
    LAYERS,
    FIRST_USER_BLOCKS,
    FIRST_USER_ERRORS
};

typedef struct settings {
    exchange_settings link;
    adapter_settings adapter;
    ltea_harq_entity_config harq;
} settings;

struct process {
    block blocks[MAX_SUBFRAME_BLOCKS];
    unsigned rank;
};

typedef struct worker {
    const settings *settings;
    exchange link;
    adapter adapter;
    ltea_harq_entity *harq;
    struct process processes[MAX_PROCESSES];
} worker;

/* What was known of a block before it was sent. */
typedef struct attempt {
    ltea_harq_transmission harq;
    double predicted;
} attempt;

static void *create_worker(const void *given)
{
    const settings *const wanted = given;
    worker *const self = allocate(1, sizeof *self);
    self->settings = wanted;
    self->link = exchange_create(&wanted->link);
    self->adapter = adapter_create(&wanted->adapter, &self->link);
    check(ltea_harq_entity_create(&wanted->harq, &self->harq));
    for (struct process *p = self->processes; p < self->processes + wanted->harq.n_processes; p++) {
        for (size_t i = 0; i < wanted->harq.n_blocks; i++) {
            p->blocks[i].payload = allocate(most_payload_bytes(&wanted->link), 1);
        }
    }
    return self;
}

static void destroy_worker(void *state)
{
    worker *const self = state;
    for (struct process *p = self->processes; p < self->processes + MAX_PROCESSES; p++) {
        for (size_t i = 0; i < COUNT(p->blocks); i++) {
            free(p->blocks[i].payload);
        }
    }
    ltea_harq_entity_destroy(self->harq);
    adapter_destroy(&self->adapter);
    exchange_destroy(&self->link);
    free(self);
}

static ltea_harq_transmission next_of(const worker *self, uint32_t subframe, unsigned index)
{
    ltea_harq_transmission next;
    check(ltea_harq_transmission_init(&next, sizeof next));
    check(ltea_harq_entity_next(self->harq, subframe, index, &next));
    return next;
}

/* A process keeps its rank while it has a block to repeat. */
static unsigned wanted_rank(const worker *self, uint32_t subframe, const struct process *process)
{
    for (unsigned i = 0; i < self->settings->harq.n_blocks; i++) {
        if (next_of(self, subframe, i).number > 0) {
            return process->rank;
        }
    }
    return self->settings->link.feedback.adapts_rank ? 0 : self->settings->link.grant.n_layers;
}

static attempt prepare_block(worker *self, uint32_t subframe, unsigned index, block *own)
{
    attempt next = {.harq = next_of(self, subframe, index)};
    own->rv = next.harq.rv;
    own->buffer = next.harq.buffer;
    if (next.harq.number == 0) {
        next.predicted = adapter_choose(&self->adapter, index, own);
        const size_t n_bytes = (own->n_bits + 7) / 8;
        check(ltea_random_bytes(self->link.random, own->payload, n_bytes));
        clear_padding(own->payload, own->n_bits);
    }
    return next;
}

static bool has_failed(const block *own)
{
    return !own->crc_ok || own->wrong_bits > 0;
}

static void count_block(const block *own, const attempt *before, bool ended, struct counts *counts)
{
    const bool failed = has_failed(own);
    const bool delivered = !failed && !before->harq.delivered;
    counts->blocks++;
    counts->errors += failed;
    counts->sums[BIT_ERRORS] += own->wrong_bits;
    counts->sums[BITS_SENT] += (double)own->n_bits;
    counts->sums[BITS_DELIVERED] += delivered ? (double)own->n_bits : 0;
    counts->sums[DELIVERED] += delivered;
    counts->sums[ENDED] += ended;
    counts->sums[LOST] += ended && failed;
    counts->sums[STARTED] += before->harq.number == 0;
    counts->sums[FAILED_FIRST] += before->harq.number == 0 && failed;
    counts->sums[PREDICTED] += before->predicted;
}

/* Counts blocks only until there are `n_counted`. */
static void run_subframe(worker *self, const struct drop *drop, uint32_t subframe,
                         uint64_t n_counted, struct counts *counts)
{
    const exchange_settings *const link = &self->settings->link;
    struct process *const process = &self->processes[next_of(self, subframe, 0).process];
    exchange_plan(&self->link, drop, subframe, wanted_rank(self, subframe, process));
    adapter_observe(&self->adapter);
    process->rank = self->link.grants[0]->n_layers;
    const unsigned n_blocks =
        count_codewords(link, self->link.grants[0]) * (unsigned)link->n_carriers;
    attempt attempts[MAX_SUBFRAME_BLOCKS];
    bool verdicts[MAX_SUBFRAME_BLOCKS];
    for (unsigned i = 0; i < n_blocks; i++) {
        attempts[i] = prepare_block(self, subframe, i, &process->blocks[i]);
    }
    exchange_run(&self->link, drop, process->blocks);
    for (unsigned i = 0; i < n_blocks; i++) {
        verdicts[i] = process->blocks[i].crc_ok;
        if (attempts[i].harq.number == 0) {
            adapter_learn(&self->adapter, i, verdicts[i]);
        }
    }
    check(ltea_harq_entity_report(self->harq, subframe, verdicts, n_blocks));
    for (unsigned i = 0; i < n_blocks && counts->blocks < n_counted; i++) {
        const ltea_pusch_result *const result = self->link.carriers[i % link->n_carriers].results;
        count_block(&process->blocks[i], &attempts[i], next_of(self, subframe, i).number == 0,
                    counts);
        if (link->air.n_users > 1 && i < n_blocks / link->air.n_users) {
            counts->sums[FIRST_USER_BLOCKS]++;
            counts->sums[FIRST_USER_ERRORS] += has_failed(&process->blocks[i]);
        }
        counts->sums[SUBFRAMES] += 1.0 / n_blocks;
        counts->sums[PASSES] += (double)result->n_passes / n_blocks;
        counts->sums[INVERSIONS] += (double)result->n_inversions / n_blocks;
        counts->sums[LAYERS] += (double)process->rank / n_blocks;
    }
}

/* The processes join one after another, so that they do not all send new data at the same time. */
static uint32_t warm_up(worker *self, const struct drop *drop)
{
    const unsigned n_rounds = self->settings->harq.max_transmissions;
    const unsigned n_processes = self->settings->harq.n_processes;
    const adapter_settings *const adapts = &self->settings->adapter;
    const uint32_t end =
        (n_rounds > 1 ? n_rounds * n_processes : 0) +
        (adapts->mode == FAST_ADAPTATION && adapts->loop.down_db > 0 ? SETTLING_SUBFRAMES : 0);
    for (uint32_t subframe = 0; subframe < end; subframe++) {
        if (subframe / n_processes >= (subframe % n_processes + drop->number) % n_rounds) {
            run_subframe(self, drop, subframe, 0, &(struct counts){0});
        }
    }
    return end;
}

static void run_drop(void *state, const struct drop *drop, struct counts *counts)
{
    worker *const self = state;
    adapter_reset(&self->adapter, drop);
    exchange_reset(&self->link, drop);
    check(ltea_harq_entity_reset(self->harq));
    uint32_t subframe = warm_up(self, drop);
    for (uint64_t most = 0; most < drop->n_blocks; most += self->settings->harq.n_blocks) {
        run_subframe(self, drop, subframe++, drop->n_blocks, counts);
    }
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    (void)snr_db;
    const exchange_settings *const link = &((const settings *)given)->link;
    const double *const sums = total->sums;
    const double allocated_hz = (double)(link->n_carriers * link->grant.n_prb) *
                                LTEA_PRB_SUBCARRIERS * LTEA_SUBCARRIER_SPACING_HZ;
    values[0] = sums[BIT_ERRORS] / sums[BITS_SENT];
    values[1] = sums[DELIVERED] / (double)total->blocks;
    values[2] = sums[BITS_DELIVERED] * 1000 / sums[SUBFRAMES] / allocated_hz;
    values[3] = ratio(sums[LOST], sums[ENDED]);
    values[4] = ratio(sums[FAILED_FIRST], sums[STARTED]);
    values[5] = ratio(sums[PREDICTED], sums[STARTED]);
    values[6] = sums[PASSES] / sums[SUBFRAMES];
    values[7] = sums[INVERSIONS] / sums[SUBFRAMES];
    values[8] = sums[LAYERS] / sums[SUBFRAMES];
    values[9] = ratio(sums[FIRST_USER_ERRORS], sums[FIRST_USER_BLOCKS]);
}

static void read_harq(command_line *line, settings *wanted)
{
    ltea_harq_entity_config *const harq = &wanted->harq;
    const ltea_pusch_grant *const grant = &wanted->link.grant;
    const unsigned n_carriers = (unsigned)wanted->link.n_carriers;
    check(ltea_harq_entity_config_init(harq, sizeof *harq));
    harq->max_transmissions = option_unsigned(line, "--harq", 1, 8, 1);
    harq->n_blocks = count_codewords(&wanted->link, grant) * n_carriers;
    if (n_carriers > 1) {
        wanted->adapter.bundling = (ltea_bundling)option_choice(line, "--bundling", 0);
        harq->n_bundled = wanted->adapter.bundling != LTEA_BUNDLING_NONE ? n_carriers : 1;
    }
    if (harq->max_transmissions > 1) {
        harq->chase = option_choice(line, "--combining", 0) == 1;
        harq->n_processes = option_unsigned(line, "--processes", 1, MAX_PROCESSES, 8);
        harq->max_bits = wanted->adapter.mode >= FAST_ADAPTATION
                             ? (size_t)grant->n_prb * (grant->n_layers > 2 ? 2304 : 1152)
                             : grant->n_bits[grant->n_bits[1] > grant->n_bits[0]];
    }
}

static int run(command_line *line)
{
    settings wanted = {.adapter.mode = FIXED_MCS};
    read_adapter(line, &wanted.adapter, &wanted.link);
    read_exchange(line, &wanted.link);
    read_harq(line, &wanted);
    const bool has_harq = wanted.harq.max_transmissions > 1;
    const bool adapts = wanted.adapter.mode >= FAST_ADAPTATION;
    const bool iterates = wanted.link.config.detection == LTEA_DETECTION_PIC ||
                          wanted.link.config.detection == LTEA_DETECTION_SIC;
    const bool is_imbalanced =
        wanted.link.air.n_users > 1 && option_given(line, "--power-imbalance");
    /* Twelve rounds hold a whole number of blocks, whether each takes 1, 2, 3 or 4 of them. */
    const unsigned drop_length = (adapts ? 24 : 12) * wanted.harq.n_processes;
    return run_sweep(line,
                     &(struct experiment){
                         .settings = &wanted,
                         .drop_blocks = wanted.harq.n_blocks *
                                        option_count(line, "--drop-length", 1, 1000000,
                                                     has_harq || adapts ? drop_length : 1),
                         .columns = {"ber", "throughput_fraction", "spectral_efficiency",
                                     "residual_bler", has_harq || adapts ? "first_bler" : NULL,
                                     wanted.adapter.mode == PREDICTED_MCS ? "predicted_bler" : NULL,
                                     iterates ? "passes" : NULL, iterates ? "inversions" : NULL,
                                     wanted.link.feedback.adapts_rank ? "rank" : NULL,
                                     is_imbalanced ? "user1_bler" : NULL},
                         .create_worker = create_worker,
                         .destroy_worker = destroy_worker,
                         .run_drop = run_drop,
                         .fill_columns = fill_columns,
                     });
}

static const option options[] = {
    {"--harq", "N", "most transmissions of a block, 1 to 8; default 1"},
    {"--combining", "ir|chase", "with --harq: redundancy versions 0, 2, 3, 1 (default), or all 0"},
    {"--processes", "N", "with --harq: stop-and-wait processes, 1 to 16; default 8"},
    {"--drop-length", "N",
     "subframes per channel realisation; default 1, 96 with --harq, or 192 with --adapt"},
    {NULL, NULL, NULL},
};

const command pusch_scenario = {
    .name = "pusch",
    .summary = "The uplink data channel, end to end.",
    .example = "pusch --frc A3-5 --rx 2 --channel eva --doppler 70 --harq 4 --snr -8:2:2",
    .tables = {carrier_options, pusch_grant_options, codebook_options, feedback_options,
               channel_options, antenna_options, air_options, pusch_receiver_options,
               exchange_options, adapter_options, options, sweep_options, report_options},
    .run = run,
};
