#include "estimation/pursuit.h"

#include "core/carrier.h"
#include "core/memory.h"
#include "core/vector.h"

/*
 * Neighbouring candidates are nearly parallel. Adding this to their own inner product keeps the
 * factorisation stable in floats; it also shows up as noise, about 50 dB below the signal.
 */
#define RIDGE 1e-5F

/* Multiples of 12, so that a pilot's cyclic shift is a whole number of points. */
static const size_t grid_points[N_GRIDS] = {192, 384, 768, 1536, 2304};

static size_t choose_grid(size_t n_subcarriers)
{
    size_t grid = 0;
    while (grid + 1 < N_GRIDS && grid_points[grid] < 5 * n_subcarriers / 2) {
        grid++;
    }
    return grid;
}

static void lay_out(pursuit *self, size_t n_subcarriers)
{
    self->n_subcarriers = n_subcarriers;
    self->grid = choose_grid(n_subcarriers);
    self->n_points = grid_points[self->grid];
    const double points_per_ns = (double)self->n_points / LTEA_SYMBOL_NS;
    self->first_delay = (ptrdiff_t)floor(self->earliest_ns * points_per_ns);
    self->n_candidates =
        (size_t)((ptrdiff_t)ceil(self->latest_ns * points_per_ns) - self->first_delay + 1);
    self->stride = divide_up(self->n_candidates, CANDIDATE_ALIGNMENT) * CANDIDATE_ALIGNMENT;
}

void ltea_pursuit_prepare(pursuit *self, size_t max_subcarriers, ltea_fft_planning planning,
                          ltea_status *status)
{
    lay_out(self, max_subcarriers);
    self->n_subcarriers = 0;
    for (size_t grid = 0; grid <= self->grid; grid++) {
        self->inverse[grid] =
            ltea_fft_create(grid_points[grid], LTEA_FFT_INVERSE, planning, status);
        self->forward[grid] =
            ltea_fft_create(grid_points[grid], LTEA_FFT_FORWARD, planning, status);
    }
    self->fft_in = ltea_allocate(self->n_points, sizeof(ltea_cf32), status);
    self->fft_out = ltea_allocate(self->n_points, sizeof(ltea_cf32), status);
    self->centring = ltea_allocate(self->stride, sizeof(ltea_cf32), status);
    self->overlap = ltea_allocate(2 * self->stride, sizeof(float), status);
    self->novelty = ltea_allocate(self->stride, sizeof(float), status);
    self->correlations = ltea_allocate(2 * self->n_series * self->stride, sizeof(float), status);
    self->basis = ltea_allocate(MAX_FOUND * self->stride, sizeof(float), status);
}

void ltea_pursuit_release(pursuit *self)
{
    for (size_t grid = 0; grid < N_GRIDS; grid++) {
        ltea_fft_destroy(self->inverse[grid]);
        ltea_fft_destroy(self->forward[grid]);
    }
    free(self->fft_in);
    free(self->fft_out);
    free(self->centring);
    free(self->overlap);
    free(self->novelty);
    free(self->correlations);
    free(self->basis);
}

/* Tabulates what depends only on the width of the allocation. */
static void tabulate(pursuit *self)
{
    const double width = (double)self->n_subcarriers;
    const double half_turn = M_PI / (double)self->n_points;
    self->overlap[self->stride] = 1 + RIDGE;
    for (size_t distance = 1; distance < self->stride; distance++) {
        const double angle = half_turn * (double)distance;
        self->overlap[self->stride - distance] = self->overlap[self->stride + distance] =
            (float)(sin(width * angle) / (width * sin(angle)));
    }
    const ltea_phase step = phase_from_turns((width - 1) / 2 / (double)self->n_points);
    ltea_vector()->chirp(step * (ltea_phase)self->first_delay, step, 0, self->centring,
                         self->n_candidates);
    ltea_vector()->scale(self->centring, (float)(1 / sqrt(width)), self->centring,
                         self->n_candidates);
}

static size_t bin_of(const pursuit *self, size_t candidate)
{
    const ptrdiff_t delay = self->first_delay + (ptrdiff_t)candidate;
    return (size_t)(delay < 0 ? delay + (ptrdiff_t)self->n_points : delay);
}

