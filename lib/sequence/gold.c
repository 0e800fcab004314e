/*
 * The length-31 Gold sequence c(n) = x1(n + 1600) + x2(n + 1600) mod 2 of TS 36.211, 7.2, and
 * scrambling with it. The m-sequence x1 starts from 1, and x2 from c_init.
 */
#include "sequence/gold.h"

#include "base/check.h"

#include <lteaphy/sequence.h>

#include <string.h>

enum {
    DISCARDED_BITS = 1600, /* The standard's N_c. It is a whole number of 64-bit words. */
    X1_TAPS = 0x9,         /* x1(n + 31) = x1(n + 3) + x1(n) */
    X2_TAPS = 0xF          /* x2(n + 31) = x2(n + 3) + x2(n + 2) + x2(n + 1) + x2(n) */
};

/*
 * Returns the first 128 bits of an m-sequence, where x(n + 31) is the sum of x(n + i) over the set
 * bits i of `taps`. It computes 16 bits at a time.
 */
static m_sequence start_m_sequence(uint32_t state, unsigned taps)
{
    uint64_t words[2] = {0, 0};
    for (unsigned done = 0; done < 128; done += 16) {
        uint32_t next = 0;
        for (unsigned tap = 0; tap < 4; tap++) {
            next ^= (taps >> tap & 1) ? state >> tap : 0;
        }
        words[done / 64] |= (uint64_t)(state & 0xFFFF) << done % 64;
        state = state >> 16 | (next & 0xFFFF) << 15;
    }
    return (m_sequence){words[0], words[1]};
}

gold_generator ltea_gold_start(uint32_t c_init)
{
    gold_generator gold = {start_m_sequence(1, X1_TAPS), start_m_sequence(c_init, X2_TAPS)};
    for (int i = 0; i < DISCARDED_BITS / 64; i++) {
        gold_next(&gold);
    }
    return gold;
}

void ltea_gold_bytes(uint32_t c_init, size_t first, uint8_t *bytes, size_t n_bytes)
{
    gold_generator gold = ltea_gold_start(c_init);
    for (size_t i = 0; i < first / 8; i++) {
        gold_next(&gold);
    }
    uint64_t word = 0;
    for (size_t i = first; i < first + n_bytes; i++) {
        word = i == first || i % 8 == 0 ? gold_next(&gold) : word;
        bytes[i - first] = (uint8_t)(word >> i % 8 * 8);
    }
}

ltea_status ltea_gold_sequence(uint32_t c_init, uint8_t *bits, size_t n_bits)
{
    LTEA_REQUIRE_RANGE(c_init, 0, INT32_MAX);
    LTEA_REQUIRE_BUFFER(bits, n_bits);
    memset(bits, 0, n_bits);
    return ltea_scramble_bits(c_init, bits, n_bits);
}

ltea_status ltea_scramble_bits(uint32_t c_init, uint8_t *bits, size_t n_bits)
{
    LTEA_REQUIRE_RANGE(c_init, 0, INT32_MAX);
    LTEA_REQUIRE_BUFFER(bits, n_bits);
    ltea_scrambler()->bits(ltea_gold_start(c_init), bits, n_bits);
    return LTEA_OK;
}

ltea_status ltea_scramble_llr(uint32_t c_init, float *llr, size_t n_llr)
{
    LTEA_REQUIRE_RANGE(c_init, 0, INT32_MAX);
    LTEA_REQUIRE_BUFFER(llr, n_llr);
    ltea_scrambler()->llr(ltea_gold_start(c_init), llr, n_llr);
    return LTEA_OK;
}
