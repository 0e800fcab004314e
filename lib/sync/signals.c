#include "sync/signals.h"

#include "base/check.h"
#include "base/scalar.h"

enum {
    ZADOFF_CHU_LENGTH = 63,
    M_SEQUENCE_LENGTH = 31
};

/* The sequence's middle value would fall on the DC subcarrier, and is left out (6.11.1.1). */
void ltea_pss_values(unsigned sector, ltea_cf32 *values)
{
    static const unsigned roots[N_SECTORS] = {25, 29, 34};
    for (unsigned i = 0; i < LTEA_SYNC_LENGTH; i++) {
        const unsigned n = i + (i >= LTEA_SYNC_LENGTH / 2);
        const unsigned steps = roots[sector] * (n * (n + 1) / 2) % ZADOFF_CHU_LENGTH;
        values[i] = cf_from_turns(-(double)steps / ZADOFF_CHU_LENGTH);
    }
}

/* Returns x(i) as bit i. It starts 0, 0, 0, 0, 1, and x(i + 5) sums x(i + t) for each bit t of
 * taps. */
static uint32_t m_sequence(uint32_t taps)
{
    uint32_t x = 1U << 4;
    for (unsigned i = 0; i + 5 < M_SEQUENCE_LENGTH; i++) {
        x |= (uint32_t)__builtin_parity(x >> i & taps) << (i + 5);
    }
    return x;
}

/* Returns x((n + shift) mod 31) as bit n. */
static uint32_t shifted(uint32_t x, unsigned shift)
{
    return x >> shift | x << (M_SEQUENCE_LENGTH - shift);
}

/* The names are those of 6.11.2.1. A product of values of +-1 is an exclusive or of their bits. */
void ltea_sss_values(unsigned cell_id, unsigned half_frame, ltea_cf32 *values)
{
    const unsigned group = cell_id / N_SECTORS;
    const unsigned sector = cell_id % N_SECTORS;
    const unsigned q_prime = group / 30;
    const unsigned q = (group + q_prime * (q_prime + 1) / 2) / 30;
    const unsigned m_prime = group + q * (q + 1) / 2;
    const unsigned m0 = m_prime % M_SEQUENCE_LENGTH;
    const unsigned m1 = (m0 + m_prime / M_SEQUENCE_LENGTH + 1) % M_SEQUENCE_LENGTH;
    const unsigned first = half_frame == 0 ? m0 : m1;
    const unsigned second = half_frame == 0 ? m1 : m0;

    const uint32_t s = m_sequence(0x05);
    const uint32_t c = m_sequence(0x09);
    const uint32_t z = m_sequence(0x17);
    const uint32_t bits[2] = {shifted(s, first) ^ shifted(c, sector),
                              shifted(s, second) ^ shifted(c, sector + 3) ^ shifted(z, first % 8)};
    for (unsigned i = 0; i < LTEA_SYNC_LENGTH; i++) {
        values[i] = (ltea_cf32){bits[i % 2] >> i / 2 & 1 ? -1.0F : 1.0F, 0};
    }
}

ltea_status ltea_pss_generate(unsigned cell_id, ltea_cf32 *values, size_t n_values)
{
    LTEA_REQUIRE_RANGE(cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE_OUTPUT(values, n_values, LTEA_SYNC_LENGTH);
    ltea_pss_values(cell_id % N_SECTORS, values);
    return LTEA_OK;
}

ltea_status ltea_sss_generate(unsigned cell_id, unsigned subframe, ltea_cf32 *values,
                              size_t n_values)
{
    LTEA_REQUIRE_RANGE(cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE(subframe == 0 || subframe == HALF_FRAME_SUBFRAMES,
                 "subframe is %u; it must be 0 or 5", subframe);
    LTEA_REQUIRE_OUTPUT(values, n_values, LTEA_SYNC_LENGTH);
    ltea_sss_values(cell_id, subframe / HALF_FRAME_SUBFRAMES, values);
    return LTEA_OK;
}

ltea_status ltea_sync_map(const ltea_cell *cell, unsigned subframe, ltea_cf32 *grid, size_t n_grid)
{
    cell_subframe frame;
    LTEA_TRY(ltea_read_cell_subframe(cell, subframe, &frame));
    const ltea_numerology *const carrier = &frame.carrier;
    LTEA_REQUIRE_OUTPUT(grid, n_grid, frame.cell.n_ports * carrier->n_elements);
    const size_t width = carrier->n_subcarriers;
    ltea_cf32 *const centre = grid + (width - LTEA_SYNC_LENGTH) / 2;
    const unsigned pss = pss_symbol(frame.cell.duplex, frame.cell.cyclic_prefix);
    const unsigned sss = sss_symbol(frame.cell.duplex, frame.cell.cyclic_prefix);
    if (subframe % HALF_FRAME_SUBFRAMES == pss / carrier->n_symbols) {
        ltea_pss_values(frame.cell.cell_id % N_SECTORS, centre + pss % carrier->n_symbols * width);
    }
    if (subframe % HALF_FRAME_SUBFRAMES == 0) {
        ltea_sss_values(frame.cell.cell_id, subframe / HALF_FRAME_SUBFRAMES, centre + sss * width);
    }
    return LTEA_OK;
}
