/*
 * Rate matching for turbo codes (TS 36.212, 5.1.4.1).
 *
 * The circular buffer is never built. The sub-block interleavers read columns of a matrix that is
 * 32 wide, so the buffer is a list of strands, each of which takes every 32nd bit of a stream.
 */
#include "coding/rate_matching.h"

#include "base/check.h"
#include "base/scalar.h"
#include "coding/turbo_engine.h"

enum {
    MAX_FILLER = 63
};

/* Table 5.1.4-1. */
static const uint8_t column_order[COLUMNS] = {0,  16, 8,  24, 4,  20, 12, 28, 2,  18, 10,
                                              26, 6,  22, 14, 30, 1,  17, 9,  25, 5,  21,
                                              13, 29, 3,  19, 11, 27, 7,  23, 15, 31};

static void add_strand(lap *out, size_t source, size_t offset, size_t spacing, size_t count)
{
    if (count > 0) {
        out->strands[out->n_strands++] = (strand){source, out->length + offset, spacing, count};
    }
}

/* The first row in which a column is past the dummy and filler bits at the top of the matrix. */
static size_t first_row(size_t column, size_t n_null)
{
    return n_null > column ? divide_up(n_null - column, COLUMNS) : 0;
}

void ltea_plan_lap(block_share share, lap *out)
{
    const size_t stream = share.n_bits + TURBO_STREAM_TAIL;
    const size_t n_rows = divide_up(stream, COLUMNS);
    const size_t n_dummy = n_rows * COLUMNS - stream;
    /* k0 = n_rows (24 rv + 2) is the top of a column; a column of parity is twice as long. */
    const size_t k0 = 24 * share.rv + 2;
    const size_t start = k0 < COLUMNS ? k0 : COLUMNS + (k0 - COLUMNS) / 2;

    out->n_strands = 0;
    out->length = 0;
    for (size_t i = start; i < start + 2 * COLUMNS; i++) {
        const size_t column = column_order[i % COLUMNS];
        const size_t top = first_row(column, n_dummy + share.n_filler);
        const size_t source = top * COLUMNS + column - n_dummy;
        if (i % (2 * COLUMNS) < COLUMNS) {
            add_strand(out, source, 0, 1, n_rows - top);
            out->length += n_rows - top;
            continue;
        }
        /* d2 has no filler bits and is read one place further on, so it may start alone. */
        const size_t d2_top = first_row(column + 1, n_dummy);
        const size_t n_alone = top - d2_top;
        add_strand(out, 2 * stream + source + 1 - n_alone * COLUMNS, 0, 1, n_alone);
        out->length += n_alone;
        /* The last entry of d2 wraps around to a dummy bit. */
        const size_t n_d1 = n_rows - top;
        const size_t n_d2 = column + 1 == COLUMNS && n_d1 > 0 ? n_d1 - 1 : n_d1;
        add_strand(out, stream + source, 0, 2, n_d1);
        add_strand(out, 2 * stream + source + 1, 1, 2, n_d2);
        out->length += n_d1 + n_d2;
    }
}

typedef enum transfer {
    MATCH_BITS,
    MATCH_LLR,
    DEMATCH_LLR
} transfer;

LTEA_INLINE void walk(block_share share, transfer kind, const void *restrict from,
                      void *restrict to)
{
    lap plan;
    ltea_plan_lap(share, &plan);
    for (size_t lap_start = 0; lap_start < share.n_matched; lap_start += plan.length) {
        for (const strand *s = plan.strands; s < plan.strands + plan.n_strands; s++) {
            const size_t first = lap_start + s->target;
            const size_t end = LTEA_MIN(first + s->count * s->spacing, share.n_matched);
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

void ltea_match_bits(block_share share, const uint8_t *coded, uint8_t *matched)
{
    walk(share, MATCH_BITS, coded, matched);
}

void ltea_match_llr(block_share share, const float *coded, float *matched)
{
    walk(share, MATCH_LLR, coded, matched);
}

void ltea_dematch_llr(block_share share, const float *matched, float *combined)
{
    walk(share, DEMATCH_LLR, matched, combined);
    for (size_t i = 0; i < share.n_filler; i++) {
        combined[i] = combined[share.n_bits + TURBO_STREAM_TAIL + i] = TURBO_LLR_LIMIT;
    }
}

static ltea_status describe(const char *name, size_t n_coded, unsigned n_filler, unsigned rv,
                            size_t n_matched, block_share *share)
{
    const size_t n_bits = ltea_turbo_block_size(n_coded / 3 - TURBO_STREAM_TAIL);
    LTEA_REQUIRE(n_bits > 0 && turbo_coded_bits(n_bits) == n_coded,
                 "%s is %zu; it must be 3 (K + 4) for a turbo block size K", name, n_coded);
    LTEA_REQUIRE_RANGE(n_filler, 0, LTEA_MIN(n_bits - 1, (size_t)MAX_FILLER));
    LTEA_REQUIRE_RANGE(rv, 0, 3);
    *share = (block_share){n_bits, n_matched, n_filler, rv};
    return LTEA_OK;
}

ltea_status ltea_rate_match(unsigned n_filler, unsigned rv, const uint8_t *coded, size_t n_coded,
                            uint8_t *matched, size_t n_matched)
{
    LTEA_REQUIRE_POINTER(coded);
    LTEA_REQUIRE_BUFFER(matched, n_matched);
    block_share share;
    LTEA_TRY(describe("n_coded", n_coded, n_filler, rv, n_matched, &share));
    LTEA_REQUIRE_APART(coded, n_coded, matched, n_matched);
    ltea_match_bits(share, coded, matched);
    return LTEA_OK;
}

ltea_status ltea_rate_dematch(unsigned n_filler, unsigned rv, const float *llr, size_t n_llr,
                              float *combined, size_t n_combined)
{
    LTEA_REQUIRE_BUFFER(llr, n_llr);
    LTEA_REQUIRE_POINTER(combined);
    block_share share;
    LTEA_TRY(describe("n_combined", n_combined, n_filler, rv, n_llr, &share));
    LTEA_REQUIRE_APART(llr, n_llr, combined, n_combined);
    ltea_dematch_llr(share, llr, combined);
    return LTEA_OK;
}
