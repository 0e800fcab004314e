#include "prach/correlator.h"

#include "base/memory.h"
#include "dsp/vector.h"
#include "prach/kernels.h"
#include "prach/threshold.h"

/* A peak midway between two samples of a profile shows sinc^2(0.41) of its height. */
#define SCALLOPING 0.55F
/*
 * The threshold aims at this share of the caller's false-alarm rate, which is an upper limit. That
 * costs 0.04 dB, and leaves room for interference that is not Gaussian.
 */
#define FALSE_ALARM_SHARE 0.8
/* The delay spread that is searched for an earlier path. ETU has 5 us. */
#define SPREAD_LAGS 6.0
/* An earlier path needs this share of the peak's power, and noise gives one this seldom. */
#define PATH_RATIO 0.2F
#define PATH_FALSE_ALARM 2e-4

/* A root and some rows, as a function of the lag. */
typedef struct correlation {
    prach_correlator *correlator;
    const row_set *rows;
    size_t root;
} correlation;

void ltea_prach_correlator_prepare(prach_correlator *self, const prach_plan *plan,
                                   ltea_status *status)
{
    const preamble_set *const set = &plan->preambles;
    self->plan = plan;
    self->n_points = set->n_zc == LTEA_PRACH_MAX_LENGTH ? 1024 : 256;
    self->fft =
        ltea_fft_create(self->n_points, LTEA_FFT_INVERSE, plan->config.fft_planning, status);
    self->roots = ltea_allocate(set->n_roots * ROW_STRIDE, sizeof(ltea_cf32), status);
    self->product = ltea_allocate(self->n_points, sizeof(ltea_cf32), status);
    self->correlation = ltea_allocate(self->n_points, sizeof(ltea_cf32), status);
    self->replica = ltea_allocate(ROW_STRIDE, sizeof(ltea_cf32), status);
    self->scratch = ltea_allocate(plan->config.n_rx * ROW_STRIDE, sizeof(ltea_cf32), status);
    self->profile = ltea_allocate(self->n_points, sizeof(float), status);
    for (size_t root = 0; *status == LTEA_OK && root < set->n_roots; root++) {
        ltea_prach_spectrum(set->n_zc, set->roots[root], 0, self->roots + root * ROW_STRIDE);
    }
    const double n_lags = LTEA_PRACH_PREAMBLES * plan->zone_lags * (2 * plan->max_step + 1);
    for (size_t n_rows = 1; n_rows <= plan->config.n_rx; n_rows++) {
        self->threshold[n_rows] = ltea_prach_threshold(
            set->n_zc, n_rows, n_lags, FALSE_ALARM_SHARE * plan->config.false_alarm);
        self->path_threshold[n_rows] =
            ltea_prach_threshold(set->n_zc, n_rows, SPREAD_LAGS, PATH_FALSE_ALARM);
    }
}

void ltea_prach_correlator_release(prach_correlator *self)
{
    ltea_fft_destroy(self->fft);
    free(self->roots);
    free(self->product);
    free(self->correlation);
    free(self->replica);
    free(self->scratch);
    free(self->profile);
}

/* Rows and roots end in zeros, so their length may be rounded up to whole vectors. */
static size_t padded_length(const prach_correlator *self)
{
    return divide_up(self->plan->preambles.n_zc, KERNEL_STEP) * KERNEL_STEP;
}

const ltea_cf32 *ltea_prach_replica(prach_correlator *self, size_t root, double lag)
{
    const size_t n_zc = self->plan->preambles.n_zc;
    ltea_prach()->apply_ramp(self->roots + root * ROW_STRIDE, phase_from_turns(-lag / (double)n_zc),
                             self->replica, padded_length(self));
    return self->replica;
}

/* Returns the sum of the shares that the rows' energies have along the replica. */
static float share_at(void *context, double lag)
{
    const correlation *const of = context;
    const ltea_cf32 *const replica = ltea_prach_replica(of->correlator, of->root, lag);
    float sum = 0;
    for (size_t row = 0; row < of->rows->n_rows; row++) {
        sum += cf_power(ltea_vector()->dot(of->rows->values + row * ROW_STRIDE, replica,
                                           padded_length(of->correlator)));
    }
    return sum / (float)of->correlator->plan->preambles.n_zc;
}

