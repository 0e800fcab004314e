/*
 * The base sequences of the uplink reference signals, and their group hopping (TS 36.211, 5.5.1).
 * Those for one and two resource blocks are QPSK sequences from tables. Longer ones are Zadoff-Chu
 * (ZC) sequences of the largest prime length that fits, extended cyclically.
 */
#include "base/check.h"
#include "dsp/vector.h"
#include "sequence/gold.h"
#include "standard/carrier.h"

#include <lteaphy/sequence.h>

enum {
    N_GROUPS = 30,
    MAX_LENGTH = 110 * LTEA_PRB_SUBCARRIERS
};

/* clang-format off */

/* Table 5.5.1.2-1: the phases for one resource block, in units of pi / 4. */
static const int8_t phases_12[N_GROUPS][12] = {
    {-1, 1, 3,-3, 3, 3, 1, 1, 3, 1,-3, 3},
    { 1, 1, 3, 3, 3,-1, 1,-3,-3, 1,-3, 3},
    { 1, 1,-3,-3,-3,-1,-3,-3, 1,-3, 1,-1},
    {-1, 1, 1, 1, 1,-1,-3,-3, 1,-3, 3,-1},
    {-1, 3, 1,-1, 1,-1,-3,-1, 1,-1, 1, 3},
    { 1,-3, 3,-1,-1, 1, 1,-1,-1, 3,-3, 1},
    {-1, 3,-3,-3,-3, 3, 1,-1, 3, 3,-3, 1},
    {-3,-1,-1,-1, 1,-3, 3,-1, 1,-3, 3, 1},
    { 1,-3, 3, 1,-1,-1,-1, 1, 1, 3,-1, 1},
    { 1,-3,-1, 3, 3,-1,-3, 1, 1, 1, 1, 1},
    {-1, 3,-1, 1, 1,-3,-3,-1,-3,-3, 3,-1},
    { 3, 1,-1,-1, 3, 3,-3, 1, 3, 1, 3, 3},
    { 1,-3, 1, 1,-3, 1, 1, 1,-3,-3,-3, 1},
    { 3, 3,-3, 3,-3, 1, 1, 3,-1,-3, 3, 3},
    {-3, 1,-1,-3,-1, 3, 1, 3, 3, 3,-1, 1},
    { 3,-1, 1,-3,-1,-1, 1, 1, 3, 1,-1,-3},
    { 1, 3, 1,-1, 1, 3, 3, 3,-1,-1, 3,-1},
    {-3, 1, 1, 3,-3, 3,-3,-3, 3, 1, 3,-1},
    {-3, 3, 1, 1,-3, 1,-3,-3,-1,-1, 1,-3},
    {-1, 3, 1, 3, 1,-1,-1, 3,-3,-1,-3,-1},
    {-1,-3, 1, 1, 1, 1, 3, 1,-1, 1,-3,-1},
    {-1, 3,-1, 1,-3,-3,-3,-3,-3, 1,-1,-3},
    { 1, 1,-3,-3,-3,-3,-1, 3,-3, 1,-3, 3},
    { 1, 1,-1,-3,-1,-3, 1,-1, 1, 3,-1, 1},
    { 1, 1, 3, 1, 3, 3,-1, 1,-1,-3,-3, 1},
    { 1,-3, 3, 3, 1, 3, 3, 1,-3,-1,-1, 3},
    { 1, 3,-3,-3, 3,-3, 1,-1,-1, 3,-1,-3},
    {-3,-1,-3,-1,-3, 3, 1,-1, 1, 3,-3,-3},
    {-1, 3,-3, 3,-1, 3, 3,-3, 3, 3,-1,-1},
    { 3,-3,-3,-1,-1,-3,-1, 3,-3, 3, 1,-1},
};

