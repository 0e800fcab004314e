/*
 * Maximum likelihood estimates from subframes 0 and 5, which every cell sends, with a channel that
 * is unknown and new in each. The frequency is the peak of the periodogram of the CRS over the
 * subframe's four symbols. The timing and the clock's error are the straight line through the
 * half-frames' power delay profiles, of the CRS and the SSS, that collects the most power. The PSS
 * is left out, as a neighbour may send the same one.
 */
#include "ue/refinement.h"

#include "dsp/gamma.h"
#include "dsp/vector.h"
#include "ue/pilots.h"

enum {
    N_PILOTS = CENTRE_WIDTH / CRS_SPACING,
    /* The frequency is measured on each port's paths at -2, 0 and 2 samples. */
    N_BRANCHES = 3 * PILOT_PORTS,
    FREQUENCY_STEPS = 200, /* To either side. */
    LINE_STEPS = 8,        /* Likewise, for each end of the line. */
    ZOOMS = 4              /* Each looks four times as closely around the best line so far. */
};

/* -ln of the probability that noise looks as much like the CRS at one given frequency and delay. */
#define MIN_SIGNIFICANCE 5.0
/* The CRS comes every quarter of a millisecond with the extended prefix, and nearly so without. */
#define ALIAS_HZ 4000.0
/* The clock's error may come out this many times its limit, so that one at the limit is not cut. */
#define MAX_DEVIATION 1.4

/*
 * One antenna's pilots, on their own subcarriers and with zeros between them. Each symbol is scaled
 * to a mean power of 1, so that a burst has no more weight than the rest.
 */
typedef struct pilot_rows {
    ltea_cf32 rows[PILOT_PORTS][PILOT_SYMBOLS][CENTRE_WIDTH];
    double n_heard; /* A port's pilots, without those of silent symbols. */
} pilot_rows;

/* Returns at least two, which a line needs. Those beyond the recording are silent. */
static size_t count_half_frames(const centre *signal, const cell_candidate *candidate)
{
    const size_t count = divide_up(ltea_centre_subframes(signal, candidate), HALF_FRAME_SUBFRAMES);
    return LTEA_CLAMP(count, 2, (size_t)MAX_HALF_FRAMES);
}

static void read_pilots(centre *signal, const cell_candidate *candidate, size_t subframe, size_t rx,
                        pilot_rows *out)
{
    const ltea_cell *const cell = &candidate->cell;
    const cell_subframe frame = {.cell = *cell,
                                 .carrier = signal->carriers[cell->cyclic_prefix],
                                 .subframe = (unsigned)(subframe % LTEA_FRAME_SUBFRAMES)};
    memset(out, 0, sizeof *out);
    for (unsigned i = 0; i < PILOT_SYMBOLS; i++) {
        const unsigned symbol = crs_symbol(cell->cyclic_prefix, i);
        ltea_cf32 row[CENTRE_WIDTH];
        ltea_cf32 values[N_PILOTS];
        ltea_centre_row(signal, candidate, subframe, symbol, rx, row);
        ltea_crs_values(&frame, symbol, values);
        const double energy = ltea_vector()->energy(row, CENTRE_WIDTH);
        const float scale = (float)sqrt(CENTRE_WIDTH / (energy + 1e-30));
        out->n_heard += energy > 0 ? N_PILOTS : 0;
        for (unsigned port = 0; port < PILOT_PORTS; port++) {
            const size_t offset = (size_t)crs_offset(cell, port, symbol);
            for (size_t m = 0; m < N_PILOTS; m++) {
                const size_t k = offset + CRS_SPACING * m;
                out->rows[port][i][k] = cf_scale(cf_mul_conj(row[k], values[m]), scale);
            }
        }
    }
}

/* Each symbol's gain on one path, times the conjugate of each earlier symbol's. */
typedef ltea_cf32 symbol_products[PILOT_SYMBOLS][PILOT_SYMBOLS];

static void add_products(const centre *signal, const pilot_rows *pilots, symbol_products *branches)
{
    for (size_t branch = 0; branch < N_BRANCHES; branch++) {
        const int delay = 2 * ((int)(branch / PILOT_PORTS) - 1);
        const ltea_cf32 *const path = signal->paths[ZERO_DELAY + delay * DELAYS_PER_SAMPLE];
        ltea_cf32 gains[PILOT_SYMBOLS];
        for (size_t i = 0; i < PILOT_SYMBOLS; i++) {
            gains[i] =
                ltea_vector()->dot(pilots->rows[branch % PILOT_PORTS][i], path, CENTRE_WIDTH);
            for (size_t j = 0; j < i; j++) {
                branches[branch][i][j] =
                    cf_add(branches[branch][i][j], cf_mul_conj(gains[i], gains[j]));
            }
        }
    }
}

