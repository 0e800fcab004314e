#include "iq/pusch_harq.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    ROUND_TRIP_MS = 8,
    MAX_TRANSMISSIONS = 8,
    MAX_AGE_MS = (MAX_TRANSMISSIONS - 1) * ROUND_TRIP_MS,
    CAPACITY = 2 * MAX_AGE_MS, /* Subframes. The search finds about one in a millisecond at most. */
    KEPT_CANDIDATES = 4,
    MAX_SEQUENCES = N_RVS * N_RVS
};

/* How far a retransmission may be from its time, for clock drift and the search's own error. */
#define TOLERANCE_MS 0.1

typedef struct entry {
    finding found; /* Empty if the subframe was decoded. */
    verdict outcome;
} entry;

struct harq_history {
    pusch_decoder *decoder;
    pusch_decoder filler; /* Adds the earlier transmissions to the buffers, and hardly decodes. */
    ltea_harq_buffer *buffers[LTEA_MAX_CODEWORDS];
    double samples_per_ms;
    entry entries[CAPACITY]; /* The oldest first. */
    size_t n_entries;
};

/* Subframes of one process that may carry one block, the newest first. */
typedef struct chain {
    entry *entries[MAX_TRANSMISSIONS];
    const candidate *subframes[MAX_TRANSMISSIONS];
    size_t round_trips[MAX_TRANSMISSIONS]; /* From each to the newest. */
    size_t length;
} chain;

typedef struct rv_sequence {
    unsigned rv[MAX_TRANSMISSIONS]; /* In the order of a chain. */
} rv_sequence;

harq_history *history_create(pusch_decoder *decoder)
{
    harq_history *const history = allocate(1, sizeof *history);
    pusch_link quick = decoder->link;
    quick.config.max_iterations = 1;
    memset(quick.config.pass_iterations, 0, sizeof quick.config.pass_iterations);
    history->decoder = decoder;
    history->filler = decoder_create(&quick);
    history->samples_per_ms = (double)decoder->n_samples / quick.config.n_rx;
    for (unsigned i = 0; i < ltea_pusch_codewords(&quick.grant); i++) {
        check(ltea_harq_buffer_create(quick.grant.n_bits[i], &history->buffers[i]));
    }
    return history;
}

void history_destroy(harq_history *history)
{
    for (size_t i = 0; i < LTEA_MAX_CODEWORDS; i++) {
        ltea_harq_buffer_destroy(history->buffers[i]);
    }
    decoder_destroy(&history->filler);
    free(history);
}

static double ms_since(const harq_history *history, const ltea_pusch_match *earlier, int64_t sample)
{
    return ((double)sample - (double)earlier->start_sample) / history->samples_per_ms;
}

/* Returns the round trips from one subframe to a later one of its process, and else 0. */
static size_t round_trips_between(const harq_history *history, const ltea_pusch_match *earlier,
                                  const ltea_pusch_match *later)
{
    const double ms = ms_since(history, earlier, later->start_sample);
    const double count = round(ms / ROUND_TRIP_MS);
    const bool in_step =
        count > 0 && count < MAX_TRANSMISSIONS && fabs(ms - count * ROUND_TRIP_MS) <= TOLERANCE_MS;
    return in_step ? (size_t)count : 0;
}

/* Goes back from the newest subframe, read as this candidate, until a decoded one ends the chain.
 */
static chain gather_process(harq_history *history, const candidate *newest)
{
    chain links = {{&history->entries[history->n_entries - 1]}, {newest}, {0}, 1};
    for (size_t i = history->n_entries - 1; i-- > 0;) {
        entry *const earlier = &history->entries[i];
        const size_t count = round_trips_between(history, &earlier->outcome.match, &newest->match);
        if (count <= links.round_trips[links.length - 1]) {
            continue;
        }
        if (earlier->found.n_candidates == 0) {
            break;
        }
        for (size_t k = 0; k < earlier->found.n_candidates; k++) {
            const candidate *const subframe = &earlier->found.candidates[k];
            if ((subframe->match.subframe + count * ROUND_TRIP_MS) % LTEA_FRAME_SUBFRAMES ==
                newest->match.subframe) {
                links.entries[links.length] = earlier;
                links.subframes[links.length] = subframe;
                links.round_trips[links.length++] = count;
                break;
            }
        }
    }
    return links;
}

/* The same without the 8 ms: takes the failed subframes that come just before the newest. */
static chain gather_latest(harq_history *history, const candidate *newest)
{
    chain links = {{&history->entries[history->n_entries - 1]}, {newest}, {0}, 1};
    for (size_t i = history->n_entries - 1;
         i-- > 0 && history->entries[i].found.n_candidates > 0 && links.length < N_RVS;
         links.length++) {
        links.entries[links.length] = &history->entries[i];
        links.subframes[links.length] = &history->entries[i].found.candidates[0];
        links.round_trips[links.length] = links.length;
    }
    return links;
}

