/*
 * Undoes rate matching (TS 36.212, 5.1.4.1) on the fast turbo decoder's 16-bit LLRs. The sub-block
 * interleaver is a transposition, so the transmission is copied into the columns of its matrix, and
 * read out by rows. Only kernel files include this.
 */
#ifndef LTEA_CODING_TURBO_DEMATCH_H
#define LTEA_CODING_TURBO_DEMATCH_H

#include "base/check.h"
#include "coding/rate_matching.h"
#include "coding/turbo_quantise.h"
#include "coding/turbo_rows.h"

enum {
    /*
     * The room for a systematic column, with slack for the transposition. A parity column holds d1
     * and d2 in turn, and is twice as long.
     */
    COLUMN_LENGTH = LTEA_TURBO_MAX_BITS / COLUMNS + 8,
    PARITY_COLUMN_LENGTH = 2 * COLUMN_LENGTH,
    STREAM_LENGTH = (COLUMN_LENGTH + 2) * COLUMNS
};

/* One copy of `count` LLRs, from a place in the transmission to a place among the columns. */
typedef struct column_run {
    uint16_t from, to, count;
} column_run;

/* A code word of quantised LLRs, and the buffers through which a transmission reaches it. */
typedef struct quantised_word {
    int16_t streams[3 * STREAM_LENGTH]; /* d0, d1 and d2, each after the matrix's dummy bits. */
    int16_t columns[COLUMNS * (COLUMN_LENGTH + PARITY_COLUMN_LENGTH) + LANES];
    int16_t sent[TURBO_MAX_CODED + LANES]; /* The transmission, in the order of sending. */
    /* These describe the latest transmission. The places in `columns` that it left out are 0. */
    rate_match_params params;
    column_run runs[MAX_BUFFER_COLUMNS];
    size_t n_runs;
} quantised_word;

/* Returns the number of dummy bits that pad a stream to whole rows of the matrix. */
static inline size_t count_dummies(size_t n_bits)
{
    return (0 - (n_bits + TURBO_STREAM_TAIL)) % COLUMNS;
}

static inline int16_t *stream_of(quantised_word *word, size_t n_bits, size_t stream)
{
    return word->streams + stream * STREAM_LENGTH + count_dummies(n_bits);
}

/* Lists the copies for a transmission. Where d1 and d2 alternate, one copy moves both. */
static inline void plan_runs(quantised_word *word, rate_match_params params)
{
    const size_t length = params.n_bits + TURBO_STREAM_TAIL;
    circular_buffer plan;
    ltea_plan_circular_buffer(params, &plan);
    memset(word->columns, 0, sizeof word->columns);
    word->params = params;
    word->n_runs = 0;
    for (const subblock_column *s = plan.columns; s < plan.columns + plan.n_columns; s++) {
        const size_t stream = (size_t)(s->source >= length) + (s->source >= 2 * length);
        const size_t place =
            s->source - stream * length + count_dummies(params.n_bits) - (stream == 2);
        const size_t to = stream == 0
                              ? place % COLUMNS * COLUMN_LENGTH + place / COLUMNS
                              : COLUMNS * COLUMN_LENGTH + place % COLUMNS * PARITY_COLUMN_LENGTH +
                                    place / COLUMNS * 2 + stream - 1;
        if (stream == 2 && s->spacing == 2) {
            word->runs[word->n_runs - 1].count += (uint16_t)s->count;
        } else {
            word->runs[word->n_runs++] =
                (column_run){(uint16_t)s->target, (uint16_t)to, (uint16_t)s->count};
        }
    }
}

/* Quantises a transmission that has no filler bits or repetition, and fills word->streams. */
static inline magnitude_counts dematch_integers(quantised_word *word, rate_match_params params,
                                                const float *matched, float scale)
{
    if (params.n_bits != word->params.n_bits || params.rv != word->params.rv ||
        params.limit != word->params.limit || params.n_matched < word->params.n_matched) {
        plan_runs(word, params);
    }
    word->params.n_matched = params.n_matched;
    LTEA_ASSERT(params.n_filler == 0 && params.n_matched <= turbo_coded_bits(params.n_bits));
    magnitude_counts counts = {0};
    quantise(matched, params.n_matched, scale, word->sent, &counts);
    for (const column_run *run = word->runs;
         run < word->runs + word->n_runs && run->from < params.n_matched; run++) {
        memcpy(word->columns + run->to, word->sent + run->from,
               LTEA_MIN(run->count, params.n_matched - run->from) * sizeof(int16_t));
    }
    const size_t n_rows = divide_up(params.n_bits + TURBO_STREAM_TAIL, COLUMNS);
    for (size_t first = 0; first < COLUMNS; first += LANES) {
        transpose_windows(word->columns + first * COLUMN_LENGTH, COLUMN_LENGTH, n_rows,
                          word->streams + first, 2 * COLUMNS, COLUMNS);
        /* The second parity stream is read one place further on. */
        transpose_windows(word->columns + COLUMNS * COLUMN_LENGTH + first * PARITY_COLUMN_LENGTH,
                          PARITY_COLUMN_LENGTH, 2 * n_rows, word->streams + STREAM_LENGTH + first,
                          COLUMNS, STREAM_LENGTH + 1);
    }
    return counts;
}

#endif