static void correlate(pursuit *self, const ltea_cf32 *series)
{
    memset(self->fft_in, 0, self->n_points * sizeof *self->fft_in);
    for (size_t s = 0; s < self->n_series; s++) {
        float *const re = self->correlations + 2 * s * self->stride;
        float *const im = re + self->stride;
        memcpy(self->fft_in, series + s * self->n_subcarriers,
               self->n_subcarriers * sizeof *series);
        ltea_fft_run(self->inverse[self->grid], self->fft_in, self->fft_out);
        memset(re, 0, 2 * self->stride * sizeof *re);
        for (size_t i = 0; i < self->n_candidates; i++) {
            const ltea_cf32 value = cf_mul_conj(self->fft_out[bin_of(self, i)], self->centring[i]);
            re[i] = value.re;
            im[i] = value.im;
        }
    }
    for (size_t i = 0; i < self->stride; i++) {
        self->novelty[i] = i < self->n_candidates ? 1 + RIDGE : 0;
    }
}

/*
 * A path is kept if its log-likelihood ratio outweighs the number of distinct delays at which
 * noise had the chance to imitate one.
 */
static bool stands_out(const pursuit *self, double power_over_noise)
{
    const double n_resolved =
        (double)(self->n_candidates * self->n_subcarriers) / (double)self->n_points;
    const double evidence = (double)self->n_series * (power_over_noise - 1 - log(power_over_noise));
    return power_over_noise > 1 && evidence > log(1 + n_resolved);
}

static void add_path(pursuit *self, size_t candidate)
{
    found_path *const path = &self->found[self->n_found++];
    path->candidate = candidate;
    path->pivot = sqrtf(self->novelty[candidate]);
    for (size_t s = 0; s < self->n_series; s++) {
        const float *const re = self->correlations + 2 * s * self->stride + candidate;
        path->coordinates[s] = cf_scale((ltea_cf32){re[0], re[self->stride]}, 1 / path->pivot);
    }
    ltea_delay_search()->remove_latest(self);
}

void ltea_pursuit_search(pursuit *self, const ltea_cf32 *series, size_t n_subcarriers)
{
    if (self->n_subcarriers != n_subcarriers) {
        lay_out(self, n_subcarriers);
        tabulate(self);
    }
    correlate(self, series);

    /* Energies are per series. */
    double residual = (double)n_subcarriers;
    double noise = 1;
    self->n_found = 0;
    while (self->n_found < LTEA_MIN((size_t)MAX_FOUND, n_subcarriers / 2)) {
        float energy = 0;
        const size_t candidate = ltea_delay_search()->best(self, &energy);
        const double explained = (double)energy / (double)self->n_series;
        const double left = (residual - explained) / (double)(n_subcarriers - self->n_found - 1);
        const double noise_after = LTEA_MAX(left, RIDGE / 2);
        /* The first path needs no evidence: a weak one is still better than none. */
        if (self->n_found == 0 ? explained <= noise_after
                               : !stands_out(self, explained / noise_after)) {
            break;
        }
        add_path(self, candidate);
        residual -= explained;
        noise = noise_after;
    }
    self->noise_variance = (float)noise;
}

void ltea_pursuit_synthesise(pursuit *self, size_t series, ltea_cf32 *response)
{
    ltea_cf32 gains[MAX_FOUND];
    memset(self->fft_in, 0, self->n_points * sizeof *self->fft_in);
    for (size_t i = self->n_found; i-- > 0;) {
        const found_path *const path = &self->found[i];
        const float *const column = self->basis + i * self->stride;
        ltea_cf32 own = path->coordinates[series];
        for (size_t later = i + 1; later < self->n_found; later++) {
            own = cf_sub(own, cf_scale(gains[later], column[self->found[later].candidate]));
        }
        gains[i] = cf_scale(own, 1 / path->pivot);
        self->fft_in[bin_of(self, path->candidate)] =
            cf_mul(gains[i], self->centring[path->candidate]);
    }
    ltea_fft_run(self->forward[self->grid], self->fft_in, self->fft_out);
    memcpy(response, self->fft_out, self->n_subcarriers * sizeof *response);
}

double ltea_pursuit_delay_ns(const pursuit *self, size_t path)
{
    const ptrdiff_t delay = self->first_delay + (ptrdiff_t)self->found[path].candidate;
    return (double)delay * LTEA_SYMBOL_NS / (double)self->n_points;
}

float ltea_pursuit_snr(const pursuit *self, size_t path)
{
    float energy = 0;
    for (size_t s = 0; s < self->n_series; s++) {
        energy += cf_power(self->found[path].coordinates[s]);
    }
    return LTEA_MAX(energy / ((float)self->n_series * self->noise_variance) - 1, 0);
}
