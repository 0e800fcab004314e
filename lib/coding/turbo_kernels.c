/*
 * The fast turbo decoder: 16-bit max-log-MAP on all the windows of a block at once.
 *
 * A window's recursions start some steps outside it, from the metrics that its neighbours had
 * there in the previous iteration. Those steps are a halo of rows on both sides of each input,
 * copied from the neighbouring lanes. Beyond the block the halo holds the tail bits and then
 * certain zeros, so that the first and the last window need no special treatment.
 *
 * No sum overflows: a step moves a metric by at most B = 2 CHANNEL_LIMIT + PRIOR_LIMIT, and two
 * states differ by at most 3 B. Forward and backward metrics are normalised at the same steps,
 * 8 apart, so a whole path stays within (3 + 8 + 3) B < 2^15.
 */
#include "coding/turbo_dematch.h"
#include "coding/turbo_engine.h"
#include "coding/turbo_quantise.h"
#include "coding/turbo_steps.h"

enum {
    PRIOR_LIMIT = 1279,
    NORMALISE_EVERY = 8,
    /* With 32 lanes, recomputing every other step's forward metrics beats fetching them. */
    STORE_EVERY = LANES == 32 ? 2 : 1,
    MIN_STEPS = 8,
    MAX_STEPS = LTEA_TURBO_MAX_BITS / LANES,
    MAX_WARM_UP = 128,
    HALO = MAX_WARM_UP + 1
};

/* Metrics kept for the next iteration, between rows of zeros that shifted loads can run into. */
typedef struct edge {
    row rows[2 * TURBO_STATES + 1];
} edge;

typedef struct constituent {
    row input_rows[HALO + MAX_STEPS + HALO]; /* Systematic plus prior. */
    row parity_rows[HALO + MAX_STEPS + HALO];
    row systematic[MAX_STEPS + 8];
    row control[MAX_STEPS];       /* Permutes a row into the other constituent's order... */
    uint16_t crossing[MAX_STEPS]; /* ...where it belongs to this step. */
    edge forward_edge, backward_edge;
    int16_t tail[2][TURBO_TAIL_STEPS]; /* Input bits, then parity bits. */
} constituent;

typedef struct fast_decoder {
    constituent parts[2];
    metrics forward[MAX_STEPS / STORE_EVERY];
    row posterior[MAX_STEPS]; /* In natural order. */
    row parity_posterior[MAX_STEPS];
    unsigned_row sign_words[MAX_STEPS / 16 + 1];
    row first_lane, last_lane, used_lanes;
    row prior_scale;
    unsigned n_runs;
    integer_word word;
    size_t n_bits, n_windows;
    ptrdiff_t n_steps, warm_up;
    float scale;
} fast_decoder;

static const metrics unknown;

typedef enum output {
    PRIOR_ONLY,
    POSTERIOR,
    POSTERIOR_AND_PARITY
} output;

/* The QPP interleaver maps whole rows to rows, for any number of windows that divides K. */
static void plan_windows(fast_decoder *self, size_t n_bits)
{
    size_t n_windows = LTEA_MIN((size_t)LANES, n_bits / MIN_STEPS);
    while (n_bits % n_windows != 0) {
        n_windows--;
    }
    const unsigned n_steps = (unsigned)(n_bits / n_windows);
    self->n_bits = n_bits;
    self->n_windows = n_windows;
    self->n_steps = n_steps;

    row identity;
    for (unsigned lane = 0; lane < LANES; lane++) {
        identity[lane] = row_control(lane, lane);
        self->first_lane[lane] = lane == 0 ? -1 : 0;
        self->last_lane[lane] = lane + 1 == n_windows ? -1 : 0;
        self->used_lanes[lane] = lane < n_windows ? -1 : 0;
    }
    uint16_t permutation[LTEA_TURBO_MAX_BITS];
    const uint32_t reciprocal = UINT32_MAX / n_steps + 1;
    ltea_turbo_permutation(n_bits, permutation);
    for (unsigned step = 0; step < n_steps; step++) {
        const unsigned natural_step = permutation[step] % n_steps;
        row *const to_interleaved = &self->parts[0].control[natural_step];
        row *const to_natural = &self->parts[1].control[step];
        self->parts[0].crossing[natural_step] = (uint16_t)step;
        self->parts[1].crossing[step] = (uint16_t)natural_step;
        *to_interleaved = *to_natural = identity;
        for (unsigned lane = 0; lane < n_windows; lane++) {
            const unsigned natural_lane =
                (unsigned)((uint64_t)permutation[lane * n_steps + step] * reciprocal >> 32);
            (*to_interleaved)[lane] = row_control(natural_lane, lane);
            (*to_natural)[natural_lane] = row_control(lane, natural_lane);
        }
    }
}

