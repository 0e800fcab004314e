#include "prach/canceller.h"

#include "base/memory.h"
#include "dsp/vector.h"
#include "prach/climb.h"

enum {
    MAX_PICKS = 14, /* The grid spans about this many dimensions. */
    SEGMENTS = 16   /* Of the window, for the frequency offset. */
};
/* A path must explain this many times the noise per dimension, as 1 in 400 does by chance. */
#define SIGNIFICANT 6
/* A path with less than this outside the span of the picked ones would get a wild gain. */
#define INDEPENDENT 0.01
/* The paths of an arrival outside the zones are those within this many lags. */
#define STRAY_LAGS 2.0

/* The correlation with a replica in each part of the window, `[rx][segment]`. */
typedef struct segment_sums {
    ltea_cf32 at[LTEA_MAX_RX][SEGMENTS];
    size_t n_rx;
} segment_sums;

void ltea_prach_canceller_prepare(prach_canceller *self, prach_band *band,
                                  prach_correlator *correlator, ltea_status *status)
{
    const double n_zc = band->plan->preambles.n_zc;
    self->band = band;
    self->correlator = correlator;
    self->n_points = n_zc == LTEA_PRACH_MAX_LENGTH ? 2048 : 384;
    self->fft =
        ltea_fft_create(self->n_points, LTEA_FFT_INVERSE, band->plan->config.fft_planning, status);
    self->bins = ltea_allocate(self->n_points, sizeof(ltea_cf32), status);
    self->paths = ltea_allocate(self->n_points, sizeof(ltea_cf32), status);
    self->row = ltea_allocate(ROW_STRIDE, sizeof(ltea_cf32), status);
    self->ramp = ltea_allocate(ROW_STRIDE, sizeof(ltea_cf32), status);
    self->envelope = ltea_allocate(band->length, sizeof(ltea_cf32), status);
    /* The Dirichlet kernel. It is real because the subcarriers are counted from their centre. */
    self->overlap[0] = 1;
    for (size_t i = 1; i < GRID_PATHS; i++) {
        const double angle = M_PI * (double)i / (double)self->n_points;
        self->overlap[i] = sin(n_zc * angle) / (n_zc * sin(angle));
    }
}

void ltea_prach_canceller_release(prach_canceller *self)
{
    ltea_fft_destroy(self->fft);
    free(self->bins);
    free(self->paths);
    free(self->row);
    free(self->ramp);
    free(self->envelope);
}

/* The periodogram of the segments, at a number of turns over the window. */
static float power_at_turns(void *context, double turns)
{
    const segment_sums *const sums = context;
    ltea_cf32 tone[SEGMENTS];
    float power = 0;
    ltea_vector()->chirp(0, phase_from_turns(turns / SEGMENTS), 0, tone, SEGMENTS);
    for (size_t rx = 0; rx < sums->n_rx; rx++) {
        power += cf_power(ltea_vector()->dot(sums->at[rx], tone, SEGMENTS));
    }
    return power;
}

void ltea_prach_refine_offset(prach_canceller *self, const double *energy, prach_arrival *arrival)
{
    prach_band *const band = self->band;
    const ltea_cf32 *const period = ltea_prach_modulate(
        band, ltea_prach_replica(self->correlator, arrival->root, arrival->lag));
    ltea_prach_offset_envelope(band, arrival->offset, self->envelope);
    for (ltea_cf32 *part = self->envelope; part < self->envelope + band->length;
         part += band->period) {
        ltea_vector()->multiply(part, period, part, band->period);
    }
    segment_sums sums = {.n_rx = band->plan->config.n_rx};
    const size_t width = band->length / SEGMENTS;
    for (size_t rx = 0; rx < sums.n_rx; rx++) {
        const ltea_cf32 *const samples = band->samples + rx * band->length;
        const float scale = energy[rx] > 0 ? (float)(1 / sqrt(energy[rx])) : 0;
        for (size_t i = 0; i < SEGMENTS; i++) {
            sums.at[rx][i] = cf_scale(
                ltea_vector()->dot(samples + i * width, self->envelope + i * width, width), scale);
        }
    }
    static const double steps[] = {0.3, 0.1, 0.03};
    summit top = {0, power_at_turns(&sums, 0)};
    for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
        top = climb(power_at_turns, &sums, top, steps[i]);
    }
    arrival->offset += top.position / band->plan->n_periods;
}

