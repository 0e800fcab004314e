/*
 * Each offset is the phase of a sum of products of two pilots. Neighbours in one symbol give the
 * delay. The same pilots in the two slots give the frequency, and the difference of that between
 * the carrier's upper and lower half gives the clock's error.
 *
 * The test for presence takes the staggered neighbours in a slot's two symbols. Their products add
 * up in phase only while the timing is right to about 5 us and the frequency to about 800 Hz.
 */
#include "ue/crs_offsets.h"

#include "dsp/vector.h"
#include "ue/pilots.h"

typedef struct product_sum {
    ltea_cf32 sum;
    double count;
} product_sum;

typedef struct products {
    product_sum adjacent, staggered[LTEA_SLOTS], halves[2];
} products;

/*
 * Divides every sixth element of a row by the `count` values of the CRS. The result has a mean
 * power of 1, so that a burst or a noisy antenna has no more weight than the rest, or is all zeros.
 */
static void take_pilots(const ltea_cf32 *row, const ltea_cf32 *values, size_t count,
                        ltea_cf32 *pilots)
{
    for (size_t m = 0; m < count; m++) {
        pilots[m] = cf_mul_conj(row[CRS_SPACING * m], values[m]);
    }
    const double power = ltea_vector()->energy(pilots, count) / (double)count;
    ltea_vector()->scale(pilots, (float)(1 / sqrt(power + 1e-70)), pilots, count);
}

static void add_products(product_sum *total, const ltea_cf32 *a, const ltea_cf32 *b, size_t count)
{
    total->sum = cf_add(total->sum, ltea_vector()->dot(a, b, count));
    total->count += (double)count;
}

/*
 * The pilots have a power of 1, so the mean product's magnitude is their coherence. Twice what
 * noise adds to its square is taken off, so that a phase which is mostly chance gets no weight.
 */
static measurement phase_of(product_sum total, double unit_per_radian)
{
    const double coherence = fmin(sqrtf(cf_power(total.sum)) / total.count, 1);
    const double squared =
        fmax((coherence * coherence * total.count - 2) / (total.count - 2), 1e-9);
    const double variance = (1 - squared) / (2 * total.count * squared);
    return (measurement){atan2f(total.sum.im, total.sum.re) * unit_per_radian,
                         variance * unit_per_radian * unit_per_radian};
}

/* `grid` is one antenna's. */
static void add_port(const cell_subframe *frame, const ltea_cf32 *values, const ltea_cf32 *grid,
                     unsigned port, products *totals)
{
    const size_t count = frame->carrier.n_subcarriers / CRS_SPACING;
    ltea_cf32 pilots[PILOT_SYMBOLS][MAX_CRS_VALUES];
    size_t offsets[PILOT_SYMBOLS];
    for (unsigned i = 0; i < PILOT_SYMBOLS; i++) {
        const unsigned symbol = crs_symbol(frame->cell.cyclic_prefix, i);
        offsets[i] = (size_t)crs_offset(&frame->cell, port, symbol);
        take_pilots(grid + (size_t)symbol * frame->carrier.n_subcarriers + offsets[i],
                    values + (size_t)i * MAX_CRS_VALUES, count, pilots[i]);
        add_products(&totals->adjacent, pilots[i] + 1, pilots[i], count - 1);
    }
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const size_t lower = 2 * slot + (offsets[2 * slot] > offsets[2 * slot + 1]);
        add_products(&totals->staggered[slot], pilots[lower], pilots[lower ^ 1], count);
        add_products(&totals->staggered[slot], pilots[lower] + 1, pilots[lower ^ 1], count - 1);
    }
    for (size_t i = 0; i < PILOT_SYMBOLS / LTEA_SLOTS; i++) {
        for (size_t half = 0; half < 2; half++) {
            add_products(&totals->halves[half], pilots[i + 2] + half * count / 2,
                         pilots[i] + half * count / 2, count / 2);
        }
    }
}

crs_offsets ltea_measure_crs_offsets(const cell_subframe *frame, size_t n_rx, const ltea_cf32 *grid)
{
    ltea_cf32 values[PILOT_SYMBOLS * MAX_CRS_VALUES];
    for (unsigned i = 0; i < PILOT_SYMBOLS; i++) {
        ltea_crs_values(frame, crs_symbol(frame->cell.cyclic_prefix, i),
                        values + (size_t)i * MAX_CRS_VALUES);
    }
    products totals = {.adjacent.count = 0};
    for (size_t rx = 0; rx < n_rx; rx++) {
        for (unsigned port = 0; port < LTEA_MIN(frame->cell.n_ports, PILOT_PORTS); port++) {
            add_port(frame, values, grid + rx * frame->carrier.n_elements, port, &totals);
        }
    }
    crs_offsets result;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const product_sum *const total = &totals.staggered[slot];
        result.presence[slot] = total->sum.re / sqrt(total->count / 2);
    }
    result.delay_us =
        phase_of(totals.adjacent, -1e6 / (2 * M_PI * CRS_SPACING * LTEA_SUBCARRIER_SPACING_HZ));

    const double hz_per_radian = 1 / (2 * M_PI * LTEA_SLOT_SECONDS);
    const product_sum whole = {cf_add(totals.halves[0].sum, totals.halves[1].sum),
                               2 * totals.halves[0].count};
    result.frequency_hz = phase_of(whole, hz_per_radian);

    /* A frame that is longer by e moves the frequency f to f (1 - e). */
    const double distance_mhz = frame->carrier.n_subcarriers * LTEA_SUBCARRIER_SPACING_HZ / 2e6;
    const measurement lower = phase_of(totals.halves[0], hz_per_radian / distance_mhz);
    const measurement upper = phase_of(totals.halves[1], hz_per_radian / distance_mhz);
    result.clock_ppm = (measurement){lower.value - upper.value, lower.variance + upper.variance};
    return result;
}