/* The fewer parity bits there are, the more steps the metrics take to settle. */
static ptrdiff_t choose_warm_up(const fast_decoder *self, size_t n_informative)
{
    const float parity_share = ((float)n_informative / (float)self->n_bits - 1) / 2;
    const float steps = 16 / sqrtf(LTEA_MAX(parity_share, 0.01F));
    const ptrdiff_t rounded = (ptrdiff_t)(steps / NORMALISE_EVERY + 0.5F) * NORMALISE_EVERY;
    return LTEA_MIN(rounded, (ptrdiff_t)MAX_WARM_UP);
}

static void fill_halo(const fast_decoder *self, const int16_t *tail, int certain_zero, row *rows)
{
    const ptrdiff_t n_steps = self->n_steps;
    const row first_lane = self->first_lane;
    const row last_lane = self->last_lane;
    for (ptrdiff_t i = 0, end = self->warm_up; i < end; i++) {
        const row beyond = row_splat(i < TURBO_TAIL_STEPS ? tail[i] : certain_zero);
        rows[n_steps + i] = row_select(last_lane, beyond, row_shifted(&rows[i], 1));
        rows[-1 - i] = row_select(first_lane, row_splat(certain_zero),
                                  row_shifted(&rows[n_steps - 1 - i], -1));
    }
}

LTEA_INLINE void keep_edge(const metrics *m, row used_lanes, edge *kept)
{
    FOR_EACH_STATE (state) {
        kept->rows[2 * state + 1] = (m->of[state] - m->of[0]) & used_lanes;
    }
}

LTEA_INLINE void recall_edge(const edge *kept, ptrdiff_t n_windows_away, metrics *m)
{
    const ptrdiff_t shift = LTEA_CLAMP(n_windows_away, -LANES, LANES);
    FOR_EACH_STATE (state) {
        m->of[state] = row_shifted(&kept->rows[2 * state + 1], shift);
    }
}

/*
 * Starts on the code word in `word`, unless too much of it was lost to quantisation. Lanes beyond
 * the last window get whatever follows it.
 */
static bool start_block(fast_decoder *self, size_t n_bits, const magnitude_counts *counts)
{
    if (!integers_suffice(counts, n_bits)) {
        return false;
    }
    constituent *const parts = self->parts;
    const int16_t *streams[3];
    if (self->n_bits != n_bits) {
        plan_windows(self, n_bits);
    }
    self->n_runs = 0;
    for (size_t i = 0; i < 3; i++) {
        streams[i] = stream_of(&self->word, n_bits, i);
        rows_from_windows(streams[i], (size_t)self->n_steps,
                          i == 0 ? parts[0].systematic : parts[i - 1].parity_rows + HALO);
    }
    self->warm_up = choose_warm_up(self, counts->above_zero);

    for (ptrdiff_t step = 0; step < self->n_steps; step++) {
        parts[0].input_rows[HALO + step] = parts[0].systematic[step];
        parts[1].systematic[parts[0].crossing[step]] =
            row_permute(parts[0].systematic[step], parts[0].control[step]);
    }
    for (unsigned c = 0; c < 2; c++) {
        for (size_t i = 0; i < 2 * TURBO_TAIL_STEPS; i++) {
            const size_t order = 2 * TURBO_TAIL_STEPS * c + i;
            parts[c].tail[i % 2][i / 2] = streams[order % 3][n_bits + order / 3];
        }
        fill_halo(self, parts[c].tail[1], CHANNEL_LIMIT, parts[c].parity_rows + HALO);
        keep_edge(&unknown, self->used_lanes, &parts[c].forward_edge);
        keep_edge(&unknown, self->used_lanes, &parts[c].backward_edge);
    }
    return true;
}