/*
 * Writes the arrival's frequency offset times a Legendre polynomial, with a mean power of 1. A
 * preamble that is later than its cyclic prefix is absent from the start of the window.
 */
static void shape_envelope(prach_canceller *self, const prach_arrival *arrival, size_t degree)
{
    static const float legendre[FADING_TERMS][3] = {{1, 0, 0}, {0, 1, 0}, {-0.5F, 0, 1.5F}};
    const prach_band *const band = self->band;
    const prach_plan *const plan = band->plan;
    const double late =
        arrival->delay / plan->preambles.n_zc - (double)plan->prefix_length / (double)plan->period;
    const size_t start = (size_t)lround(fmax(late, 0) * (double)band->period);
    const size_t count = band->length - start;
    ltea_prach_offset_envelope(band, arrival->offset, self->envelope);
    if (degree == 0 && start == 0) {
        return;
    }
    const float *const c = legendre[degree];
    const float scale = sqrtf((float)((2 * degree + 1) * band->length) / (float)count);
    memset(self->envelope, 0, start * sizeof *self->envelope);
    for (size_t i = 0; i < count; i++) {
        const float t = (float)(2 * i + 1) / (float)count - 1;
        self->envelope[start + i] =
            cf_scale(self->envelope[start + i], scale * (c[0] + t * (c[1] + t * c[2])));
    }
}

static double overlap_of(const prach_canceller *self, size_t a, size_t b)
{
    return self->overlap[a > b ? a - b : b - a];
}

/*
 * OMP by a pivoted Cholesky factorisation of the paths' overlaps. It starts with the centre path,
 * and spoils `left`, the row's correlation with each path. `gains` must be zero.
 */
static void pursue(const prach_canceller *self, ltea_cf32 *left, double energy, ltea_cf32 *gains)
{
    const double n_zc = self->band->plan->preambles.n_zc;
    double columns[MAX_PICKS][GRID_PATHS]; /* Each orthogonalised pick, along every path. */
    double spanned[GRID_PATHS] = {0};      /* How much of each path the picks span. */
    ltea_cf32 along[MAX_PICKS];
    size_t picks[MAX_PICKS];
    size_t n_picks = 0;
    for (size_t pick = CENTRE_PATH; pick < GRID_PATHS && n_picks < MAX_PICKS; n_picks++) {
        const double scale = 1 / sqrt(1 - spanned[pick]);
        picks[n_picks] = pick;
        along[n_picks] = cf_scale(left[pick], (float)scale);
        energy -= cf_power(along[n_picks]);
        size_t next = GRID_PATHS;
        for (size_t i = 0; i < GRID_PATHS; i++) {
            double value = overlap_of(self, i, pick);
            for (size_t k = 0; k < n_picks; k++) {
                value -= columns[k][i] * columns[k][pick];
            }
            value *= scale;
            columns[n_picks][i] = value;
            spanned[i] += value * value;
            left[i] = cf_sub(left[i], cf_scale(along[n_picks], (float)value));
            const double own = 1 - spanned[i];
            if (own > INDEPENDENT && cf_power(left[i]) > own * SIGNIFICANT * fabs(energy) / n_zc &&
                (next == GRID_PATHS || cf_power(left[i]) > cf_power(left[next]))) {
                next = i;
            }
        }
        pick = next;
    }
    for (size_t k = n_picks; k-- > 0;) {
        ltea_cf32 rest = along[k];
        for (size_t later = k + 1; later < n_picks; later++) {
            rest = cf_sub(rest, cf_scale(gains[picks[later]], (float)columns[k][picks[later]]));
        }
        gains[picks[k]] = cf_scale(rest, (float)(1 / columns[k][picks[k]]));
    }
}