/*
 * Lists the RVs to try on the newest `length` subframes, the likeliest first: the standard's cycle
 * from RV 0, which also steps at a transmission that was not found, and then RV 0 throughout (Chase
 * combining). Up to four subframes may start anywhere in the cycle, and two may have any RVs.
 */
static size_t list_sequences(const chain *links, size_t length, rv_sequence *sequences)
{
    const size_t oldest = links->round_trips[length - 1];
    size_t count = 0;
    for (size_t start = 0; start < (length <= N_RVS ? N_RVS : 1); start++) {
        for (size_t i = 0; i < length; i++) {
            sequences[count].rv[i] = later_rv(0, start + oldest - links->round_trips[i]);
        }
        count++;
        if (start == 0 && (length > 2 || sequences[0].rv[0] != 0)) {
            sequences[count++] = (rv_sequence){{0}};
        }
    }
    for (unsigned pair = 1; length == 2 && pair < N_RVS * N_RVS; pair++) {
        if (pair % N_RVS != later_rv(pair / N_RVS, oldest)) {
            sequences[count++] = (rv_sequence){{pair % N_RVS, pair / N_RVS}};
        }
    }
    return count;
}

/* Whether a codeword has failed in all of these subframes. Otherwise a new block began within. */
static bool is_pending(const chain *links, size_t length, unsigned codeword)
{
    bool pending = true;
    for (size_t i = 0; i < length; i++) {
        const verdict *const outcome = &links->entries[i]->outcome;
        pending = pending && outcome->rv[codeword] == UNKNOWN_RV;
    }
    return pending;
}

static bool any_pending(const harq_history *history, const chain *links, size_t length)
{
    return is_pending(links, length, 0) ||
           (history->buffers[1] != NULL && is_pending(links, length, 1));
}

static void try_sequence(harq_history *history, const chain *links, size_t length,
                         const rv_sequence *sequence)
{
    const unsigned n_codewords = ltea_pusch_codewords(&history->decoder->link.grant);
    for (unsigned codeword = 0; codeword < n_codewords; codeword++) {
        check(ltea_harq_buffer_reset(history->buffers[codeword]));
    }
    for (size_t i = length; i-- > 0;) {
        decoder_receive(i > 0 ? &history->filler : history->decoder, links->subframes[i],
                        (const unsigned[]){sequence->rv[i], sequence->rv[i]}, history->buffers);
    }
    for (unsigned codeword = 0; codeword < n_codewords; codeword++) {
        if (!history->decoder->result.crc_ok[codeword] || !is_pending(links, length, codeword)) {
            continue;
        }
        verdict_accept(&links->entries[0]->outcome, history->decoder, links->subframes[0], codeword,
                       sequence->rv[0], (unsigned)length);
        for (size_t i = 1; i < length; i++) {
            verdict *const earlier = &links->entries[i]->outcome;
            earlier->match.start_sample = links->subframes[i]->match.start_sample;
            earlier->match.subframe = links->subframes[i]->match.subframe;
            earlier->rv[codeword] = (int)sequence->rv[i];
        }
    }
}

/* The likeliest sequence is tried at every length before the next is tried at any. */
static void combine(harq_history *history, const chain *links)
{
    for (size_t rank = 0; rank < MAX_SEQUENCES; rank++) {
        for (size_t length = 2; length <= links->length && any_pending(history, links, length);
             length++) {
            rv_sequence sequences[MAX_SEQUENCES];
            if (rank < list_sequences(links, length, sequences)) {
                try_sequence(history, links, length, &sequences[rank]);
            }
        }
    }
}

void history_add(harq_history *history, finding found, verdict outcome)
{
    entry *const newest = &history->entries[history->n_entries++];
    *newest = (entry){found, outcome};
    finding_trim(&newest->found, KEPT_CANDIDATES);
    for (size_t i = 0; i < newest->found.n_candidates; i++) {
        const chain links = gather_process(history, &newest->found.candidates[i]);
        combine(history, &links);
    }
    const chain process = gather_process(history, &newest->found.candidates[0]);
    const chain latest = gather_latest(history, &newest->found.candidates[0]);
    if (latest.entries[latest.length - 1] != process.entries[latest.length - 1]) {
        combine(history, &latest);
    }
    if (is_decoded(&newest->outcome, &history->decoder->link)) {
        finding_trim(&newest->found, 0);
    }
}

bool history_take(harq_history *history, int64_t searched, verdict *outcome)
{
    if (history->n_entries == 0) {
        return false;
    }
    entry *const oldest = &history->entries[0];
    const chain alone = {.entries = {oldest}};
    if (any_pending(history, &alone, 1) &&
        ms_since(history, &oldest->outcome.match, searched) < MAX_AGE_MS &&
        history->n_entries < CAPACITY) {
        return false;
    }
    *outcome = oldest->outcome;
    finding_trim(&oldest->found, 0);
    memmove(oldest, oldest + 1, --history->n_entries * sizeof *oldest);
    return true;
}