static bool load(void *state, const float *llr, size_t n_bits)
{
    fast_decoder *const self = state;
    const size_t length = n_bits + TURBO_STREAM_TAIL;
    magnitude_counts counts = {0};
    self->scale = choose_scale(llr, 3 * length, 3 * length);
    for (size_t i = 0; i < 3; i++) {
        quantise(llr + i * length, length, self->scale, stream_of(&self->word, n_bits, i), &counts);
    }
    return start_block(self, n_bits, &counts);
}

static bool load_matched(void *state, block_share share, const float *matched)
{
    fast_decoder *const self = state;
    self->scale = choose_scale(matched, share.n_matched, turbo_coded_bits(share.n_bits));
    const magnitude_counts counts = dematch_integers(&self->word, share, matched, self->scale);
    return start_block(self, share.n_bits, &counts);
}

/* Leaves `forward` at the end of the windows. */
LTEA_INLINE void run_forward(fast_decoder *self, constituent *part, metrics *forward)
{
    const row *const input = part->input_rows + HALO;
    const row *const parity = part->parity_rows + HALO;
    const ptrdiff_t n_steps = self->n_steps;
    const ptrdiff_t windows_back = (self->warm_up + n_steps - 1) / n_steps;
    const ptrdiff_t edge_step = windows_back * n_steps - self->warm_up;

    recall_edge(&part->forward_edge, -windows_back, forward);
    for (ptrdiff_t step = -self->warm_up; step < n_steps; step++) {
        if (step % NORMALISE_EVERY == 0) {
            normalise(forward);
        }
        if (step == edge_step) {
            keep_edge(forward, self->used_lanes, &part->forward_edge);
        }
        if (step >= 0 && step % STORE_EVERY == 0) {
            copy_metrics(forward, &self->forward[(size_t)step / STORE_EVERY]);
        }
        step_forward(forward, make_branches(input[step], parity[step]));
    }
}

/* One backward step, with everything that is derived from its output. */
LTEA_INLINE void emit_step(fast_decoder *self, unsigned c, ptrdiff_t step, ptrdiff_t edge_step,
                           const metrics *forward, metrics *backward, output wanted)
{
    constituent *const part = &self->parts[c];
    const row input = part->input_rows[HALO + step];
    const branches branch = make_branches(input, part->parity_rows[HALO + step]);
    if (wanted == POSTERIOR_AND_PARITY) {
        metrics spare = *backward;
        self->parity_posterior[step] = step_backward(forward, branch, &spare, true);
    }
    const row posterior = step_backward(forward, branch, backward, false);
    const row prior =
        row_max(row_min(row_scale(posterior - input, self->prior_scale), row_splat(PRIOR_LIMIT)),
                row_splat(-PRIOR_LIMIT));
    const size_t crossing = part->crossing[step];
    self->parts[1 - c].input_rows[HALO + crossing] =
        row_permute(part->systematic[step] + prior, part->control[step]);
    if (wanted != PRIOR_ONLY && c == 0) {
        self->posterior[step] = posterior;
    } else if (wanted != PRIOR_ONLY) {
        self->posterior[crossing] = row_permute(posterior, part->control[step]);
    }
    if (step == edge_step) {
        keep_edge(backward, self->used_lanes, &part->backward_edge);
    }
}

