/*
 * The fast turbo decoder: 16-bit max-log-MAP on all the windows of a block at once. Each vector
 * lane decodes one window, and a row holds the same trellis step of every window (turbo_rows.h).
 *
 * A window's recursions start some warm-up steps outside it, from the metrics that its neighbours
 * had there in the previous iteration (next iteration initialisation, NII). Those steps are a halo
 * of rows on both sides of each input, copied from the neighbouring lanes. Beyond the block the
 * halo holds the tail bits and then certain zeros, so that the first and the last window need no
 * special treatment.
 *
 * No sum overflows: a step moves a metric by at most B = 2 CHANNEL_LIMIT + PRIOR_LIMIT, and two
 * states differ by at most 3 B. Forward and backward metrics are normalised at the same steps,
 * 8 apart, so a whole path stays within (3 + 8 + 3) B < 2^15.
 */
#include "base/check.h"
#include "coding/turbo_dematch.h"
#include "coding/turbo_engine.h"
#include "coding/turbo_quantise.h"
#include "coding/turbo_steps.h"

enum {
    PRIOR_LIMIT = 1279, /* Priors are clipped to this, which the proof above just allows. */
    NORMALISE_EVERY = 8,
    /* With 32 lanes, recomputing every other step's forward metrics beats fetching them. */
    STORE_EVERY = LANES == 32 ? 2 : 1,
    MIN_STEPS = 8, /* No window is shorter. */
    MAX_STEPS = LTEA_TURBO_MAX_BITS / LANES,
    MAX_WARM_UP = 128,
    HALO = MAX_WARM_UP + 1
};

_Static_assert((3 + NORMALISE_EVERY + 3) * (2 * CHANNEL_LIMIT + PRIOR_LIMIT) <= INT16_MAX,
               "a path metric could overflow");

/*
 * The metrics that start a recursion in the next iteration. Each state's row lies between rows of
 * zeros, which a load that is shifted by some windows can run into.
 */
typedef struct boundary_metrics {
    row rows[2 * TURBO_STATES + 1];
} boundary_metrics;

typedef struct constituent {
    row input_rows[HALO + MAX_STEPS + HALO]; /* The systematic LLRs plus the priors. */
    row parity_rows[HALO + MAX_STEPS + HALO];
    row systematic[MAX_STEPS + 8];
    row shuffle[MAX_STEPS];         /* The interleaver: each step's permutation of the lanes. */
    uint16_t other_step[MAX_STEPS]; /* The other constituent's step that the row goes to. */
    boundary_metrics forward_boundary, backward_boundary;
    int16_t tail[2][TURBO_TAIL_STEPS]; /* Input bits, then parity bits. */
} constituent;

typedef struct fast_decoder {
    constituent constituents[2];
    metrics forward[MAX_STEPS / STORE_EVERY];
    row posterior[MAX_STEPS]; /* The input bits' a posteriori LLRs, in natural order. */
    row parity_posterior[MAX_STEPS];
    unsigned_row sign_words[MAX_STEPS / 16 + 1];
    row first_lane, last_lane, used_lanes; /* Masks of windows. */
    row prior_scale; /* The factor on the extrinsic LLRs, in units of 2^-15. */
    unsigned n_runs; /* The half iterations since the code word was loaded. */
    quantised_word word;
    size_t n_bits, n_windows;
    ptrdiff_t n_steps, warm_up; /* The trellis steps in a window, and in its warm-up. */
    float scale;                /* The host's LLRs were multiplied by this before rounding. */
} fast_decoder;

/* With these metrics, all states are equally likely. */
static const metrics equiprobable;

/* What a run must give, besides the other constituent's priors. */
typedef enum output {
    PRIOR_ONLY,
    POSTERIOR,
    POSTERIOR_AND_PARITY
} output;

/*
 * Cuts the block into as many equal windows as possible, and tabulates the interleaver. The QPP
 * interleaver is contention-free: it maps whole rows to rows, for any number of windows that
 * divides K.
 */
static void plan_windows(fast_decoder *self, size_t n_bits)
{
    size_t n_windows = LTEA_MIN((size_t)LANES, n_bits / MIN_STEPS);
    while (n_bits % n_windows != 0) {
        n_windows--;
    }
    const unsigned n_steps = (unsigned)(n_bits / n_windows);
    LTEA_ASSERT(n_steps >= MIN_STEPS && n_steps <= MAX_STEPS);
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
    /* Multiplying by this and dropping 32 bits divides by n_steps. */
    const uint32_t reciprocal = UINT32_MAX / n_steps + 1;
    ltea_turbo_permutation(n_bits, permutation);
    for (unsigned step = 0; step < n_steps; step++) {
        const unsigned natural_step = permutation[step] % n_steps;
        row *const to_interleaved = &self->constituents[0].shuffle[natural_step];
        row *const to_natural = &self->constituents[1].shuffle[step];
        self->constituents[0].other_step[natural_step] = (uint16_t)step;
        self->constituents[1].other_step[step] = (uint16_t)natural_step;
        *to_interleaved = *to_natural = identity;
        for (unsigned lane = 0; lane < n_windows; lane++) {
            const unsigned natural_lane =
                (unsigned)((uint64_t)permutation[lane * n_steps + step] * reciprocal >> 32);
            (*to_interleaved)[lane] = row_control(natural_lane, lane);
            (*to_natural)[natural_lane] = row_control(lane, natural_lane);
        }
    }
}

