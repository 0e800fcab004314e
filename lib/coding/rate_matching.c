/*
 * Rate matching for turbo codes (TS 36.212, 5.1.4.1), and its inverse on LLRs.
 *
 * The standard writes each of the streams d0, d1 and d2 by rows into a matrix that is 32 wide, and
 * reads the columns in a permuted order (the sub-block interleaver). The circular buffer holds the
 * columns of d0, and then those of d1 and d2 with their bits alternating. A transmission reads E
 * bits from the offset k0 of its redundancy version (RV), and skips dummy and filler bits. On the
 * downlink the UE's soft buffer may cut the circular buffer short, at N_cb bits.
 *
 * Here the circular buffer is never built. Each column takes every 32nd bit of a stream, so a list
 * of the columns is enough to copy the bits straight between the code word and the transmission.
 */
#include "coding/rate_matching.h"

#include "base/check.h"
#include "base/scalar.h"
#include "coding/turbo_engine.h"

enum {
    /* Block sizes are at most 64 apart, so no block needs more filler bits. */
    MAX_FILLER = 63
};

const uint8_t ltea_subblock_order[COLUMNS] = {0,  16, 8,  24, 4,  20, 12, 28, 2,  18, 10,
                                              26, 6,  22, 14, 30, 1,  17, 9,  25, 5,  21,
                                              13, 29, 3,  19, 11, 27, 7,  23, 15, 31};

static void add_column(circular_buffer *out, size_t source, size_t offset, size_t spacing,
                       size_t count)
{
    if (count > 0) {
        out->columns[out->n_columns++] =
            (subblock_column){source, out->length + offset, spacing, count};
    }
}

/* Returns a - b, or 0 if that is negative. */
static size_t excess(size_t a, size_t b)
{
    return a > b ? a - b : 0;
}

/* Returns the first row in which a column is past the n_null dummy and filler bits at the top. */
static size_t first_row(size_t column, size_t n_null)
{
    return divide_up(excess(n_null, column), COLUMNS);
}

void ltea_plan_circular_buffer(rate_match_params params, circular_buffer *out)
{
    LTEA_ASSERT(params.rv <= 3 && params.n_filler < params.n_bits);
    const size_t stream = params.n_bits + TURBO_STREAM_TAIL;
    const size_t n_rows = divide_up(stream, COLUMNS);
    const size_t n_dummy = n_rows * COLUMNS - stream;
    const size_t n_cb = params.limit > 0 ? params.limit : 3 * n_rows * COLUMNS;
    /*
     * The offset k0 is the top of a column, and is counted here in columns of n_rows bits. A column
     * of parity is twice as long, since it holds both d1 and d2.
     */
    const size_t k0 = rv_column(n_cb, n_rows, params.rv);
    LTEA_ASSERT(n_cb >= n_rows * COLUMNS && k0 * n_rows < n_cb);
    const size_t start = k0 < COLUMNS ? k0 : COLUMNS + (k0 - COLUMNS) / 2;

    out->n_columns = 0;
    out->length = 0;
    for (size_t i = start; i < start + 2 * COLUMNS; i++) {
        const size_t column = ltea_subblock_order[i % COLUMNS];
        const size_t top = first_row(column, n_dummy + params.n_filler);
        const size_t source = top * COLUMNS + column - n_dummy;
        if (i % (2 * COLUMNS) < COLUMNS) {
            add_column(out, source, 0, 1, n_rows - top);
            out->length += n_rows - top;
            continue;
        }
        /* The rows of d1 and of d2 that lie before N_cb. */
        const size_t before = (COLUMNS + 2 * (i % COLUMNS)) * n_rows;
        const size_t room = LTEA_MIN(excess(n_cb, before), 2 * n_rows);
        const size_t d1_end = divide_up(room, 2);
        /* The last entry of d2 wraps around to a dummy bit. */
        const size_t d2_end = LTEA_MIN(room / 2, n_rows - (column + 1 == COLUMNS));
        /* d2 has no filler bits and is read one place further on, so it may start alone. */
        const size_t d2_top = first_row(column + 1, n_dummy);
        const size_t n_d2_only = excess(LTEA_MIN(top, d2_end), d2_top);
        add_column(out, 2 * stream + source + 1 - (top - d2_top) * COLUMNS, 0, 1, n_d2_only);
        out->length += n_d2_only;
        const size_t n_d1 = excess(d1_end, top);
        const size_t n_d2 = excess(d2_end, top);
        add_column(out, stream + source, 0, 2, n_d1);
        add_column(out, 2 * stream + source + 1, 1, 2, n_d2);
        out->length += n_d1 + n_d2;
    }
}

