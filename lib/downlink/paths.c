#include "downlink/paths.h"

#include "base/check.h"
#include "base/memory.h"
#include "downlink/estimator_kernels.h"
#include "dsp/vector.h"

/* A comb of every sixth subcarrier tells delays apart within 11.1 us. They are sought from here. */
#define EARLIEST_NS (-4000.0)
/* The innermost pilots of a row, in subcarriers from its middle. */
#define INNER_PILOT 3.5
/* Antennas whose noise differs by fewer standard deviations of its estimate are taken as equal. */
#define EQUAL_NOISE_DEVIATIONS 3.5
/* The search is repeated with new weights if an antenna's weighted noise is so far above another's.
 */
#define UNBALANCED_RATIO 2.0

enum {
    MAX_SEARCHES = 4
};

void ltea_paths_prepare(crs_paths *self, size_t max_subcarriers, size_t n_rx,
                        ltea_fft_planning planning, ltea_status *status)
{
    pursuit *const search = &self->search;
    const size_t n_points = ltea_pursuit_grid_points(max_subcarriers);
    const size_t period = n_points / CRS_SPACING;
    search->n_inputs = n_rx;
    for (size_t width = LTEA_PRB_SUBCARRIERS; width <= max_subcarriers; width++) {
        ltea_pursuit_lay_out(search, width, CRS_SPACING, 0, period);
        if (search->forward[search->grid] == NULL && *status == LTEA_OK) {
            search->inverse[search->grid] =
                ltea_fft_create(search->n_points / CRS_SPACING, LTEA_FFT_INVERSE, planning, status);
            search->forward[search->grid] =
                ltea_fft_create(search->n_points, LTEA_FFT_FORWARD, planning, status);
        }
    }
    search->n_subcarriers = 0;
    search->fft_in = ltea_allocate(n_points, sizeof(ltea_cf32), status);
    search->fft_out = ltea_allocate(n_points, sizeof(ltea_cf32), status);
    search->gram = ltea_allocate(2 * period, sizeof(float), status);
    search->residual_norms = ltea_allocate(period, sizeof(float), status);
    search->correlations = ltea_allocate(2 * n_rx * MAX_PILOT_ROWS * period, sizeof(float), status);
    search->basis = ltea_reserve(MAX_FOUND * period, sizeof(float), status);
    self->half_in = ltea_allocate(period, sizeof(ltea_cf32), status);
    for (size_t half = 0; half < 2; half++) {
        self->half_out[half] = ltea_allocate(period, sizeof(ltea_cf32), status);
        self->half_ramps[half] = ltea_allocate(period, sizeof(ltea_cf32), status);
    }
    self->coordinates = ltea_reserve(MAX_FOUND, sizeof *self->coordinates, status);
}

void ltea_paths_release(crs_paths *self)
{
    ltea_pursuit_release(&self->search);
    free(self->half_in);
    for (size_t half = 0; half < 2; half++) {
        free(self->half_out[half]);
        free(self->half_ramps[half]);
    }
    free(self->coordinates);
}

/* Tabulates what depends only on the bandwidth. */
static void lay_out(crs_paths *self, size_t n_subcarriers)
{
    pursuit *const search = &self->search;
    const size_t n_points = ltea_pursuit_grid_points(n_subcarriers);
    const size_t period = n_points / CRS_SPACING;
    const size_t per_half = n_subcarriers / CRS_SPACING / 2;
    const double first_delay = floor(EARLIEST_NS / LTEA_SYMBOL_NS * (double)n_points);
    ltea_pursuit_lay_out(search, n_subcarriers, CRS_SPACING, (ptrdiff_t)first_delay, period);
    LTEA_ASSERT(search->stride == period);

    /* Each half gives a Dirichlet kernel, and the distance between the halves gives a cosine. */
    const double to_half_middle = INNER_PILOT + CRS_SPACING * (double)(per_half - 1) / 2;
    search->gram[period] = 1 + RIDGE;
    for (size_t distance = 1; distance < period; distance++) {
        const double angle = M_PI * (double)distance / (double)period;
        search->gram[period - distance] = search->gram[period + distance] =
            (float)(sin((double)per_half * angle) / ((double)per_half * sin(angle)) *
                    cos(2 * angle * to_half_middle / CRS_SPACING));
    }
    const double lowest[2] = {INNER_PILOT - 2 * to_half_middle, INNER_PILOT};
    for (size_t half = 0; half < 2; half++) {
        const double turns = lowest[half] / (double)n_points;
        ltea_vector()->chirp(0, phase_from_turns(turns), 0, self->half_ramps[half], period);
        ltea_vector()->chirp(phase_from_turns(turns * first_delay),
                             phase_from_turns(first_delay / (double)period), 0,
                             self->to_first + half * per_half, per_half);
    }
    memset(self->half_in, 0, period * sizeof *self->half_in);
}

