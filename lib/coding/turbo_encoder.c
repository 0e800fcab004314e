/* The turbo encoder (TS 36.212, 5.1.3.2), 64 trellis steps at a time. */
#include "coding/turbo_code.h"
#include "core/bits.h"
#include "core/check.h"
#include "core/scalar.h"

/* A stream of bits delayed by D^delay, given this word of it and the one before. */
static uint64_t delayed(uint64_t word, uint64_t previous, unsigned delay)
{
    return word << delay | previous >> (64 - delay);
}

/*
 * Runs one constituent on bits packed least significant first, and returns its final state.
 * As (1 + D^2 + D^3)(1 + D^2 + D^3 + D^4) = 1 + D^7, the recursion is a running sum over every
 * seventh bit, which takes four shifts for a whole word.
 */
static unsigned encode_constituent(const uint8_t *packed, size_t n_bits, uint8_t *parity)
{
    uint64_t last_sum = 0;
    uint64_t last_feedback = 0;
    size_t count = 0;
    for (size_t done = 0; done < n_bits; done += count) {
        uint64_t sum = load_u64(packed + done / 8) ^ last_sum >> 57;
        for (unsigned shift = 7; shift < 64; shift *= 2) {
            sum ^= sum << shift;
        }
        const uint64_t feedback =
            sum ^ delayed(sum, last_sum, 2) ^ delayed(sum, last_sum, 3) ^ delayed(sum, last_sum, 4);
        const uint64_t output =
            feedback ^ delayed(feedback, last_feedback, 1) ^ delayed(feedback, last_feedback, 3);
        count = LTEA_MIN(n_bits - done, (size_t)64);
        for (size_t i = 0; i < count; i += 8) {
            store_u64(parity + done + i, unpack_lsb_first((uint8_t)(output >> i)));
        }
        last_sum = sum;
        last_feedback = feedback;
    }
    return (unsigned)(last_feedback >> ((count - 3) % 64)) & 7;
}

static void terminate(unsigned state, unsigned constituent, size_t n_bits, uint8_t *coded)
{
    for (size_t step = 0; step < TURBO_TAIL_STEPS; step++) {
        coded[turbo_tail_position(n_bits, constituent, step, false)] =
            (uint8_t)turbo_input(state, 0);
        coded[turbo_tail_position(n_bits, constituent, step, true)] =
            (uint8_t)turbo_parity(state, 0);
        state = turbo_next_state(state, 0);
    }
}

ltea_status ltea_turbo_encode(const uint8_t *bits, size_t n_bits, uint8_t *coded, size_t n_coded)
{
    LTEA_REQUIRE_POINTER(bits);
    LTEA_TRY(ltea_check_block_size(n_bits));
    LTEA_REQUIRE_OUTPUT(coded, n_coded, turbo_coded_bits(n_bits));

    uint16_t permutation[LTEA_TURBO_MAX_BITS];
    uint8_t packed[2][TURBO_MAX_BYTES] = {{0}};
    ltea_turbo_permutation(n_bits, permutation);
    for (size_t i = 0; i < n_bits; i += 8) {
        uint64_t interleaved = 0;
#pragma GCC unroll 8
        for (size_t j = 0; j < 8; j++) {
            interleaved |= (uint64_t)bits[permutation[i + j]] << 8 * j;
        }
        store_u64(coded + i, load_u64(bits + i) & LTEA_LOW_BITS);
        packed[0][i / 8] = pack_lsb_first(load_u64(bits + i));
        packed[1][i / 8] = pack_lsb_first(interleaved);
    }
    for (unsigned constituent = 0; constituent < 2; constituent++) {
        uint8_t *const parity = coded + (constituent + 1) * (n_bits + TURBO_STREAM_TAIL);
        const unsigned state = encode_constituent(packed[constituent], n_bits, parity);
        terminate(state, constituent, n_bits, coded);
    }
    return LTEA_OK;
}