/* Table 5.5.1.2-2: the same for two resource blocks. */
static const int8_t phases_24[N_GROUPS][24] = {
    {-1, 3, 1,-3, 3,-1, 1, 3,-3, 3, 1, 3,-3, 3, 1, 1,-1, 1, 3,-3, 3,-3,-1,-3},
    {-3, 3,-3,-3,-3, 1,-3,-3, 3,-1, 1, 1, 1, 3, 1,-1, 3,-3,-3, 1, 3, 1, 1,-3},
    { 3,-1, 3, 3, 1, 1,-3, 3, 3, 3, 3, 1,-1, 3,-1, 1, 1,-1,-3,-1,-1, 1, 3, 3},
    {-1,-3, 1, 1, 3,-3, 1, 1,-3,-1,-1, 1, 3, 1, 3, 1,-1, 3, 1, 1,-3,-1,-3,-1},
    {-1,-1,-1,-3,-3,-1, 1, 1, 3, 3,-1, 3,-1, 1,-1,-3, 1,-1,-3,-3, 1,-3,-1,-1},
    {-3, 1, 1, 3,-1, 1, 3, 1,-3, 1,-3, 1, 1,-1,-1, 3,-1,-3, 3,-3,-3,-3, 1, 1},
    { 1, 1,-1,-1, 3,-3,-3, 3,-3, 1,-1,-1, 1,-1, 1, 1,-1,-3,-1, 1,-1, 3,-1,-3},
    {-3, 3, 3,-1,-1,-3,-1, 3, 1, 3, 1, 3, 1, 1,-1, 3, 1,-1, 1, 3,-3,-1,-1, 1},
    {-3, 1, 3,-3, 1,-1,-3, 3,-3, 3,-1,-1,-1,-1, 1,-3,-3,-3, 1,-3,-3,-3, 1,-3},
    { 1, 1,-3, 3, 3,-1,-3,-1, 3,-3, 3, 3, 3,-1, 1, 1,-3, 1,-1, 1, 1,-3, 1, 1},
    {-1, 1,-3,-3, 3,-1, 3,-1,-1,-3,-3,-3,-1,-3,-3, 1,-1, 1, 3, 3,-1, 1,-1, 3},
    { 1, 3, 3,-3,-3, 1, 3, 1,-1,-3,-3,-3, 3, 3,-3, 3, 3,-1,-3, 3,-1, 1,-3, 1},
    { 1, 3, 3, 1, 1, 1,-1,-1, 1,-3, 3,-1, 1, 1,-3, 3, 3,-1,-3, 3,-3,-1,-3,-1},
    { 3,-1,-1,-1,-1,-3,-1, 3, 3, 1,-1, 1, 3, 3, 3,-1, 1, 1,-3, 1, 3,-1,-3, 3},
    {-3,-3, 3, 1, 3, 1,-3, 3, 1, 3, 1, 1, 3, 3,-1,-1,-3, 1,-3,-1, 3, 1, 1, 3},
    {-1,-1, 1,-3, 1, 3,-3, 1,-1,-3,-1, 3, 1, 3, 1,-1,-3,-3,-1,-1,-3,-3,-3,-1},
    {-1,-3, 3,-1,-1,-1,-1, 1, 1,-3, 3, 1, 3, 3, 1,-1, 1,-3, 1,-3, 1, 1,-3,-1},
    { 1, 3,-1, 3, 3,-1,-3, 1,-1,-3, 3, 3, 3,-1, 1, 1, 3,-1,-3,-1, 3,-1,-1,-1},
    { 1, 1, 1, 1, 1,-1, 3,-1,-3, 1, 1, 3,-3, 1,-3,-1, 1, 1,-3,-3, 3, 1, 1,-3},
    { 1, 3, 3, 1,-1,-3, 3,-1, 3, 3, 3,-3, 1,-1, 1,-1,-3,-1, 1, 3,-1, 3,-3,-3},
    {-1,-3, 3,-3,-3,-3,-1,-1,-3,-1,-3, 3, 1, 3,-3,-1, 3,-1, 1,-1, 3,-3, 1,-1},
    {-3,-3, 1, 1,-1, 1,-1, 1,-1, 3, 1,-3,-1, 1,-1, 1,-1,-1, 3, 3,-3,-1, 1,-3},
    {-3,-1,-3, 3, 1,-1,-3,-1,-3,-3, 3,-3, 3,-3,-1, 1, 3, 1,-3, 1, 3, 3,-1,-3},
    {-1,-1,-1,-1, 3, 3, 3, 1, 3, 3,-3, 1, 3,-1, 3,-1, 3, 3,-3, 3, 1,-1, 3, 3},
    { 1,-1, 3, 3,-1,-3, 3,-3,-1,-1, 3,-1, 3,-1,-1, 1, 1, 1, 1,-1,-1,-3,-1, 3},
    { 1,-1, 1,-1, 3,-1, 3, 1, 1,-1,-1,-3, 1, 1,-3, 1, 3,-3, 1, 1,-3,-3,-1,-1},
    {-3,-1, 1, 3, 1, 1,-3,-1,-1,-3, 3,-3, 3, 1,-3, 3,-3, 1,-1, 1,-3, 1, 1, 1},
    {-1,-3, 3, 3, 1, 1, 3,-1,-3,-1,-1,-1, 3, 1,-3,-3,-1, 3,-3,-1,-3,-1,-3,-1},
    {-1,-3,-1,-1, 1,-3,-1,-1, 1,-1,-3, 1, 1,-3, 1,-3,-3, 3, 1, 1,-1, 3,-1,-1},
    { 1, 1,-1,-1,-3,-1, 3,-1, 3,-1, 1, 3, 1,-1, 3, 1, 3,-3,-3, 1,-1,-1, 1, 3},
};