/* Fits paths to `row`, the channel on each subcarrier. Those of other zones get no gain. */
static void fit_paths(prach_canceller *self, const prach_arrival *arrival, ltea_cf32 *gains)
{
    const prach_plan *const plan = self->band->plan;
    const size_t n_zc = plan->preambles.n_zc;
    ltea_cf32 correlations[GRID_PATHS];
    ltea_prach_map(self->row, n_zc, 1 / sqrtf((float)n_zc), self->n_points - n_zc / 2, self->bins,
                   self->n_points);
    ltea_fft_run(self->fft, self->bins, self->paths);
    for (size_t i = 0; i < GRID_PATHS; i++) {
        correlations[i] = self->paths[(self->n_points + i - CENTRE_PATH) % self->n_points];
    }
    pursue(self, correlations, ltea_vector()->energy(self->row, n_zc), gains);

    const bool is_stray = arrival->preamble < 0;
    const double low = is_stray ? -STRAY_LAGS : -plan->early_lags - arrival->delay;
    const double high = is_stray ? STRAY_LAGS : low + plan->zone_lags;
    for (size_t i = 0; i < GRID_PATHS; i++) {
        const double lag = ((double)i - CENTRE_PATH) * (double)n_zc / (double)self->n_points;
        if (i != CENTRE_PATH && (lag < low || lag > high)) {
            gains[i] = (ltea_cf32){0, 0};
        }
    }
}

static void subtract_paths(prach_canceller *self, const ltea_cf32 *replica, const ltea_cf32 *gains,
                           size_t rx)
{
    prach_band *const band = self->band;
    const size_t n_zc = band->plan->preambles.n_zc;
    memset(self->row, 0, n_zc * sizeof *self->row);
    for (size_t i = 0; i < GRID_PATHS; i++) {
        if (cf_power(gains[i]) > 0) {
            const ltea_phase step =
                phase_from_turns((CENTRE_PATH - (double)i) / (double)self->n_points);
            ltea_vector()->chirp(0 - step * (n_zc / 2), step, 0, self->ramp, n_zc);
            ltea_vector()->accumulate(self->ramp, cf_scale(gains[i], -1 / sqrtf((float)n_zc)),
                                      self->row, n_zc);
        }
    }
    ltea_vector()->multiply(self->row, replica, self->row, n_zc);
    const ltea_cf32 *const period = ltea_prach_modulate(band, self->row);
    for (size_t first = 0; first < band->length; first += band->period) {
        ltea_vector()->multiply_add(period, self->envelope + first,
                                    band->samples + rx * band->length + first, band->period);
    }
}

static void record_gains(const prach_canceller *self, const ltea_cf32 *gains, size_t rx,
                         prach_arrival *arrival)
{
    ltea_cf32 *const total = arrival->gains[rx];
    ltea_vector()->accumulate(gains, (ltea_cf32){1, 0}, total, GRID_PATHS);
    double energy = 0;
    for (size_t a = 0; a < GRID_PATHS; a++) {
        for (size_t b = 0; cf_power(total[a]) > 0 && b < GRID_PATHS; b++) {
            energy += overlap_of(self, a, b) * cf_mul_conj(total[a], total[b]).re;
        }
    }
    arrival->energy[rx] = energy;
}

void ltea_prach_cancel(prach_canceller *self, const float *weights, size_t n_terms,
                       prach_arrival *arrival)
{
    const prach_plan *const plan = self->band->plan;
    const size_t n_zc = plan->preambles.n_zc;
    const ltea_cf32 *const replica =
        ltea_prach_replica(self->correlator, arrival->root, arrival->lag);
    for (size_t degree = 0; degree < n_terms; degree++) {
        shape_envelope(self, arrival, degree);
        for (size_t rx = 0; rx < plan->config.n_rx; rx++) {
            ltea_cf32 gains[GRID_PATHS] = {{0, 0}};
            ltea_prach_demodulate(self->band, rx, self->envelope, self->row);
            ltea_vector()->multiply_conj(self->row, replica, self->row, n_zc);
            if (weights != NULL) {
                ltea_prach_weigh(weights, self->row, n_zc);
            }
            fit_paths(self, arrival, gains);
            subtract_paths(self, replica, gains, rx);
            if (degree == 0) {
                record_gains(self, gains, rx, arrival);
            }
        }
    }
}