LTEA_INLINE void run_backward(fast_decoder *self, unsigned c, output wanted)
{
    const constituent *const part = &self->parts[c];
    const row *const input = part->input_rows + HALO;
    const row *const parity = part->parity_rows + HALO;
    const ptrdiff_t n_steps = self->n_steps;
    const ptrdiff_t edge_step = self->warm_up % n_steps;
    metrics backward;

    recall_edge(&part->backward_edge, 1 + self->warm_up / n_steps, &backward);
    for (ptrdiff_t ahead = self->warm_up - 1; ahead >= 0; ahead--) {
        step_backward(&unknown, make_branches(input[n_steps + ahead], parity[n_steps + ahead]),
                      &backward, false);
        if (ahead % NORMALISE_EVERY == 0) {
            normalise(&backward);
        }
    }
    ptrdiff_t step = n_steps - 1;
    if (STORE_EVERY == 2 && step % 2 == 0) {
        emit_step(self, c, step, edge_step, &self->forward[step / 2], &backward, wanted);
        normalise(&backward);
        step--;
    }
    for (; step >= 0; step--) {
        const metrics *const stored = &self->forward[(size_t)step / STORE_EVERY];
        if (STORE_EVERY == 2) {
            metrics forward;
            copy_metrics(stored, &forward);
            step_forward(&forward, make_branches(input[step - 1], parity[step - 1]));
            emit_step(self, c, step--, edge_step, &forward, &backward, wanted);
        }
        emit_step(self, c, step, edge_step, stored, &backward, wanted);
        if (step % NORMALISE_EVERY == 0) {
            normalise(&backward);
        }
    }
}

LTEA_INLINE void run_constituent(fast_decoder *self, unsigned c, output wanted, metrics *at_end)
{
    constituent *const part = &self->parts[c];
    self->prior_scale = row_splat((int)(0x1p15F * turbo_extrinsic_scale(self->n_runs++)));
    fill_halo(self, part->tail[0], CHANNEL_LIMIT + PRIOR_LIMIT, part->input_rows + HALO);
    run_forward(self, part, at_end);
    run_backward(self, c, wanted);
}

static void run(void *state, unsigned c, uint8_t *packed)
{
    fast_decoder *const self = state;
    metrics at_end;
    if (packed == NULL) {
        run_constituent(self, c, PRIOR_ONLY, &at_end);
        return;
    }
    run_constituent(self, c, POSTERIOR, &at_end);
    pack_signs(self->posterior, (size_t)self->n_steps, self->n_windows, self->sign_words, packed);
}

static void reliability(const void *state, float *magnitudes)
{
    const fast_decoder *const self = state;
    windows_from_rows(self->posterior, (size_t)self->n_steps, self->n_windows, 1, magnitudes);
    for (size_t i = 0; i < self->n_bits; i++) {
        magnitudes[i] = fabsf(magnitudes[i]);
    }
}

/* Writes posterior - channel in the block's own order and the input's scale. */
static void unload_stream(const fast_decoder *self, row *posterior, const row *channel,
                          float *values)
{
    for (ptrdiff_t step = 0; step < self->n_steps; step++) {
        posterior[step] -= channel[step];
    }
    windows_from_rows(posterior, (size_t)self->n_steps, self->n_windows, 1 / self->scale, values);
}

static void unload_tail(const fast_decoder *self, unsigned c, const metrics *at_end, float *values)
{
    float forward[TURBO_STATES];
    float tail[2 * TURBO_TAIL_STEPS];
    float extrinsic[2 * TURBO_TAIL_STEPS];
    for (unsigned state = 0; state < TURBO_STATES; state++) {
        forward[state] = at_end->of[state][self->n_windows - 1];
    }
    for (size_t i = 0; i < 2 * TURBO_TAIL_STEPS; i++) {
        const int16_t value = self->parts[c].tail[i % 2][i / 2];
        tail[i] = value;
    }
    ltea_turbo_tail_extrinsic(forward, tail, extrinsic);
    for (size_t i = 0; i < 2 * TURBO_TAIL_STEPS; i++) {
        const size_t position = turbo_tail_position(self->n_bits, c, i / 2, i % 2);
        values[position] = extrinsic[i] / self->scale;
    }
}

static void extrinsic(void *state, float *values)
{
    fast_decoder *const self = state;
    for (unsigned c = 0; c < 2; c++) {
        metrics at_end;
        run_constituent(self, c, POSTERIOR_AND_PARITY, &at_end);
        unload_stream(self, self->parity_posterior, self->parts[c].parity_rows + HALO,
                      values + (c + 1) * (self->n_bits + TURBO_STREAM_TAIL));
        unload_tail(self, c, &at_end, values);
    }
    unload_stream(self, self->posterior, self->parts[0].systematic, values);
}

LTEA_KERNEL_TABLE(ltea_turbo_engine) = {sizeof(fast_decoder), load,      run,
                                        reliability,          extrinsic, load_matched};
