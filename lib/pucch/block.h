/* The arrays that pass between the stages of the PUCCH receiver, and the kernels that map them. */
#ifndef LTEA_PUCCH_BLOCK_H
#define LTEA_PUCCH_BLOCK_H

#include "base/dispatch.h"
#include "pucch/plan.h"

enum {
    PADDED = 16, /* WIDTH, rounded up to whole vectors. */
    MAX_BRANCHES = MAX_PORTS * LTEA_MAX_RX
};

/* The rows of formats 1 and 3 once their cover code is removed. */
enum {
    PILOT_ROW,
    DATA_ROW,
    MERGED_ROWS
};

/* One resource block in one slot, `[rx][row][subcarrier]`. A row is a symbol, or a sum of some. */
typedef struct slot_block {
    size_t n_rx, n_rows;
    size_t n_live; /* The antennas that are not all zeros. Whitening counts them. */
    ltea_cf32 at[LTEA_MAX_RX][SLOT_SYMBOLS][WIDTH];
} slot_block;

/* The blocks of a subframe, `[port][slot]`. */
typedef struct subframe_blocks {
    slot_block at[MAX_PORTS][LTEA_SLOTS];
} subframe_blocks;

/* The leading rows in which each user keeps to one cyclic shift. Format 3's data fill them all. */
static inline size_t count_shifted_rows(pucch_family family, const slot_block *rows)
{
    return family == FAMILY_3 ? 1 : rows->n_rows;
}

/* Twelve complex values, laid out for the kernels. */
typedef struct split_row {
    _Alignas(64) float re[PADDED];
    float im[PADDED];
} split_row;

/* A linear map of twelve values: the output is the sum of input n times row n. */
typedef struct basis {
    split_row rows[WIDTH];
} basis;

static inline ltea_cf32 split_at(const split_row *row, size_t i)
{
    return (ltea_cf32){row->re[i], row->im[i]};
}

/*
 * The mean of n noise powers exceeds the noise by this factor less than once in 10,000 times. It is
 * five standard deviations, and a term for the gamma distribution's longer tail at small n.
 */
static inline float plausible_ratio(float n)
{
    return 1 + 5 / sqrtf(n) + 6 / n;
}

/* Gives the three lowest of some values, lowest first. */
static inline void three_lowest(const float *values, size_t n_values, float lowest[3])
{
    float first = INFINITY;
    float second = INFINITY;
    float third = INFINITY;
    for (size_t i = 0; i < n_values; i++) {
        const float above_first = LTEA_MAX(first, values[i]);
        const float above_second = LTEA_MAX(second, above_first);
        first = LTEA_MIN(first, values[i]);
        second = LTEA_MIN(second, above_first);
        third = LTEA_MIN(third, above_second);
    }
    lowest[0] = first;
    lowest[1] = second;
    lowest[2] = third;
}

struct ltea_pucch_block_kernels {
    /*
     * Maps each of `n_rows` rows of twelve values. Only the first `n_outputs` are sure to be set.
     */
    void (*transform)(const basis *map, const ltea_cf32 *rows, size_t n_rows, size_t n_outputs,
                      split_row *out);
    /* Maps them likewise, and adds the power of each output to `powers`, which is PADDED long. */
    void (*add_powers)(const basis *map, const ltea_cf32 *rows, size_t n_rows, float *powers);
    /* Gives the energy of each row, and that of each of the twelve columns. */
    void (*energies)(const ltea_cf32 *rows, size_t n_rows, float *by_row, float *by_column);
    /* Gives the sum of the rows, each times the conjugate of its weight. */
    void (*correlate)(const ltea_cf32 *rows, const ltea_cf32 *weights, size_t n_rows,
                      ltea_cf32 *sum);
};

LTEA_DECLARE_KERNELS(ltea_pucch_block)

/* Maps one row of twelve values. */
static inline void change_axes(const basis *map, const ltea_cf32 *in, ltea_cf32 *out)
{
    split_row mapped;
    ltea_pucch_block()->transform(map, in, 1, WIDTH, &mapped);
    for (size_t i = 0; i < WIDTH; i++) {
        out[i] = split_at(&mapped, i);
    }
}

#endif