/*
 * Returns the length of the warm-up. The fewer parity bits were received, the more steps the
 * metrics take to settle. The rule is empirical: 16 steps if none is punctured, over the square
 * root of the share that is left. `n_informative` counts the LLRs that are not 0.
 */
static ptrdiff_t choose_warm_up(const fast_decoder *self, size_t n_informative)
{
    const float parity_share = ((float)n_informative / (float)self->n_bits - 1) / 2;
    const float steps = 16 / sqrtf(LTEA_MAX(parity_share, 0.01F));
    const ptrdiff_t rounded = (ptrdiff_t)(steps / NORMALISE_EVERY + 0.5F) * NORMALISE_EVERY;
    return LTEA_MIN(rounded, (ptrdiff_t)MAX_WARM_UP);
}

/* Extends the rows at both ends. `certain_zero` is the LLR for the bits beyond the trellis. */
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

LTEA_INLINE void save_boundary(const metrics *m, row used_lanes, boundary_metrics *kept)
{
    FOR_EACH_STATE (state) {
        kept->rows[2 * state + 1] = (m->of[state] - m->of[0]) & used_lanes;
    }
}

/* Gives each window the metrics that were kept by the window n_windows_away further on. */
LTEA_INLINE void load_boundary(const boundary_metrics *kept, ptrdiff_t n_windows_away, metrics *m)
{
    const ptrdiff_t shift = LTEA_CLAMP(n_windows_away, -LANES, LANES);
    FOR_EACH_STATE (state) {
        m->of[state] = row_shifted(&kept->rows[2 * state + 1], shift);
    }
}

/*
 * Prepares to decode the code word in `word`, or returns false if too much of it was lost to
 * quantisation. Lanes beyond the last window get whatever follows it, and are ignored.
 */