/* A branch counts by its strength, as in maximum ratio combining, since most hold only noise. */
static void measure_products(centre *signal, const cell_candidate *candidate, size_t stride,
                             symbol_products products)
{
    symbol_products branches[N_BRANCHES] = {{{{0, 0}}}};
    const size_t n_subframes = ltea_centre_subframes(signal, candidate);
    for (size_t subframe = 0; subframe < n_subframes; subframe += stride) {
        for (size_t rx = 0; rx < signal->n_rx; rx++) {
            pilot_rows pilots;
            read_pilots(signal, candidate, subframe, rx, &pilots);
            add_products(signal, &pilots, branches);
        }
    }
    for (size_t branch = 0; branch < N_BRANCHES; branch++) {
        double energy = 0;
        for (size_t i = 1; i < PILOT_SYMBOLS; i++) {
            energy += ltea_vector()->energy(branches[branch][i], i);
        }
        for (size_t i = 1; i < PILOT_SYMBOLS; i++) {
            ltea_vector()->accumulate(branches[branch][i], (ltea_cf32){(float)sqrt(energy), 0},
                                      products[i], i);
        }
    }
}

/* It takes one subframe in `stride`. */
static void refine_frequency(centre *signal, double reach_hz, size_t stride,
                             cell_candidate *candidate)
{
    symbol_products products = {{{0, 0}}};
    measure_products(signal, candidate, stride, products);
    const ltea_cyclic_prefix prefix = candidate->cell.cyclic_prefix;
    double times[PILOT_SYMBOLS];
    for (unsigned i = 0; i < PILOT_SYMBOLS; i++) {
        times[i] = (double)symbol_start(&signal->carriers[prefix], crs_symbol(prefix, i));
    }
    double best = 0;
    float highest = 0;
    for (int step = -FREQUENCY_STEPS; step <= FREQUENCY_STEPS; step++) {
        const double frequency = reach_hz / CENTRE_RATE_HZ * step / FREQUENCY_STEPS;
        float sum = 0;
        for (size_t i = 1; i < PILOT_SYMBOLS; i++) {
            for (size_t j = 0; j < i; j++) {
                const ltea_cf32 turn = cf_from_turns(frequency * (times[i] - times[j]));
                sum += cf_mul_conj(products[i][j], turn).re;
            }
        }
        best = sum > highest ? frequency : best;
        highest = fmaxf(sum, highest);
    }
    candidate->place.frequency += best;
}

/* Adds a row's power at each delay, scaled so that noise gives a mean of 1. */
static void add_profile(const centre *signal, const ltea_cf32 *row, double noise, float *profile)
{
    for (size_t i = 0; i < N_DELAYS; i++) {
        const ltea_cf32 gain = ltea_vector()->dot(row, signal->paths[i], CENTRE_WIDTH);
        profile[i] += (float)(cf_power(gain) / (noise + 1e-30));
    }
}

/* The power delay profiles of the half-frames. */
typedef struct profiles {
    size_t count;
    float all[MAX_HALF_FRAMES][N_DELAYS];
    float first_port[MAX_HALF_FRAMES][N_DELAYS]; /* The part of that from the CRS of port 0. */
    size_t n_heard;                              /* The terms of that part which are not silent. */
} profiles;

static void add_half_frame(centre *signal, const cell_candidate *candidate, size_t half_frame,
                           size_t rx, profiles *out)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    pilot_rows pilots;
    read_pilots(signal, candidate, half_frame * HALF_FRAME_SUBFRAMES, rx, &pilots);
    for (size_t port = 0; port < PILOT_PORTS; port++) {
        ltea_cf32 sum[CENTRE_WIDTH] = {{0, 0}};
        for (size_t i = 0; i < PILOT_SYMBOLS; i++) {
            vector->accumulate(pilots.rows[port][i], (ltea_cf32){1, 0}, sum, CENTRE_WIDTH);
        }
        add_profile(signal, sum, pilots.n_heard,
                    (port == 0 ? out->first_port : out->all)[half_frame]);
    }
    out->n_heard += pilots.n_heard > 0;
    const ltea_cell *const cell = &candidate->cell;
    ltea_cf32 row[CENTRE_WIDTH];
    ltea_cf32 sss[CENTRE_WIDTH] = {{0, 0}};
    ltea_centre_row(signal, candidate, half_frame * HALF_FRAME_SUBFRAMES,
                    sss_symbol(cell->duplex, cell->cyclic_prefix), rx, row);
    ltea_sss_values(cell->cell_id, half_frame % 2, sss + SYNC_MARGIN);
    vector->multiply(row, sss, row, CENTRE_WIDTH);
    add_profile(signal, row, vector->energy(row, CENTRE_WIDTH), out->all[half_frame]);
}

