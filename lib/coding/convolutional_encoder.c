/*
 * The tail-biting convolutional encoder (TS 36.212, 5.1.3.1), its rate matching (5.1.4.2), and the
 * inverse of that on LLRs.
 *
 * The standard writes each stream by rows into a matrix that is 32 wide, after dummy bits that fill
 * it, and reads the columns in a permuted order. The circular buffer is the three interleaved
 * streams in turn, less the dummy bits. Here it is never built: a column is every 32nd bit of a
 * stream, and the bit that is n-th in its interleaved stream is sent at n, n + K, n + 2 K and so
 * on, from d0, d1, d2, and then d0 again.
 */
#include <lteaphy/convolutional.h>

#include "base/check.h"
#include "base/scalar.h"
#include "coding/convolutional_trellis.h"
#include "coding/rate_matching.h"

ltea_status ltea_convolutional_encode(const uint8_t *bits, size_t n_bits, uint8_t *coded,
                                      size_t n_coded)
{
    LTEA_REQUIRE_POINTER(bits);
    LTEA_REQUIRE_RANGE(n_bits, LTEA_CONVOLUTIONAL_MIN_BITS, LTEA_CONVOLUTIONAL_MAX_BITS);
    LTEA_REQUIRE_OUTPUT(coded, n_coded, TBCC_STREAMS * n_bits);
    LTEA_REQUIRE_APART(bits, n_bits, coded, TBCC_STREAMS * n_bits);

    /* The shift register starts with the block's last bits, and so ends as it started. */
    unsigned shift_register = 0;
    for (size_t k = n_bits - TBCC_MEMORY; k < n_bits; k++) {
        shift_register = shift_register << 1 | (bits[k] & 1U);
    }
    for (size_t k = 0; k < n_bits; k++) {
        shift_register = shift_register << 1 | (bits[k] & 1U);
        const int label = TBCC_LABEL(shift_register);
        for (size_t i = 0; i < TBCC_STREAMS; i++) {
            coded[i * n_bits + k] = label >> i & 1;
        }
    }
    return LTEA_OK;
}

typedef enum direction {
    MATCH_BITS,
    DEMATCH_LLR
} direction;

/* Copies bits from a code word to a transmission, or adds LLRs from a transmission to a code word.
 */
LTEA_INLINE void transfer(direction way, size_t n_bits, size_t n_matched, const void *restrict from,
                          void *restrict to)
{
    size_t interleaved = 0;
    for (size_t j = 0; j < COLUMNS; j++) {
        /* Table 5.1.4-2 is the turbo code's permutation with its halves exchanged. */
        const size_t column = ltea_subblock_order[(j + COLUMNS / 2) % COLUMNS];
        /* The dummy bits come first, so the stream's last bit is in the last column. */
        for (size_t k = (column + n_bits) % COLUMNS; k < n_bits; k += COLUMNS) {
            size_t coded = k;
            for (size_t matched = interleaved++; matched < n_matched; matched += n_bits) {
                if (way == MATCH_BITS) {
                    ((uint8_t *)to)[matched] = ((const uint8_t *)from)[coded] & 1;
                } else {
                    ((float *)to)[coded] +=
                        saturate(((const float *)from)[matched], TBCC_LLR_LIMIT);
                }
                coded = coded + n_bits < TBCC_STREAMS * n_bits ? coded + n_bits : k;
            }
        }
    }
    LTEA_ASSERT(interleaved == n_bits);
}

static ltea_status check_code_word_length(const char *name, size_t n_coded)
{
    const size_t n_bits = n_coded / TBCC_STREAMS;
    LTEA_REQUIRE(n_coded % TBCC_STREAMS == 0 && n_bits >= LTEA_CONVOLUTIONAL_MIN_BITS &&
                     n_bits <= LTEA_CONVOLUTIONAL_MAX_BITS,
                 "%s is %zu; it must be 3 K for a block size K from %d to %d", name, n_coded,
                 LTEA_CONVOLUTIONAL_MIN_BITS, LTEA_CONVOLUTIONAL_MAX_BITS);
    return LTEA_OK;
}

ltea_status ltea_convolutional_match(const uint8_t *coded, size_t n_coded, uint8_t *matched,
                                     size_t n_matched)
{
    LTEA_REQUIRE_POINTER(coded);
    LTEA_TRY(check_code_word_length("n_coded", n_coded));
    LTEA_REQUIRE_BUFFER(matched, n_matched);
    LTEA_REQUIRE_APART(coded, n_coded, matched, n_matched);
    transfer(MATCH_BITS, n_coded / TBCC_STREAMS, n_matched, coded, matched);
    return LTEA_OK;
}

ltea_status ltea_convolutional_dematch(const float *matched, size_t n_matched, float *llr,
                                       size_t n_llr)
{
    LTEA_REQUIRE_BUFFER(matched, n_matched);
    LTEA_REQUIRE_POINTER(llr);
    LTEA_TRY(check_code_word_length("n_llr", n_llr));
    LTEA_REQUIRE_APART(matched, n_matched, llr, n_llr);
    memset(llr, 0, n_llr * sizeof *llr);
    transfer(DEMATCH_LLR, n_llr / TBCC_STREAMS, n_matched, matched, llr);
    return LTEA_OK;
}