/* Correlates a row with every candidate, by one FFT for each half. */
static void correlate(crs_paths *self, const ltea_cf32 *row, size_t width, float scale,
                      size_t series)
{
    const pursuit *const search = &self->search;
    for (size_t half = 0; half < 2; half++) {
        ltea_vector()->multiply(row + half * width / 2, self->to_first + half * width / 2,
                                self->half_in, width / 2);
        ltea_fft_run(search->inverse[search->grid], self->half_in, self->half_out[half]);
    }
    ltea_crs_estimator()->join_halves(self->half_out, self->half_ramps, scale, search->stride,
                                      search->correlations + 2 * series * search->stride);
}

/* Searches with each antenna weighted by `noise`, and measures that anew. Returns the imbalance. */
static double search_weighted(crs_paths *self, const crs_pilots *pilots, double *scales)
{
    pursuit *const search = &self->search;
    const size_t n_rx = pilots->n_rx;
    double mean = 0;
    for (size_t rx = 0; rx < n_rx; rx++) {
        mean += pilots->powers[rx] > 0 ? pilots->powers[rx] / self->noise[rx] / (double)n_rx : 0;
    }
    for (size_t rx = 0; rx < n_rx; rx++) {
        scales[rx] = pilots->powers[rx] > 0 ? 1 / (self->noise[rx] * mean) : 0;
        for (size_t row = 0; row < pilots->n_rows; row++) {
            correlate(self, pilots_of(pilots, row, rx), pilots->width,
                      (float)sqrt(scales[rx] / (double)pilots->width), row * n_rx + rx);
        }
    }
    ltea_pursuit_search_correlations(search, pilots->n_rows);
    double least = INFINITY;
    double most = 0;
    for (size_t rx = 0; rx < n_rx; rx++) {
        if (pilots->powers[rx] > 0) {
            const double left = (double)pilots->width * pilots->powers[rx] -
                                search->explained[rx] / scales[rx] / (double)pilots->n_rows;
            self->noise[rx] = LTEA_MAX(left / (double)(pilots->width - search->n_found),
                                       MIN_NOISE_VARIANCE * pilots->powers[rx]);
            least = LTEA_MIN(least, self->noise[rx] * scales[rx]);
            most = LTEA_MAX(most, self->noise[rx] * scales[rx]);
        }
    }
    return most / least;
}

/* One estimate from all the antennas is better than several, if they agree. */
static void pool_noise(crs_paths *self, const crs_pilots *pilots)
{
    const size_t n_samples = pilots->n_rows * (pilots->width - self->search.n_found);
    double mean = 0;
    for (size_t rx = 0; rx < pilots->n_rx; rx++) {
        mean += self->noise[rx] / (double)(pilots->n_rx - self->search.n_silent);
    }
    const double tolerance = EQUAL_NOISE_DEVIATIONS / sqrt(2 * (double)n_samples);
    self->has_equal_noise = true;
    for (size_t rx = 0; rx < pilots->n_rx; rx++) {
        self->has_equal_noise &=
            self->noise[rx] == 0 || fabs(self->noise[rx] / mean - 1) < tolerance;
    }
    for (size_t rx = 0; self->has_equal_noise && rx < pilots->n_rx; rx++) {
        self->noise[rx] = self->noise[rx] > 0 ? mean : 0;
    }
}

/* Adds `sign` times what the later paths' gains contribute to a path's coordinates. */
static void add_later(const pursuit *search, size_t path, float sign, path_values *values,
                      size_t n_series)
{
    float *const sum = &values[path]->re;
    for (size_t later = path + 1; later < search->n_found; later++) {
        const float weight =
            sign * search->basis[path * search->stride + search->found[later].candidate];
        const float *const gains = &values[later]->re;
#pragma omp simd
        for (size_t i = 0; i < 2 * n_series; i++) {
            sum[i] += weight * gains[i];
        }
    }
}

static void back_substitute(const pursuit *search, path_values *values, size_t n_series)
{
    for (size_t path = search->n_found; path-- > 0;) {
        add_later(search, path, -1, values, n_series);
        ltea_vector()->scale(values[path], 1 / search->found[path].pivot, values[path], n_series);
    }
}