static bool start_block(fast_decoder *self, size_t n_bits, const magnitude_counts *counts)
{
    if (!integers_suffice(counts, n_bits)) {
        return false;
    }
    constituent *const constituents = self->constituents;
    const int16_t *streams[3];
    if (self->n_bits != n_bits) {
        plan_windows(self, n_bits);
    }
    self->n_runs = 0;
    for (size_t i = 0; i < 3; i++) {
        streams[i] = stream_of(&self->word, n_bits, i);
        rows_from_windows(streams[i], (size_t)self->n_steps,
                          i == 0 ? constituents[0].systematic
                                 : constituents[i - 1].parity_rows + HALO);
    }
    self->warm_up = choose_warm_up(self, counts->above_zero);

    for (ptrdiff_t step = 0; step < self->n_steps; step++) {
        constituents[0].input_rows[HALO + step] = constituents[0].systematic[step];
        constituents[1].systematic[constituents[0].other_step[step]] =
            row_permute(constituents[0].systematic[step], constituents[0].shuffle[step]);
    }
    for (unsigned c = 0; c < 2; c++) {
        for (size_t i = 0; i < 2 * TURBO_TAIL_STEPS; i++) {
            const size_t order = 2 * TURBO_TAIL_STEPS * c + i;
            constituents[c].tail[i % 2][i / 2] = streams[order % 3][n_bits + order / 3];
        }
        fill_halo(self, constituents[c].tail[1], CHANNEL_LIMIT, constituents[c].parity_rows + HALO);
        save_boundary(&equiprobable, self->used_lanes, &constituents[c].forward_boundary);
        save_boundary(&equiprobable, self->used_lanes, &constituents[c].backward_boundary);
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

static bool load_matched(void *state, rate_match_params params, const float *matched)
{
    fast_decoder *const self = state;
    self->scale = choose_scale(matched, params.n_matched, turbo_coded_bits(params.n_bits));
    const magnitude_counts counts = dematch_integers(&self->word, params, matched, self->scale);
    return start_block(self, params.n_bits, &counts);
}

/* Runs the forward (alpha) recursion and stores its metrics. `forward` receives the last ones. */
LTEA_INLINE void run_forward(fast_decoder *self, constituent *part, metrics *forward)
{
    const row *const input = part->input_rows + HALO;
    const row *const parity = part->parity_rows + HALO;
    const ptrdiff_t n_steps = self->n_steps;
    const ptrdiff_t windows_back = (self->warm_up + n_steps - 1) / n_steps;
    const ptrdiff_t boundary_step = windows_back * n_steps - self->warm_up;

    load_boundary(&part->forward_boundary, -windows_back, forward);
    for (ptrdiff_t step = -self->warm_up; step < n_steps; step++) {
        if (step % NORMALISE_EVERY == 0) {
            normalise(forward);
        }
        if (step == boundary_step) {
            save_boundary(forward, self->used_lanes, &part->forward_boundary);
        }
        if (step >= 0 && step % STORE_EVERY == 0) {
            copy_metrics(forward, &self->forward[(size_t)step / STORE_EVERY]);
        }
        step_forward(forward, make_branches(input[step], parity[step]));
    }
}

/*
 * Takes one backward step. Its extrinsic LLR is scaled, clipped and interleaved, and becomes the
 * other constituent's prior.
 */
LTEA_INLINE void emit_step(fast_decoder *self, unsigned c, ptrdiff_t step, ptrdiff_t boundary_step,
                           const metrics *forward, metrics *backward, output wanted)
{
    constituent *const part = &self->constituents[c];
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
    const size_t other_step = part->other_step[step];
    self->constituents[1 - c].input_rows[HALO + other_step] =
        row_permute(part->systematic[step] + prior, part->shuffle[step]);
    if (wanted != PRIOR_ONLY && c == 0) {
        self->posterior[step] = posterior;
    } else if (wanted != PRIOR_ONLY) {
        self->posterior[other_step] = row_permute(posterior, part->shuffle[step]);
    }
    if (step == boundary_step) {
        save_boundary(backward, self->used_lanes, &part->backward_boundary);
    }
}

/* Runs the backward (beta) recursion: first the warm-up, and then the steps that give output. */
LTEA_INLINE void run_backward(fast_decoder *self, unsigned c, output wanted)
{
    const constituent *const part = &self->constituents[c];
    const row *const input = part->input_rows + HALO;
    const row *const parity = part->parity_rows + HALO;
    const ptrdiff_t n_steps = self->n_steps;
    const ptrdiff_t boundary_step = self->warm_up % n_steps;
    metrics backward;

    load_boundary(&part->backward_boundary, 1 + self->warm_up / n_steps, &backward);
    for (ptrdiff_t ahead = self->warm_up - 1; ahead >= 0; ahead--) {
        step_backward(&equiprobable, make_branches(input[n_steps + ahead], parity[n_steps + ahead]),
                      &backward, false);
        if (ahead % NORMALISE_EVERY == 0) {
            normalise(&backward);
        }
    }
    ptrdiff_t step = n_steps - 1;
    if (STORE_EVERY == 2 && step % 2 == 0) {
        emit_step(self, c, step, boundary_step, &self->forward[step / 2], &backward, wanted);
        normalise(&backward);
        step--;
    }
    for (; step >= 0; step--) {
        const metrics *const stored = &self->forward[(size_t)step / STORE_EVERY];
        if (STORE_EVERY == 2) {
            metrics forward;
            copy_metrics(stored, &forward);
            step_forward(&forward, make_branches(input[step - 1], parity[step - 1]));
            emit_step(self, c, step--, boundary_step, &forward, &backward, wanted);
        }
        emit_step(self, c, step, boundary_step, stored, &backward, wanted);
        if (step % NORMALISE_EVERY == 0) {
            normalise(&backward);
        }
    }
}

LTEA_INLINE void run_constituent(fast_decoder *self, unsigned c, output wanted, metrics *at_end)
{
    constituent *const part = &self->constituents[c];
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

/* Writes the extrinsic LLRs, posterior - channel, in the block's order and the input's scale. */
static void stream_extrinsic(const fast_decoder *self, row *posterior, const row *channel,
                             float *values)
{
    for (ptrdiff_t step = 0; step < self->n_steps; step++) {
        posterior[step] -= channel[step];
    }
    windows_from_rows(posterior, (size_t)self->n_steps, self->n_windows, 1 / self->scale, values);
}

/* Writes the extrinsic LLRs of a constituent's tail bits, which lie outside the windows. */
static void tail_extrinsic(const fast_decoder *self, unsigned c, const metrics *at_end,
                           float *values)
{
    float forward[TURBO_STATES];
    float tail[2 * TURBO_TAIL_STEPS];
    float extrinsic[2 * TURBO_TAIL_STEPS];
    for (unsigned state = 0; state < TURBO_STATES; state++) {
        forward[state] = at_end->of[state][self->n_windows - 1];
    }
    for (size_t i = 0; i < 2 * TURBO_TAIL_STEPS; i++) {
        const int16_t value = self->constituents[c].tail[i % 2][i / 2];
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
        stream_extrinsic(self, self->parity_posterior, self->constituents[c].parity_rows + HALO,
                         values + (c + 1) * (self->n_bits + TURBO_STREAM_TAIL));
        tail_extrinsic(self, c, &at_end, values);
    }
    stream_extrinsic(self, self->posterior, self->constituents[0].systematic, values);
}

LTEA_KERNEL_TABLE(ltea_turbo_engine) = {sizeof(fast_decoder), load,      run,
                                        reliability,          extrinsic, load_matched};