/* What copy_columns() moves: bits or LLRs into a transmission, or LLRs out of one. */
typedef enum transfer {
    MATCH_BITS,
    MATCH_LLR,
    DEMATCH_LLR
} transfer;

/* Goes round the circular buffer until E values are done. Dematching sums repeated bits. */
LTEA_INLINE void copy_columns(rate_match_params params, transfer kind, const void *restrict from,
                              void *restrict to)
{
    circular_buffer plan;
    ltea_plan_circular_buffer(params, &plan);
    for (size_t wrap_start = 0; wrap_start < params.n_matched; wrap_start += plan.length) {
        for (const subblock_column *s = plan.columns; s < plan.columns + plan.n_columns; s++) {
            const size_t first = wrap_start + s->target;
            const size_t end = LTEA_MIN(first + s->count * s->spacing, params.n_matched);
            size_t coded = s->source;
#pragma GCC unroll 4
            for (size_t matched = first; matched < end; matched += s->spacing) {
                if (kind == MATCH_BITS) {
                    ((uint8_t *)to)[matched] = ((const uint8_t *)from)[coded];
                } else if (kind == MATCH_LLR) {
                    ((float *)to)[matched] = ((const float *)from)[coded];
                } else {
                    ((float *)to)[coded] +=
                        saturate(((const float *)from)[matched], TURBO_LLR_LIMIT);
                }
                coded += COLUMNS;
            }
        }
    }
}

void ltea_match_bits(rate_match_params params, const uint8_t *coded, uint8_t *matched)
{
    copy_columns(params, MATCH_BITS, coded, matched);
}

void ltea_match_llr(rate_match_params params, const float *coded, float *matched)
{
    copy_columns(params, MATCH_LLR, coded, matched);
}

void ltea_dematch_llr(rate_match_params params, const float *matched, float *combined)
{
    copy_columns(params, DEMATCH_LLR, matched, combined);
    /* Filler bits are known zeros, and so are the first encoder's parity bits for them. */
    for (size_t i = 0; i < params.n_filler; i++) {
        combined[i] = combined[params.n_bits + TURBO_STREAM_TAIL + i] = TURBO_LLR_LIMIT;
    }
}

/* Checks a host's arguments, and finds K from the length of the code word. */
static ltea_status read_params(const char *name, size_t n_coded, unsigned n_filler, unsigned rv,
                               size_t n_matched, rate_match_params *params)
{
    const size_t n_bits = ltea_turbo_block_size(n_coded / 3 - TURBO_STREAM_TAIL);
    LTEA_REQUIRE(n_bits > 0 && turbo_coded_bits(n_bits) == n_coded,
                 "%s is %zu; it must be 3 (K + 4) for a turbo block size K", name, n_coded);
    LTEA_REQUIRE_RANGE(n_filler, 0, LTEA_MIN(n_bits - 1, (size_t)MAX_FILLER));
    LTEA_REQUIRE_RANGE(rv, 0, 3);
    *params = (rate_match_params){n_bits, n_matched, n_filler, rv, 0};
    return LTEA_OK;
}

ltea_status ltea_rate_match(unsigned n_filler, unsigned rv, const uint8_t *coded, size_t n_coded,
                            uint8_t *matched, size_t n_matched)
{
    LTEA_REQUIRE_POINTER(coded);
    LTEA_REQUIRE_BUFFER(matched, n_matched);
    rate_match_params params;
    LTEA_TRY(read_params("n_coded", n_coded, n_filler, rv, n_matched, &params));
    LTEA_REQUIRE_APART(coded, n_coded, matched, n_matched);
    ltea_match_bits(params, coded, matched);
    return LTEA_OK;
}

ltea_status ltea_rate_dematch(unsigned n_filler, unsigned rv, const float *llr, size_t n_llr,
                              float *combined, size_t n_combined)
{
    LTEA_REQUIRE_BUFFER(llr, n_llr);
    LTEA_REQUIRE_POINTER(combined);
    rate_match_params params;
    LTEA_TRY(read_params("n_combined", n_combined, n_filler, rv, n_llr, &params));
    LTEA_REQUIRE_APART(llr, n_llr, combined, n_combined);
    ltea_dematch_llr(params, llr, combined);
    return LTEA_OK;
}