/* clang-format on */

static bool is_prime(unsigned odd)
{
    unsigned divisor = 3;
    while (divisor * divisor <= odd && odd % divisor != 0) {
        divisor += 2;
    }
    return divisor * divisor > odd;
}

/*
 * Repeats a ZC sequence, a chirp with the phase -pi root m (m + 1) / length, and applies the cyclic
 * shift, which is a phase step of `ramp` per subcarrier. The chirp starts afresh in each period, so
 * that rounding does not build up, while the ramp runs on across the periods.
 */
static void extend_zadoff_chu(unsigned root, unsigned length, ltea_phase ramp, ltea_cf32 *sequence,
                              size_t n_sequence)
{
    const ltea_phase curve = 0 - UINT64_MAX / length * root;
    for (size_t done = 0; done < n_sequence; done += length) {
        ltea_vector()->chirp(ramp * done, ramp, curve, sequence + done,
                             LTEA_MIN(n_sequence - done, length));
    }
}

ltea_status ltea_zadoff_chu(unsigned root, unsigned length, ltea_cf32 *sequence, size_t n_sequence)
{
    LTEA_REQUIRE_RANGE(length, 3, UINT16_MAX);
    LTEA_REQUIRE(length % 2 == 1, "length is %u; it must be odd", length);
    LTEA_REQUIRE_RANGE(root, 1, length - 1);
    LTEA_REQUIRE_BUFFER(sequence, n_sequence);
    extend_zadoff_chu(root, length, 0, sequence, n_sequence);
    return LTEA_OK;
}

ltea_status ltea_base_sequence(unsigned group, unsigned number, unsigned shift_twelfths,
                               ltea_cf32 *sequence, size_t n_sequence)
{
    LTEA_REQUIRE_RANGE(group, 0, N_GROUPS - 1);
    LTEA_REQUIRE_RANGE(shift_twelfths, 0, 11);
    LTEA_REQUIRE_POINTER(sequence);
    LTEA_REQUIRE_ELSE(
        LTEA_ERROR_LENGTH, n_sequence > 0 && n_sequence <= MAX_LENGTH && n_sequence % 12 == 0,
        "n_sequence is %zu; it must be a multiple of 12 from 12 to %d", n_sequence, MAX_LENGTH);
    LTEA_REQUIRE_RANGE(number, 0, n_sequence >= 72 ? 1 : 0);

    const ltea_phase ramp = UINT64_MAX / 12 * shift_twelfths;
    if (n_sequence <= 24) {
        const int8_t *const phases = n_sequence == 12 ? phases_12[group] : phases_24[group];
        for (size_t n = 0; n < n_sequence; n++) {
            /* As an ltea_phase, pi / 4 is 2^61. Adding a whole turn, 8, avoids a negative value. */
            sequence[n] = cf_from_phase(((ltea_phase)(phases[n] + 8) << 61) + ramp * n);
        }
        return LTEA_OK;
    }
    unsigned length = (unsigned)n_sequence - 1;
    while (!is_prime(length)) {
        length -= 2;
    }
    /* The root (5.5.1.1) is q = floor(r + 1/2) + v (-1)^floor(2 r), for r = length (u + 1) / 31. */
    const unsigned twice_r = 2 * length * (group + 1) / 31;
    const unsigned root =
        twice_r % 2 == 0 ? (twice_r + 1) / 2 + number : (twice_r + 1) / 2 - number;
    extend_zadoff_chu(root, length, ramp, sequence, n_sequence);
    return LTEA_OK;
}

ltea_status ltea_sequence_group(unsigned cell_id, unsigned slot, unsigned delta_ss,
                                bool group_hopping, unsigned *group)
{
    LTEA_REQUIRE_RANGE(cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE_RANGE(slot, 0, 19);
    LTEA_REQUIRE_RANGE(delta_ss, 0, N_GROUPS - 1);
    LTEA_REQUIRE_POINTER(group);
    /* The group is u = (f_gh + f_ss) mod 30: the hopping pattern plus the sequence shift. */
    const unsigned hop = group_hopping ? ltea_gold_byte(cell_id / N_GROUPS, slot) : 0;
    *group = (hop + cell_id + delta_ss) % N_GROUPS;
    return LTEA_OK;
}
