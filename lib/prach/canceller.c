#include "prach/canceller.h"

#include "base/memory.h"
#include "dsp/vector.h"

enum {
    MAX_PICKS = 14 /* The grid spans about this many dimensions. */
};
/* A path must explain this many times the noise per dimension, as 1 in 400 does by chance. */
#define SIGNIFICANT 6
/* A path with less than this outside the span of the picked ones would get a wild gain. */
#define INDEPENDENT 0.01
/* The paths of an arrival outside the zones are those within this many lags. */
#define STRAY_LAGS 2.0
/* The fit stops if another zone has a path this much stronger than any left in the arrival's own.
 */
#define NEIGHBOUR_RATIO 4

/* The state of OMP on one row. */
typedef struct pursuit {
    size_t n_picks, picks[MAX_PICKS];
    double columns[MAX_PICKS][GRID_PATHS]; /* Each orthogonalised pick, along every path. */
    double spanned[GRID_PATHS];            /* How much of each path the picks span. */
    ltea_cf32 along[MAX_PICKS];            /* The row, along each orthogonalised pick. */
    ltea_cf32 left[GRID_PATHS];            /* What is left of the row, along every path. */
    double energy;                         /* Of what is left. */
} pursuit;

typedef struct path_fit {
    ltea_cf32 gains[GRID_PATHS];
    double energy, centre_energy; /* What all the paths explain, and the centre one alone. */
} path_fit;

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
    self->model = ltea_allocate(band->length, sizeof(ltea_cf32), status);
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
    free(self->model);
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

/* Whether a path of the grid lies in the arrival's zone. */
static bool is_own_path(const prach_canceller *self, const prach_arrival *arrival, size_t path)
{
    const prach_plan *const plan = self->band->plan;
    const double lag = ((double)path - CENTRE_PATH) * plan->preambles.n_zc / (double)self->n_points;
    const double in_zone = arrival->delay + lag + plan->early_lags;
    return arrival->preamble < 0 ? fabs(lag) <= STRAY_LAGS
                                 : in_zone >= 0 && in_zone < plan->zone_lags;
}

/* Adds a path to the picks: one step of a pivoted Cholesky factorisation of the overlaps. */
static void pick_path(const prach_canceller *self, pursuit *state, size_t pick)
{
    const size_t n = state->n_picks++;
    const double scale = 1 / sqrt(1 - state->spanned[pick]);
    state->picks[n] = pick;
    state->along[n] = cf_scale(state->left[pick], (float)scale);
    state->energy -= cf_power(state->along[n]);
    for (size_t i = 0; i < GRID_PATHS; i++) {
        double value = overlap_of(self, i, pick);
        for (size_t k = 0; k < n; k++) {
            value -= state->columns[k][i] * state->columns[k][pick];
        }
        value *= scale;
        state->columns[n][i] = value;
        state->spanned[i] += value * value;
        state->left[i] = cf_sub(state->left[i], cf_scale(state->along[n], (float)value));
    }
}

/*
 * Returns the path to pick next, or GRID_PATHS if none stands above the noise, or if what is left
 * may be the side lobes of a neighbouring preamble.
 */
static size_t next_path(const prach_canceller *self, const prach_arrival *arrival,
                        const pursuit *state)
{
    const double noise = fabs(state->energy) / self->band->plan->preambles.n_zc;
    size_t next = GRID_PATHS;
    float best = 0;
    float neighbour = 0;
    for (size_t i = 0; i < GRID_PATHS; i++) {
        const double independent = 1 - state->spanned[i];
        const float power = cf_power(state->left[i]);
        if (!is_own_path(self, arrival, i)) {
            neighbour = fmaxf(neighbour, power);
        } else if (independent > INDEPENDENT && power > independent * SIGNIFICANT * noise &&
                   power > best) {
            next = i;
            best = power;
        }
    }
    return neighbour > NEIGHBOUR_RATIO * best ? GRID_PATHS : next;
}

/* Fits paths to `row`, the channel on each subcarrier. */
static path_fit fit_paths(prach_canceller *self, const prach_arrival *arrival)
{
    path_fit fit = {.energy = 0};
    ltea_cf32 *const gains = fit.gains;
    const size_t n_zc = self->band->plan->preambles.n_zc;
    pursuit state = {.energy = ltea_vector()->energy(self->row, n_zc)};
    ltea_prach_map(self->row, n_zc, 1 / sqrtf((float)n_zc), self->n_points - n_zc / 2, self->bins,
                   self->n_points);
    ltea_fft_run(self->fft, self->bins, self->paths);
    for (size_t i = 0; i < GRID_PATHS; i++) {
        state.left[i] = self->paths[wrap_index((ptrdiff_t)i - CENTRE_PATH, self->n_points)];
    }
    for (size_t pick = CENTRE_PATH; pick < GRID_PATHS && state.n_picks < MAX_PICKS;
         pick = next_path(self, arrival, &state)) {
        pick_path(self, &state, pick);
    }
    for (size_t k = state.n_picks; k-- > 0;) {
        ltea_cf32 rest = state.along[k];
        for (size_t later = k + 1; later < state.n_picks; later++) {
            const size_t path = state.picks[later];
            rest = cf_sub(rest, cf_scale(gains[path], (float)state.columns[k][path]));
        }
        gains[state.picks[k]] = cf_scale(rest, (float)(1 / state.columns[k][state.picks[k]]));
    }
    for (size_t k = 0; k < state.n_picks; k++) {
        fit.energy += cf_power(state.along[k]);
    }
    fit.centre_energy = cf_power(state.along[0]);
    return fit;
}

static void subtract_paths(prach_canceller *self, const ltea_cf32 *replica, const path_fit *fit,
                           size_t rx)
{
    prach_band *const band = self->band;
    const ltea_cf32 *const gains = fit->gains;
    const size_t n_zc = band->plan->preambles.n_zc;
    memset(self->row, 0, n_zc * sizeof *self->row);
    for (size_t i = 0; i < GRID_PATHS; i++) {
        if (cf_power(gains[i]) > 0) {
            const ltea_phase step =
                phase_from_turns((CENTRE_PATH - (double)i) / (double)self->n_points);
            ltea_vector()->chirp(0 - step * (n_zc / 2), step, 0, self->ramp, n_zc);
            ltea_vector()->accumulate(self->ramp, cf_scale(gains[i], 1 / sqrtf((float)n_zc)),
                                      self->row, n_zc);
        }
    }
    ltea_vector()->multiply(self->row, replica, self->row, n_zc);
    const ltea_cf32 *const period = ltea_prach_modulate(band, self->row);
    for (size_t first = 0; first < band->length; first += band->period) {
        ltea_vector()->multiply(period, self->envelope + first, self->model + first, band->period);
    }
    /* Under an uneven envelope the paths overlap more than was assumed. A line search corrects it.
     */
    const double energy = ltea_vector()->energy(self->model, band->length);
    const float step = energy > fit->energy ? (float)(fit->energy / energy) : 1;
    ltea_vector()->accumulate(self->model, (ltea_cf32){-step, 0}, band->samples + rx * band->length,
                              band->length);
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
            ltea_prach_demodulate(self->band, rx, self->envelope, self->row);
            ltea_vector()->multiply_conj(self->row, replica, self->row, n_zc);
            ltea_prach_weigh(weights, self->row, n_zc);
            const path_fit fit = fit_paths(self, arrival);
            subtract_paths(self, replica, &fit, rx);
            arrival->spread[rx] += fit.energy - (degree == 0 ? fit.centre_energy : 0);
            if (degree == 0) {
                record_gains(self, fit.gains, rx, arrival);
            }
        }
    }
}