static void measure_profiles(centre *signal, const cell_candidate *candidate, profiles *out)
{
    memset(out, 0, sizeof *out);
    out->count = count_half_frames(signal, candidate);
    for (size_t half_frame = 0; half_frame < out->count; half_frame++) {
        for (size_t rx = 0; rx < signal->n_rx; rx++) {
            add_half_frame(signal, candidate, half_frame, rx, out);
        }
        for (size_t i = 0; i < N_DELAYS; i++) {
            out->all[half_frame][i] += out->first_port[half_frame][i];
        }
    }
}

/* A correction of the timing, in samples. */
typedef struct timing_line {
    double middle; /* At the middle half-frame. */
    double tilt; /* At the last half-frame it is this much more, and at the first this much less. */
} timing_line;

/* Sums the profiles along a line, each interpolated by a parabola. */
static double power_along(const float (*profile)[N_DELAYS], size_t count, timing_line line)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        const double delay = line.middle + line.tilt * (2 * (double)i / (double)(count - 1) - 1);
        const double place = LTEA_CLAMP(ZERO_DELAY + delay * DELAYS_PER_SAMPLE, 1, N_DELAYS - 2);
        const size_t nearest = (size_t)lround(place);
        const float *const y = profile[i] + nearest;
        const double x = place - (double)nearest;
        sum += y[0] + x * (y[1] - y[-1]) / 2 + x * x * (y[1] + y[-1] - 2 * y[0]) / 2;
    }
    return sum;
}

/* How well the best line fits. */
typedef struct line_fit {
    double score;        /* Its power, with the prior. */
    double significance; /* Of the CRS of port 0 alone, which the earlier stages have not seen. */
} line_fit;

static line_fit refine_timing(centre *signal, double max_clock_error, cell_candidate *candidate)
{
    profiles measured;
    measure_profiles(signal, candidate, &measured);
    const profiles *const seen = &measured;
    alignment *const place = &candidate->place;
    const double half_span = (double)(seen->count - 1) * HALF_FRAME_SAMPLES / 2;
    timing_line best = {0, 0};
    double highest = -INFINITY;
    for (int zoom = 0; zoom < ZOOMS; zoom++) {
        const double step = ldexp(3.0 / LINE_STEPS, -2 * zoom);
        const timing_line around = best;
        for (int i = -LINE_STEPS; i <= LINE_STEPS; i++) {
            for (int j = -LINE_STEPS; j <= LINE_STEPS; j++) {
                const timing_line line = {around.middle + i * step, around.tilt + j * step};
                /* A wide Gaussian prior settles the clock where a lone half-frame cannot. */
                const double deviation =
                    (place->clock_error + line.tilt / half_span) / (max_clock_error + 1e-9);
                const double score =
                    power_along(seen->all, seen->count, line) - deviation * deviation / 2;
                if (fabs(deviation) <= MAX_DEVIATION && score > highest) {
                    best = line;
                    highest = score;
                }
            }
        }
    }
    /* The first profile is measured half a subframe after the start. */
    place->start += best.middle - best.tilt * (1 + SUBFRAME_SAMPLES / 2.0 / half_span);
    place->clock_error += best.tilt / half_span;
    ltea_rewind_candidate(candidate);
    const double evidence = power_along(seen->first_port, seen->count, best);
    return (line_fit){highest, ltea_gamma_significance(evidence, LTEA_MAX(seen->n_heard, 1))};
}

/* Of the periodogram's peak and its two aliases, the true one leaks least between subcarriers. */
static line_fit choose_alias(centre *signal, double max_clock_error, cell_candidate *candidate)
{
    const cell_candidate peak = *candidate;
    line_fit best = {-INFINITY, 0};
    for (int alias = -1; alias <= 1; alias++) {
        cell_candidate trial = peak;
        trial.place.frequency += alias * ALIAS_HZ / CENTRE_RATE_HZ;
        const line_fit fit = refine_timing(signal, max_clock_error, &trial);
        if (fit.score > best.score) {
            best = fit;
            *candidate = trial;
        }
    }
    return best;
}

bool ltea_refine_candidate(centre *signal, double max_clock_error, cell_candidate *candidate)
{
    refine_frequency(signal, ALIAS_HZ / 2, HALF_FRAME_SUBFRAMES, candidate);
    if (choose_alias(signal, max_clock_error, candidate).significance < MIN_SIGNIFICANCE) {
        return false;
    }
    /* The second round is free of the offset's leakage, and in FDD takes every subframe. */
    const bool is_fdd = candidate->cell.duplex == LTEA_DUPLEX_FDD;
    refine_frequency(signal, ALIAS_HZ / 8, is_fdd ? 1 : HALF_FRAME_SUBFRAMES, candidate);
    return refine_timing(signal, max_clock_error, candidate).significance >= MIN_SIGNIFICANCE;
}
