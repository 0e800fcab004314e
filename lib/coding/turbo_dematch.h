/*
 * Undoes rate matching on the fast decoder's integers. The sub-block interleaver is a
 * transposition, so the transmission is copied into the columns of its matrix, and read out by
 * rows. For kernel files only.
 */
#ifndef LTEA_CODING_TURBO_DEMATCH_H
#define LTEA_CODING_TURBO_DEMATCH_H

#include "coding/rate_matching.h"
#include "coding/turbo_quantise.h"
#include "coding/turbo_rows.h"

enum {
    /* A column of the systematic stream, and one of both parity streams in turn, with slack. */
    COLUMN_LENGTH = LTEA_TURBO_MAX_BITS / COLUMNS + 8,
    PARITY_COLUMN_LENGTH = 2 * COLUMN_LENGTH,
    STREAM_LENGTH = (COLUMN_LENGTH + 2) * COLUMNS
};

/* Where some of a transmission goes among the columns. */
typedef struct column_run {
    uint16_t from, to, count;
} column_run;

typedef struct integer_word {
    int16_t streams[3 * STREAM_LENGTH]; /* Each starts with the matrix's dummy bits. */
    int16_t columns[COLUMNS * (COLUMN_LENGTH + PARITY_COLUMN_LENGTH) + LANES];
    int16_t sent[TURBO_MAX_CODED + LANES];
    /* Of the latest transmission. Everything else in the columns is 0. */
    block_share share;
    column_run runs[MAX_STRANDS];
    size_t n_runs;
} integer_word;

static inline size_t count_dummies(size_t n_bits)
{
    return (0 - (n_bits + TURBO_STREAM_TAIL)) % COLUMNS;
}

static inline int16_t *stream_of(integer_word *word, size_t n_bits, size_t stream)
{
    return word->streams + stream * STREAM_LENGTH + count_dummies(n_bits);
}

/* A strand of the first parity stream stands for its partner in the second too. */
static inline void plan_runs(integer_word *word, block_share share)
{
    const size_t length = share.n_bits + TURBO_STREAM_TAIL;
    lap plan;
    ltea_plan_lap(share, &plan);
    memset(word->columns, 0, sizeof word->columns);
    word->share = share;
    word->n_runs = 0;
    for (const strand *s = plan.strands; s < plan.strands + plan.n_strands; s++) {
        const size_t stream = (size_t)(s->source >= length) + (s->source >= 2 * length);
        const size_t place =
            s->source - stream * length + count_dummies(share.n_bits) - (stream == 2);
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

static inline magnitude_counts dematch_integers(integer_word *word, block_share share,
                                                const float *matched, float scale)
{
    if (share.n_bits != word->share.n_bits || share.rv != word->share.rv ||
        share.n_matched < word->share.n_matched) {
        plan_runs(word, share);
    }
    word->share.n_matched = share.n_matched;
    magnitude_counts counts = {0};
    quantise(matched, share.n_matched, scale, word->sent, &counts);
    for (const column_run *run = word->runs;
         run < word->runs + word->n_runs && run->from < share.n_matched; run++) {
        memcpy(word->columns + run->to, word->sent + run->from,
               LTEA_MIN(run->count, share.n_matched - run->from) * sizeof(int16_t));
    }
    const size_t n_rows = divide_up(share.n_bits + TURBO_STREAM_TAIL, COLUMNS);
    for (size_t first = 0; first < COLUMNS; first += LANES) {
        deal_windows(word->columns + first * COLUMN_LENGTH, COLUMN_LENGTH, n_rows,
                     word->streams + first, 2 * COLUMNS, COLUMNS);
        /* The second parity stream is read one place further on. */
        deal_windows(word->columns + COLUMNS * COLUMN_LENGTH + first * PARITY_COLUMN_LENGTH,
                     PARITY_COLUMN_LENGTH, 2 * n_rows, word->streams + STREAM_LENGTH + first,
                     COLUMNS, STREAM_LENGTH + 1);
    }
    return counts;
}

#endif
