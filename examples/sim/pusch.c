/* ltea-sim pusch: the uplink data channel over time, with HARQ and link adaptation. */
#include "common/pusch_options.h"
#include "sim/adapter.h"
#include "sim/report.h"
#include "sim/scenarios.h"
#include "sim/throughput.h"

#include <math.h>
#include <stdlib.h>

enum {
    PREDICTED = N_BLOCK_SUMS,
    PASSES,
    INVERSIONS,
    LAYERS,
    FIRST_USER_BLOCKS,
    FIRST_USER_ERRORS,
    MESSAGES,
    ACKS_HEARD,
    FALSE_ACKS,
    WRONG_RI,
    WRONG_CQI,
    SQUARED_DELAY,
    RAW_BITS,
    RAW_ERRORS,
    FIRST_CODEWORD_BITS /* Its share of BITS_DELIVERED. */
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

/* A process keeps its rank while it has a block to repeat. */
static unsigned wanted_rank(const worker *self, uint32_t subframe, const struct process *process)
{
    if (has_block_to_repeat(self->harq, subframe, self->settings->harq.n_blocks)) {
        return process->rank;
    }
    return self->settings->link.feedback.adapts_rank ? 0 : self->settings->link.grant.n_layers;
}

/* Returns the new block's predicted BLER, if that is asked for. */
static double draw_block(worker *self, size_t index, block *fresh)
{
    const double predicted = adapter_choose(&self->adapter, index, fresh);
    draw_payload(self->link.random, fresh);
    return predicted;
}

static attempt prepare_block(worker *self, uint32_t subframe, unsigned index, block *own)
{
    attempt next = {.harq = next_transmission(self->harq, subframe, index)};
    own->rv = next.harq.rv;
    own->n_earlier = next.harq.number;
    own->buffer = next.harq.buffer;
    if (next.harq.number == 0) {
        next.predicted = draw_block(self, index, own);
    }
    return next;
}

static void count_subframe(const exchange *link, struct counts *counts)
{
    counts->sums[MESSAGES] += link->control.n_messages;
    counts->sums[ACKS_HEARD] += link->control.n_acks_heard;
    counts->sums[WRONG_RI] += link->control.n_wrong_ri;
    counts->sums[WRONG_CQI] += link->control.n_wrong_cqi;
    for (size_t i = 0; i < link->settings->n_carriers; i++) {
        count_raw_bits(&link->carriers[i].raw, &counts->sums[RAW_BITS], &counts->sums[RAW_ERRORS]);
    }
    if (link->settings->adjusts_timing) {
        counts->sums[SQUARED_DELAY] +=
            pow(propagation_delay_ns(link->carriers->air.users, link->now), 2);
    }
}

/* Counts blocks only until there are `n_counted`. */
static void run_subframe(worker *self, const struct drop *drop, uint32_t subframe,
                         uint64_t n_counted, struct counts *counts)
{
    const exchange_settings *const link = &self->settings->link;
    struct process *const process =
        &self->processes[next_transmission(self->harq, subframe, 0).process];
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
    if (counts->blocks < n_counted) {
        count_subframe(&self->link, counts);
    }
    for (unsigned i = 0; i < n_blocks && counts->blocks < n_counted; i++) {
        const ltea_pusch_result *const result = self->link.carriers[i % link->n_carriers].results;
        const double bits_before = counts->sums[BITS_DELIVERED];
        count_block(&process->blocks[i], &attempts[i].harq,
                    next_transmission(self->harq, subframe, i).number == 0, counts);
        if (i / link->n_carriers % ltea_pusch_codewords(self->link.grants[0]) == 0) {
            counts->sums[FIRST_CODEWORD_BITS] += counts->sums[BITS_DELIVERED] - bits_before;
        }
        counts->sums[PREDICTED] += attempts[i].predicted;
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

/* Sends new blocks without HARQ-ACK, and counts the ACKs that are heard all the same. */
static void run_dtx_subframe(worker *self, const struct drop *drop, uint32_t subframe,
                             struct counts *counts)
{
    const exchange_settings *const link = &self->settings->link;
    block *const blocks = self->processes->blocks;
    exchange_plan(&self->link, drop, subframe, self->processes->rank);
    adapter_observe(&self->adapter);
    for (size_t i = 0; i < count_codewords(link, self->link.grants[0]) * link->n_carriers; i++) {
        blocks[i].rv = blocks[i].n_earlier = 0;
        blocks[i].buffer = NULL;
        draw_block(self, i, &blocks[i]);
    }
    self->link.withholds_ack = true;
    exchange_run(&self->link, drop, blocks);
    self->link.withholds_ack = false;
    counts->sums[FALSE_ACKS] += self->link.control.n_acks_heard;
}

static uint32_t warm_up(worker *self, const struct drop *drop)
{
    const adapter_settings *const adapts = &self->settings->adapter;
    const exchange_settings *const link = &self->settings->link;
    const uint32_t end =
        count_joining_turns(&self->settings->harq) +
        (link->adjusts_timing ? count_turns(&link->timetable, TIMING_SETTLING) : 0) +
        (adapts->mode == FAST_ADAPTATION && adapts->loop.down_db > 0 ? OUTER_LOOP_SETTLING : 0);
    for (uint32_t subframe = 0; subframe < end; subframe++) {
        if (has_joined(&self->settings->harq, drop, subframe)) {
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
    const uint32_t first = warm_up(self, drop);
    uint32_t subframe = first;
    for (uint64_t most = 0; most < drop->n_blocks; most += self->settings->harq.n_blocks) {
        run_subframe(self, drop, subframe++, drop->n_blocks, counts);
    }
    const uint32_t n_dtx =
        self->settings->link.control.format.n_ack_bits > 0 ? subframe - first : 0;
    for (uint32_t i = 0; i < n_dtx; i++) {
        run_dtx_subframe(self, drop, subframe + i, counts);
    }
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    (void)snr_db;
    const exchange_settings *const link = &((const settings *)given)->link;
    const double *const sums = total->sums;
    fill_block_columns(total, link->n_carriers * link->grant.n_prb, values);
    values[5] = ratio(sums[PREDICTED], sums[STARTED]);
    values[6] = sums[PASSES] / sums[SUBFRAMES];
    values[7] = sums[INVERSIONS] / sums[SUBFRAMES];
    values[8] = sums[LAYERS] / sums[SUBFRAMES];
    values[9] = ratio(sums[FIRST_USER_ERRORS], sums[FIRST_USER_BLOCKS]);
    const double n_acks = sums[MESSAGES] * link->control.format.n_ack_bits;
    values[10] = ratio(n_acks - sums[ACKS_HEARD], n_acks);
    values[11] = ratio(sums[FALSE_ACKS], n_acks);
    values[12] = ratio(sums[WRONG_RI], sums[MESSAGES]);
    values[13] = ratio(sums[WRONG_CQI], sums[MESSAGES]);
    values[14] = sqrt(sums[SQUARED_DELAY] / sums[SUBFRAMES]);
    values[15] = ratio(sums[RAW_ERRORS], sums[RAW_BITS]);
    values[16] = values[2] * ratio(sums[FIRST_CODEWORD_BITS], sums[BITS_DELIVERED]);
    values[17] = values[2] - values[16];
}

static void read_harq(command_line *line, settings *wanted)
{
    ltea_harq_entity_config *const harq = &wanted->harq;
    const ltea_pusch_grant *const grant = &wanted->link.grant;
    const unsigned n_carriers = (unsigned)wanted->link.n_carriers;
    check(ltea_harq_entity_config_init(harq, sizeof *harq));
    harq->max_transmissions = option_unsigned(line, "--harq", 1, 8, 1);
    harq->n_blocks = count_codewords(&wanted->link, grant) * n_carriers;
    harq->n_bundled = read_bundling(line, &wanted->adapter, &wanted->link);
    if (harq->max_transmissions > 1) {
        harq->chase = option_choice(line, "--combining", 0) == 1;
        wanted->link.rearranges = option_switch(line, "--rearrangement");
        harq->n_processes = option_unsigned(line, "--processes", 1, MAX_PROCESSES,
                                            count_processes(&wanted->link.timetable));
        harq->max_bits = wanted->adapter.mode >= FAST_ADAPTATION
                             ? (size_t)grant->n_prb * (grant->n_layers > 2 ? 2304 : 1152)
                             : grant->n_bits[grant->n_bits[1] > grant->n_bits[0]];
    }
}

/* In the order of fill_columns(). Those that do not apply are NULL. */
static void name_columns(const command_line *line, const settings *wanted, const char **columns)
{
    const exchange_settings *const link = &wanted->link;
    const ltea_uci_format *const uci = &link->control.format;
    const bool has_data = !uci->without_data;
    const bool iterates = link->config.detection == LTEA_DETECTION_PIC ||
                          link->config.detection == LTEA_DETECTION_SIC;
    const struct {
        const char *name;
        bool applies;
    } all[] = {
        {"ber", has_data},
        {"throughput_fraction", has_data},
        {"spectral_efficiency", has_data},
        {"residual_bler", has_data},
        {"first_bler",
         wanted->harq.max_transmissions > 1 || wanted->adapter.mode >= FAST_ADAPTATION},
        {"predicted_bler", wanted->adapter.mode == PREDICTED_MCS},
        {"passes", iterates},
        {"inversions", iterates},
        {"rank", link->feedback.adapts_rank},
        {"user1_bler", link->air.n_users > 1 && option_given(line, "--power-imbalance")},
        {"ack_missed", uci->n_ack_bits > 0},
        {"ack_false_alarm", uci->n_ack_bits > 0},
        {"ri_error", uci->n_ri_bits > 0},
        {"cqi_bler", uci->n_cqi_bits > 0 || uci->cqi_lengths != NULL},
        {"timing_error_ns", link->adjusts_timing},
        {"raw_ber", has_data},
        {"codeword0_efficiency", ltea_pusch_codewords(&link->grant) > 1},
        {"codeword1_efficiency", ltea_pusch_codewords(&link->grant) > 1},
    };
    for (size_t i = 0; i < COUNT(all); i++) {
        columns[i] = all[i].applies ? all[i].name : NULL;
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
    if (wanted.link.control.format.without_data && (has_harq || wanted.adapter.mode != FIXED_MCS)) {
        fail("--without-data has no transport block for --harq, --adapt or --predict");
    }
    const unsigned drop_length = has_harq || adapts || wanted.link.adjusts_timing
                                     ? usual_drop_length(&wanted.harq, adapts)
                                     : 1;
    struct experiment experiment = {
        .settings = &wanted,
        .drop_blocks =
            wanted.harq.n_blocks * option_count(line, "--drop-length", 1, 1000000, drop_length),
        .data = describe_pusch(&wanted.link, &wanted.adapter),
        .create_worker = create_worker,
        .destroy_worker = destroy_worker,
        .run_drop = run_drop,
        .fill_columns = fill_columns,
    };
    name_columns(line, &wanted, experiment.columns);
    return run_sweep(line, &experiment);
}

static const option options[] = {
    HEADING("HARQ"),
    {"--harq", "N", "most transmissions of a block, 1 to 8; default 1"},
    {"--combining", "ir|chase", "with --harq: redundancy versions 0, 2, 3, 1 (default), or all 0"},
    {"--processes", "N",
     "with --harq: stop-and-wait processes, 1 to 16; default the standard's, 8 in FDD"},
    HEADING("Points and stopping rules"),
    {"--drop-length", "N",
     "subframes per channel realisation; default 1, 96 with --harq, or 192 with --adapt"},
    HEADING("Not in the standard"),
    {"--rearrangement", NULL, "with --harq: rearrange QAM's bits anew in each retransmission"},
    NEEDS("--combining --processes --rearrangement", "--harq 2 or more"),
    {NULL, NULL, NULL},
};

const command pusch_scenario = {
    .name = "pusch",
    .summary = "The uplink data channel, end to end.",
    .example = "pusch --frc A3-5 --rx 2 --channel eva --doppler 70 --harq 4 --snr -8:2:2",
    .tables = {carrier_options, frame_options, timetable_options, pusch_grant_options,
               hopping_options, uci_options, codebook_options, feedback_options, channel_options,
               antenna_options, air_options, pusch_receiver_options, exchange_options,
               adapter_options, options, sweep_options, report_options},
    .run = run,
};
