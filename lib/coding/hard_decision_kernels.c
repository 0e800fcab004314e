/*
 * The method of hard_decision.h. A row of the sub-block interleaver's matrix is one 32-bit word,
 * with its first bit highest, so a delay D is a right shift. The encoder's register holds
 * a = u / (1 + D^2 + D^3), and its parity is p = a (1 + D + D^3) = u + a (D + D^2).
 */
#include "base/scalar.h"
#include "coding/hard_decision.h"

enum {
    MAX_ROWS = LTEA_TURBO_MAX_BITS / COLUMNS + 1,
    HALF_ROW = COLUMNS / 2,
    N_STATES = 8
};

/*
 * Returns the state that 16 input bits leave in an empty register, newest bit lowest. It divides by
 * the feedback polynomial, whose inverse is (1 + D^2 + D^3 + D^4) / (1 + D^7).
 */
LTEA_INLINE uint32_t state_after(uint32_t input)
{
    const uint32_t product = input ^ input >> 2 ^ input >> 3 ^ input >> 4;
    return (product ^ product >> 7 ^ product >> 14) % N_STATES;
}

LTEA_INLINE uint32_t missing_input(uint32_t state, uint32_t parity)
{
    return (parity ^ state ^ state >> 1) & 1;
}

/* Returns what a state, and the missing bit that follows from it, add to the state 16 bits on. */
static uint8_t carried_state(uint32_t state, uint32_t parity)
{
    /* The register's contents act as three bits of input, through the feedback taps. */
    const uint32_t a1 = state & 1;
    const uint32_t a2 = state >> 1 & 1;
    const uint32_t a3 = state >> 2;
    const uint32_t first = missing_input(state, parity) ^ a2 ^ a3;
    return (uint8_t)state_after((first << 2 | (a1 ^ a2) << 1 | a1) << (HALF_ROW - 3));
}

/* Sets one column of the rows from the signs of LLRs that lie `step` apart, and returns their end.
 */
LTEA_INLINE const float *read_column(const float *llr, size_t step, unsigned column, size_t n_dummy,
                                     size_t n_rows, uint32_t *rows)
{
    const size_t top = column < n_dummy;
    for (size_t i = 0; i < n_rows - top; i++) {
        rows[top + i] |= (float_to_bits(llr[i * step]) & 1U << 31) >> column;
    }
    return llr + (n_rows - top) * step;
}

static void decide(size_t n_bits, const float *matched, uint8_t *packed)
{
    const size_t n_rows = subblock_bits(n_bits) / COLUMNS;
    const size_t n_dummy = n_rows * COLUMNS - n_bits - TURBO_STREAM_TAIL;
    uint32_t rows[MAX_ROWS + 1] = {0};
    uint32_t parities[MAX_ROWS] = {0};
    for (size_t i = 2; i < COLUMNS; i++) {
        matched = read_column(matched, 1, ltea_subblock_order[i], n_dummy, n_rows, rows);
    }
    matched = read_column(matched, 2, 0, n_dummy, n_rows, parities);
    read_column(matched, 2, HALF_ROW, n_dummy, n_rows, parities);

    /* The encoder is linear, so the known bits' share of each state can be found beforehand. */
    uint8_t known[MAX_ROWS][2];
    uint8_t carried[2][N_STATES];
    for (size_t row = 0; row < n_rows; row++) {
        known[row][0] = (uint8_t)state_after(rows[row] >> HALF_ROW);
        known[row][1] = (uint8_t)state_after(rows[row] & UINT16_MAX);
    }
    for (uint32_t i = 0; i < 2 * N_STATES; i++) {
        carried[i / N_STATES][i % N_STATES] = carried_state(i % N_STATES, i / N_STATES);
    }
    uint32_t state = 0;
    for (size_t row = 0; row < n_rows; row++) {
        for (unsigned half = 0; half < 2; half++) {
            const unsigned place = COLUMNS - 1 - half * HALF_ROW;
            const uint32_t parity = parities[row] >> place & 1;
            rows[row] |= missing_input(state, parity) << place;
            state = carried[parity][state] ^ known[row][half];
        }
    }
    /* Block sizes are multiples of 8, so there are 4, 12, 20 or 28 dummy bits. */
    for (size_t i = 0; i < divide_up(n_bits, COLUMNS); i++) {
        const uint32_t word = rows[i] << n_dummy | rows[i + 1] >> (COLUMNS - n_dummy);
        for (size_t byte = 0; byte < 4; byte++) {
            packed[4 * i + byte] = (uint8_t)(word >> (24 - 8 * byte));
        }
    }
}

LTEA_KERNEL_TABLE(ltea_hard_decision) = {.decide = decide};