/* Climbs from a sample of the profile to its peak, roughly if that stays well below `wanted`. */
static summit refine(correlation of, double lag, float wanted)
{
    const summit rough = climb(share_at, &of, (summit){lag, share_at(&of, lag)}, 0.3);
    return rough.power > 0.9F * wanted ? climb(share_at, &of, rough, 0.05) : rough;
}

summit ltea_prach_best_lag(prach_correlator *self, const row_set *rows, size_t root, double lag)
{
    return refine((correlation){self, rows, root}, lag, 0);
}

/* Fills the profile with N_ZC times the shares, and returns its highest value. */
static float compute_profile(correlation of)
{
    prach_correlator *const self = of.correlator;
    float highest = 0;
    memset(self->profile, 0, self->n_points * sizeof *self->profile);
    for (size_t row = 0; row < of.rows->n_rows; row++) {
        ltea_vector()->multiply_conj(of.rows->values + row * ROW_STRIDE,
                                     self->roots + of.root * ROW_STRIDE, self->product,
                                     padded_length(self));
        ltea_fft_run(self->fft, self->product, self->correlation);
        highest = ltea_prach()->add_power(self->correlation, self->profile, self->n_points);
    }
    return highest;
}

static double lags_per_point(const prach_correlator *self)
{
    return self->plan->preambles.n_zc / (double)self->n_points;
}

/* Returns the lag of the profile's highest sample in a range, or `low` if it has none. */
static double highest_between(const prach_correlator *self, double low, double high)
{
    double best_lag = low;
    float best = -1;
    const double spacing = lags_per_point(self);
    for (ptrdiff_t i = (ptrdiff_t)ceil(low / spacing); (double)i * spacing <= high; i++) {
        const float value = self->profile[wrap_index(i, self->n_points)];
        if (value > best) {
            best = value;
            best_lag = (double)i * spacing;
        }
    }
    return best_lag;
}

static void insert_candidate(prach_correlator *self, prach_peak peak)
{
    size_t place = LTEA_MIN(self->n_candidates, MAX_CANDIDATES - 1);
    self->n_candidates = place + 1;
    for (; place > 0 && self->candidates[place - 1].share < peak.share; place--) {
        self->candidates[place] = self->candidates[place - 1];
    }
    self->candidates[place] = peak;
}

/* The height that a new candidate must exceed. */
static float entry_share(const prach_correlator *self, float threshold)
{
    return self->n_candidates < MAX_CANDIDATES ? SCALLOPING * threshold
                                               : self->candidates[MAX_CANDIDATES - 1].share;
}

static void search_root(prach_correlator *self, const row_set *rows, size_t spectrum, size_t root)
{
    const float n_zc = (float)self->plan->preambles.n_zc;
    const float threshold = self->threshold[rows->n_rows];
    const float *const profile = self->profile;
    const size_t n = self->n_points;
    float entry = n_zc * entry_share(self, threshold);
    if (compute_profile((correlation){self, rows, root}) <= entry) {
        return;
    }
    for (size_t i = 0; i < n; i++) {
        if (profile[i] > entry && profile[i] > profile[(i + n - 1) % n] &&
            profile[i] >= profile[(i + 1) % n]) {
            insert_candidate(self, (prach_peak){.root = root,
                                                .spectrum = spectrum,
                                                .lag = (double)i * lags_per_point(self),
                                                .share = profile[i] / n_zc});
            entry = n_zc * entry_share(self, threshold);
            /* Noise alone fills the list too, but with peaks that stay far below the threshold. */
            self->overflowed = entry > 0.8F * n_zc * threshold;
        }
    }
}

void ltea_prach_search(prach_correlator *self, const prach_spectra *spectra)
{
    self->n_candidates = 0;
    self->overflowed = false;
    for (size_t spectrum = 0; spectrum < self->plan->n_spectra; spectrum++) {
        for (size_t root = 0; root < self->plan->preambles.n_roots; root++) {
            search_root(self, &spectra->at[spectrum].white, spectrum, root);
        }
    }
}

/*
 * Whitening gives every strong path that reaches the antennas in its own way a share near 1,
 * however the paths compare. So a peak that stands out without whitening moves to the strongest
 * one.
 */
