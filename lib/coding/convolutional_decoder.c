/*
 * Maximum-likelihood (ML) decoding of the tail-biting convolutional code: the wrap-around Viterbi
 * algorithm (WAVA), finished by branch and bound.
 *
 * A code word is a path that ends in the state where it starts. The plain ML decoder runs one
 * Viterbi pass from each of the 64 states. But take a pass from any path metrics start[], which
 * ends with end[]. The best code word through state s is among the paths that it compared, so that
 * word's metric is at least end[s] - start[s], and equals it if the survivor at s also began at s.
 * Every pass thus gives a lower bound for each state that it starts from, and perhaps a code word.
 * A state is ruled out when its bound reaches the metric of the best code word so far.
 *
 * 1. The first pass starts equally from all states. For a clean block, it rules out all of them.
 * 2. The next passes start where the last ended, as in WAVA. That settles nearly all other blocks.
 * 3. While states are left, one pass starts from the state with the least bound alone.
 */
#include <lteaphy/convolutional.h>

#include "base/memory.h"
#include "base/scalar.h"
#include "base/structs.h"
#include "coding/convolutional_trellis.h"

enum {
    /* More passes than this save few single-state passes, even on noise alone. */
    WRAP_AROUND_PASSES = 4
};

/* Metrics that differ by less than this share, 16 times a float's epsilon, count as a tie. */
#define TIE 0x1p-19F

struct ltea_convolutional_decoder {
    size_t max_bits;
    const struct ltea_viterbi_kernels *kernels;
    float *branch_metrics; /* [max_bits][TBCC_LABELS] */
    uint64_t *decisions;   /* [max_bits], of the latest pass. */
};

/* What the passes over one block have shown. */
typedef struct search {
    size_t n_bits;
    float bounds[TBCC_STATES]; /* No code word through the state has a smaller metric. */
    float best;                /* The metric of the best code word so far, less the tie margin. */
} search;

static const ltea_convolutional_decoder_config defaults = {
    .max_bits = LTEA_CONVOLUTIONAL_MAX_BITS,
};

ltea_status ltea_convolutional_decoder_config_init(ltea_convolutional_decoder_config *config,
                                                   size_t size)
{
    return LTEA_STRUCT_INIT(config, size, defaults);
}

ltea_status ltea_convolutional_decoder_create(const ltea_convolutional_decoder_config *config,
                                              ltea_convolutional_decoder **decoder)
{
    LTEA_STRUCT_READ(ltea_convolutional_decoder_config, settings, config, defaults);
    LTEA_REQUIRE_POINTER(decoder);
    LTEA_REQUIRE_RANGE(settings.max_bits, LTEA_CONVOLUTIONAL_MIN_BITS, LTEA_CONVOLUTIONAL_MAX_BITS);

    LTEA_NEW(ltea_convolutional_decoder, self, status)
    self->max_bits = settings.max_bits;
    self->kernels = ltea_viterbi();
    self->branch_metrics =
        ltea_reserve(self->max_bits * TBCC_LABELS + TBCC_PADDING, sizeof(float), &status);
    self->decisions = ltea_reserve(self->max_bits, sizeof(uint64_t), &status);
    if (status != LTEA_OK) {
        ltea_convolutional_decoder_destroy(self);
        return status;
    }
    *decoder = self;
    return LTEA_OK;
}

void ltea_convolutional_decoder_destroy(ltea_convolutional_decoder *decoder)
{
    if (decoder != NULL) {
        free(decoder->branch_metrics);
        free(decoder->decisions);
        free(decoder);
    }
}

/* Returns the state with the least value, or the first of several. */
static unsigned least_state(const float values[TBCC_STATES])
{
    float least = INFINITY;
#pragma omp simd reduction(min : least)
    for (unsigned s = 0; s < TBCC_STATES; s++) {
        least = LTEA_MIN(least, values[s]);
    }
    unsigned state = 0;
    while (values[state] != least) {
        state++;
    }
    return state;
}