/* The factor by which a path's gain changes when the origin moves down by so many subcarriers. */
static ltea_cf32 path_turn(const pursuit *search, size_t path, double subcarriers)
{
    return cf_from_turns(subcarriers * ltea_pursuit_delay_ns(search, path) / LTEA_SYMBOL_NS);
}

static void align_combs(crs_paths *self, const crs_pilots *pilots, const double *scales)
{
    const pursuit *const search = &self->search;
    const size_t n_rx = pilots->n_rx;
    const size_t n_series = pilots->n_rows * n_rx;
    const double to_comb = CRS_SPACING / 4.0;
    /* A row whose first pilot is on subcarrier 0 has its middle 2.5 subcarriers below DC. */
    self->middle = pilots->offsets[0] % (CRS_SPACING / 2) + INNER_PILOT - CRS_SPACING + to_comb;
    float to_noise[LTEA_MAX_RX];
    for (size_t rx = 0; rx < n_rx; rx++) {
        to_noise[rx] = scales[rx] > 0 ? (float)(1 / sqrt(scales[rx] * self->noise[rx])) : 0;
    }
    for (size_t path = 0; path < search->n_found; path++) {
        memcpy(self->coordinates[path], search->found[path].coordinates,
               n_series * sizeof(ltea_cf32));
    }
    back_substitute(search, self->coordinates, n_series);
    for (size_t path = 0; path < search->n_found; path++) {
        const ltea_cf32 from_upper = path_turn(search, path, to_comb);
        ltea_cf32 *gain = self->coordinates[path];
        for (size_t row = 0; row < pilots->n_rows; row++) {
            const ltea_cf32 turn =
                pilots->offsets[row] >= CRS_SPACING / 2 ? from_upper : cf_conj(from_upper);
            for (size_t rx = 0; rx < n_rx; rx++, gain++) {
                *gain = cf_scale(cf_mul(*gain, turn), to_noise[rx]);
            }
        }
    }
    for (size_t path = 0; path < search->n_found; path++) {
        ltea_vector()->scale(self->coordinates[path], search->found[path].pivot,
                             self->coordinates[path], n_series);
        add_later(search, path, 1, self->coordinates, n_series);
    }
}

void ltea_paths_find(crs_paths *self, const crs_pilots *pilots)
{
    pursuit *const search = &self->search;
    if (search->n_subcarriers != pilots->frame.carrier.n_subcarriers) {
        lay_out(self, pilots->frame.carrier.n_subcarriers);
    }
    search->n_silent = search->n_found = 0;
    for (size_t rx = 0; rx < pilots->n_rx; rx++) {
        self->noise[rx] = pilots->powers[rx] > 0;
        search->n_silent += pilots->powers[rx] == 0;
    }
    double scales[LTEA_MAX_RX] = {0};
    for (size_t i = 0; i < MAX_SEARCHES && search->n_silent < pilots->n_rx; i++) {
        if (search_weighted(self, pilots, scales) < UNBALANCED_RATIO) {
            break;
        }
    }
    self->has_equal_noise = true;
    if (search->n_silent < pilots->n_rx) {
        pool_noise(self, pilots);
        align_combs(self, pilots, scales);
    }
}

void ltea_paths_solve(const crs_paths *self, path_values *values, size_t n_series)
{
    const pursuit *const search = &self->search;
    const float scale = sqrtf(CRS_SPACING / (float)search->n_subcarriers);
    back_substitute(search, values, n_series);
    for (size_t path = 0; path < search->n_found; path++) {
        ltea_vector()->rotate(values[path], cf_scale(path_turn(search, path, self->middle), scale),
                              values[path], n_series);
    }
}

void ltea_paths_synthesise(crs_paths *self, path_values *gains, size_t series, ltea_cf32 *response)
{
    const pursuit *const search = &self->search;
    const size_t half = search->n_subcarriers / 2;
    for (size_t path = 0; path < search->n_found; path++) {
        search->fft_in[ltea_pursuit_grid_point(search, search->found[path].candidate)] =
            gains[path][series];
    }
    ltea_fft_run(search->forward[search->grid], search->fft_in, search->fft_out);
    /* The FFT's input is all zeros between calls. */
    for (size_t path = 0; path < search->n_found; path++) {
        search->fft_in[ltea_pursuit_grid_point(search, search->found[path].candidate)] =
            (ltea_cf32){0, 0};
    }
    memcpy(response, search->fft_out + search->n_points - half, half * sizeof *response);
    memcpy(response + half, search->fft_out + 1, half * sizeof *response);
}