static void move_to_strongest(prach_correlator *self, const prach_spectrum *spectrum,
                              prach_peak *peak)
{
    const correlation of = {self, &spectrum->antennas, peak->root};
    /* This also holds if the antennas all have the same interference. */
    const float needed = (float)spectrum->white.n_rows * self->threshold[1];
    const float n_zc = (float)self->plan->preambles.n_zc;
    peak->is_dominant = spectrum->antennas.n_rows == 1;
    if (!peak->is_dominant && compute_profile(of) > needed * n_zc) {
        peak->is_dominant = true;
        peak->lag = refine(of, highest_between(self, 0, n_zc), 0).position;
    }
}

bool ltea_prach_next_peak(prach_correlator *self, const prach_spectra *spectra, prach_peak *peak)
{
    size_t n_kept = 0;
    *peak = (prach_peak){.share = 0};
    for (size_t i = 0; i < self->n_candidates; i++) {
        const prach_peak candidate = self->candidates[i];
        const row_set *const rows = &spectra->at[candidate.spectrum].white;
        if (candidate.share > SCALLOPING * peak->share) {
            const float threshold = self->threshold[rows->n_rows];
            const summit top =
                refine((correlation){self, rows, candidate.root}, candidate.lag, threshold);
            if (top.power <= threshold) {
                continue;
            }
            if (top.power > peak->share) {
                *peak = candidate;
                peak->lag = top.position;
                peak->share = top.power;
            }
        }
        self->candidates[n_kept++] = candidate;
    }
    self->n_candidates = n_kept;
    if (n_kept > 0) {
        move_to_strongest(self, &spectra->at[peak->spectrum], peak);
    }
    return n_kept > 0;
}

bool ltea_prach_measure(prach_correlator *self, const prach_spectra *spectra,
                        const prach_peak *peak, double *energy)
{
    const prach_spectrum *const spectrum = &spectra->at[peak->spectrum];
    for (size_t rx = 0; rx < spectrum->antennas.n_rows; rx++) {
        const row_set one = {spectrum->antennas.values + rx * ROW_STRIDE, 1};
        energy[rx] =
            spectrum->weighted[rx] * share_at(&(correlation){self, &one, peak->root}, peak->lag);
    }
    return share_at(&(correlation){self, &spectrum->white, peak->root}, peak->lag) >
           self->threshold[spectrum->white.n_rows];
}

double ltea_prach_first_path(prach_correlator *self, const prach_spectra *spectra,
                             const prach_peak *peak, double max_lags)
{
    /* Paths less than a lag apart are one peak. */
    if (max_lags < 1.5) {
        return 0;
    }
    const prach_spectrum *const spectrum = &spectra->at[peak->spectrum];
    const row_set *const rows = peak->is_dominant ? &spectrum->antennas : &spectrum->white;
    const size_t n_zc = self->plan->preambles.n_zc;
    const ltea_cf32 *const replica = ltea_prach_replica(self, peak->root, peak->lag);
    const row_set rest = {self->scratch, rows->n_rows};
    float peak_share = 0;
    memcpy(rest.values, rows->values, rows->n_rows * ROW_STRIDE * sizeof *rest.values);
    for (ltea_cf32 *row = rest.values; row < rest.values + rest.n_rows * ROW_STRIDE;
         row += ROW_STRIDE) {
        const ltea_cf32 sum = ltea_vector()->dot(row, replica, n_zc);
        ltea_vector()->accumulate(replica, cf_scale(sum, -1 / (float)n_zc), row, n_zc);
        peak_share += cf_power(sum) / (float)n_zc;
    }
    const correlation of = {self, &rest, peak->root};
    const double earliest = peak->lag - fmin(max_lags, SPREAD_LAGS);
    const float needed = fmaxf(self->path_threshold[rest.n_rows], PATH_RATIO * peak_share);
    if (compute_profile(of) < SCALLOPING * needed * (float)n_zc) {
        return 0;
    }
    const summit path = refine(of, highest_between(self, earliest, peak->lag - 1), needed);
    return path.power > needed && path.position > earliest ? peak->lag - path.position : 0;
}