/* Follows the survivor that ends in `state`, and returns where it began. `bits` may be NULL. */
static unsigned trace_back(const uint64_t *decisions, size_t n_bits, unsigned state, uint8_t *bits)
{
    for (size_t k = n_bits; k-- > 0;) {
        if (bits != NULL) {
            bits[k] = state & 1;
        }
        state = tbcc_predecessor(decisions[k], state);
    }
    return state;
}

/* Writes the block of the survivor at `state`, a code word, if it is the best so far. */
static void offer_code_word(const ltea_convolutional_decoder *self, search *found, unsigned state,
                            uint8_t *bits)
{
    if (found->bounds[state] < found->best) {
        found->best = found->bounds[state] * (1 - TIE);
        trace_back(self->decisions, found->n_bits, state, bits);
    }
}

/* Runs a pass from the path metrics `paths`, and leaves in them the start of the next. */
static void wrap_around_pass(ltea_convolutional_decoder *self, search *found,
                             float paths[TBCC_STATES], uint8_t *bits)
{
    float end[TBCC_STATES];
    self->kernels->forward(self->branch_metrics, found->n_bits, paths, end, self->decisions);
    unsigned state = least_state(end);
    for (unsigned s = 0; s < TBCC_STATES; s++) {
        found->bounds[s] = LTEA_MAX(found->bounds[s], end[s] - paths[s]);
        paths[s] = end[s] - end[state];
    }
    /* Survivors merge, so if the best is no code word, the one at its origin is likely to be. */
    for (int attempt = 0; attempt < 2; attempt++) {
        const unsigned origin = trace_back(self->decisions, found->n_bits, state, NULL);
        if (origin == state) {
            offer_code_word(self, found, state, bits);
            return;
        }
        state = origin;
    }
}

/* Finds the best code word through one state, which rules that state out. */
static void single_state_pass(ltea_convolutional_decoder *self, search *found, unsigned state,
                              uint8_t *bits)
{
    float start[TBCC_STATES];
    float end[TBCC_STATES];
    for (unsigned s = 0; s < TBCC_STATES; s++) {
        start[s] = s == state ? 0 : INFINITY;
    }
    self->kernels->forward(self->branch_metrics, found->n_bits, start, end, self->decisions);
    found->bounds[state] = end[state];
    offer_code_word(self, found, state, bits);
}

ltea_status ltea_convolutional_decode(ltea_convolutional_decoder *decoder, const float *llr,
                                      size_t n_llr, uint8_t *bits, size_t n_bits)
{
    LTEA_REQUIRE_POINTER(decoder);
    LTEA_REQUIRE_POINTER(bits);
    LTEA_REQUIRE_RANGE(n_bits, LTEA_CONVOLUTIONAL_MIN_BITS, LTEA_CONVOLUTIONAL_MAX_BITS);
    LTEA_REQUIRE(n_bits <= decoder->max_bits, "n_bits is %zu; the decoder's max_bits is %zu",
                 n_bits, decoder->max_bits);
    LTEA_REQUIRE_INPUT(llr, n_llr, TBCC_STREAMS * n_bits);

    decoder->kernels->branch_metrics(llr, n_bits, decoder->branch_metrics);
    search found = {.n_bits = n_bits, .best = INFINITY};
    float paths[TBCC_STATES] = {0};
    unsigned state = 0;
    for (unsigned pass = 0; found.bounds[state] < found.best; pass++) {
        LTEA_ASSERT(pass < WRAP_AROUND_PASSES + TBCC_STATES);
        if (pass < WRAP_AROUND_PASSES) {
            wrap_around_pass(decoder, &found, paths, bits);
        } else {
            single_state_pass(decoder, &found, state, bits);
        }
        state = least_state(found.bounds);
    }
    return LTEA_OK;
}
