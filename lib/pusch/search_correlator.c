/*
 * Normalised cross-correlation with the DMRS, by overlap-save at the allocation's bandwidth.
 *
 * 1. For each slot, a block of 8 symbols is transformed, and only the bins of one subband are kept.
 *    That decimates it to 64 to 256 samples a symbol, which are the lags of the correlation. Of a
 *    wide allocation each slot takes a different part, for frequency diversity.
 * 2. A frequency offset is a shift by whole bins, of 1875 Hz each.
 * 3. The block is correlated with each subframe's DMRS, over a window of one symbol that begins in
 *    the middle of the prefix. Synchronous users on other subcarriers are orthogonal to that.
 * 4. The correlation's power is divided by the energy that the same window has on the same
 *    subcarriers, and summed over antennas and slots as the evidence of search_statistics.h.
 * 5. A peak is a lag whose evidence passes a threshold or, in a dispersive channel, a run of lags.
 */
#include "pusch/search_correlator.h"

#include "core/check.h"
#include "core/fft.h"
#include "core/memory.h"
#include "core/vector.h"
#include "pusch/search_kernels.h"
#include "pusch/search_statistics.h"

enum {
    BLOCK_SYMBOLS = 8, /* And so the bins in a subcarrier. */
    BIN_HZ = LTEA_SUBCARRIER_SPACING_HZ / BLOCK_SYMBOLS,
    MAX_SHIFT = LTEA_MAX_OFFSET_HZ / BIN_HZ,
    /* A block has a quarter of a symbol to spare at each end, for the subband filter's tails. */
    SPARE_PER_SYMBOL = 4
};

/* In the terms of ltea_search_threshold(). The grid of lags and offsets misses most of them. */
#define NOISE_PEAKS_HZ 5000.0
/* Between two lags and two offsets, a peak keeps at least this share of its evidence. */
#define WORST_STRADDLE 0.33F
/* Without hopping, a peak with less than this in one slot is nearly always a slot away. */
#define LOPSIDED_SHARE 0.03F
/* Windows that are this far below their block's mean energy hold only the filter's tails. */
#define SILENCE 1e-7

/*
 * A narrow allocation suffers most from its neighbours, which are orthogonal only near the right
 * offset and start. So it gets the finer steps, which it can also afford.
 */
typedef struct resolution {
    size_t max_prb;         /* In the subband. The rest of `n_lags` is the filter's transition. */
    size_t n_lags;          /* In a symbol. */
    int shift_step;         /* Between the frequency offsets, in bins. */
    size_t lags_per_energy; /* The energy is measured this far apart, and interpolated. */
} resolution;

static const resolution resolutions[] = {{2, 64, 1, 4}, {7, 128, 2, 8}, {18, 256, 3, 32}};

/* The parts of the allocation that one slot's correlation uses. */
typedef struct subband {
    cluster
        parts[LTEA_MAX_CLUSTERS]; /* Each `shift` counts from the subband's lowest subcarrier. */
    size_t n_parts;
    size_t width;     /* Of the parts together. */
    size_t span;      /* With the gaps between them. */
    ptrdiff_t lowest; /* As search_target::first_subcarrier. */
} subband;

typedef struct peak {
    search_hypothesis place;
    float evidence; /* Of both slots if they are equal, falling to half if only one has any. */
    bool lopsided;
} peak;

struct search_correlator {
    const search_target *target;
    resolution grid;
    subband subbands[LTEA_SLOTS];
    size_t n_bins;   /* In a decimated block. */
    size_t n_starts; /* The lags of a block that are free of wrap-around. */
    int max_shift;
    float threshold, run_threshold;
    ltea_fft *block_forward, *decimated_inverse, *symbol_forward;
    ltea_cf32 *block, *spectrum;     /* At the stream's rate. */
    ltea_cf32 *filters;              /* [slot][bin] */
    ltea_cf32 *templates;            /* [subframe][slot][layer][bin] */
    ltea_cf32 *bands;                /* [slot][rx][MAX_SHIFT + bin + MAX_SHIFT], lowest first. */
    ltea_cf32 *shifted;              /* [slot][rx][bin], filtered and in the transform's order. */
    float *limits;                   /* [slot][rx][start]: the power of a perfect correlation. */
    ltea_cf32 *product, *outputs;    /* [bin] and [layer][lag] */
    ltea_cf32 *symbol, *subcarriers; /* One window, before and after its transform. */
    float *evidence;                 /* [3][start]: zeros, that of slot 0, and that of both. */
    float *runs;                     /* [start]: the last of those, averaged over RUN_LAGS. */
    peak peaks[FRAME_SUBFRAMES * (2 * MAX_SHIFT + 1)];
};

/* The allocated subcarriers among `limit` adjacent ones, from `first` above the lowest. */
static subband cut_subband(const search_target *target, size_t slot, size_t first, size_t limit)
{
    subband band = {.n_parts = 0};
    size_t lowest = 0;
    for (const cluster *c = target->clusters; c < target->clusters + target->n_clusters; c++) {
        const size_t low = LTEA_MAX(c->shift, first);
        const size_t high = LTEA_MIN(c->shift + c->width, first + limit);
        if (low < high) {
            lowest = band.n_parts == 0 ? low : lowest;
            band.parts[band.n_parts++] =
                (cluster){c->first + low - c->shift, low - lowest, high - low};
            band.width += high - low;
            band.span = high - lowest;
        }
    }
    band.lowest = target->first_subcarrier[slot] + (ptrdiff_t)lowest;
    return band;
}

/* Takes the fullest subband: of equals, the lowest for slot 0 and the highest for slot 1. */
static subband choose_subband(const search_target *target, size_t slot)
{
    /* Many antennas and layers cost many correlations, and need fewer subcarriers each. */
    const size_t row =
        LTEA_COUNT(resolutions) - (target->n_rx * target->n_layers <= LTEA_MAX_RX ? 1 : 2);
    const size_t limit = resolutions[row].max_prb * LTEA_PRB_SUBCARRIERS;
    subband best = {.width = 0};
    for (size_t first = 0; first < target->carrier.n_subcarriers; first += LTEA_PRB_SUBCARRIERS) {
        const subband band = cut_subband(target, slot, first, limit);
        if (band.width > best.width || (band.width == best.width && slot == 1)) {
            best = band;
        }
    }
    return best;
}

/* The place of a subband's subcarrier in the transform of a decimated symbol. */
static size_t symbol_bin(const search_correlator *self, const subband *band, size_t subcarrier)
{
    return (subcarrier + self->grid.n_lags - band->span / 2) % self->grid.n_lags;
}

/* Flat over the subband, with raised-cosine edges so that its impulse response is short. */
static void make_filter(const search_correlator *self, const subband *band, ltea_cf32 *filter)
{
    const double pass = (double)band->span / 2 + 1;
    const double stop = (double)LTEA_MIN(self->grid.n_lags, self->target->carrier.fft_size) / 2;
    for (size_t bin = 0; bin < self->n_bins; bin++) {
        const double distance = fabs((double)bin - (double)self->n_bins / 2) / BLOCK_SYMBOLS;
        const double edge = LTEA_CLAMP((distance - pass) / (stop - pass), 0, 1);
        filter[bin].re = (float)(1 + cos(M_PI * edge)) / 2;
    }
}

/* Gives the conjugate spectrum of a window of the DMRS, which is padded with zeros to a block. */
static void make_template(search_correlator *self, const subband *band, const ltea_cf32 *dmrs,
                          ltea_cf32 *template)
{
    const ltea_numerology *const carrier = &self->target->carrier;
    const unsigned advance = carrier->prefix_length / 2;
    memset(self->subcarriers, 0, self->grid.n_lags * sizeof *self->subcarriers);
    for (const cluster *part = band->parts; part < band->parts + band->n_parts; part++) {
        for (size_t i = 0; i < part->width; i++) {
            const double turns = (double)((part->shift + i) * advance) / carrier->fft_size;
            self->subcarriers[symbol_bin(self, band, part->shift + i)] =
                cf_mul_conj(cf_from_turns(turns), dmrs[part->first + i]);
        }
    }
    /* Conjugating a transform's input and output reverses its direction. */
    memset(self->product, 0, self->n_bins * sizeof *self->product);
    ltea_fft_run(self->symbol_forward, self->subcarriers, self->product);
    ltea_fft_run(self->decimated_inverse, self->product, template);
}

static ltea_cf32 *template_at(const search_correlator *self, unsigned subframe, size_t slot,
                              size_t layer)
{
    return self->templates +
           ((subframe * LTEA_SLOTS + slot) * self->target->n_layers + layer) * self->n_bins;
}

static void choose_grid(search_correlator *self)
{
    const search_target *const target = self->target;
    const resolution *grid = resolutions;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        self->subbands[slot] = choose_subband(target, slot);
        while (self->subbands[slot].span > grid->max_prb * LTEA_PRB_SUBCARRIERS) {
            grid++;
        }
    }
    self->grid = *grid;
    self->n_bins = BLOCK_SYMBOLS * grid->n_lags;
    self->n_starts = (size_t)scan_length(target) * grid->n_lags / target->carrier.fft_size;
    self->max_shift =
        grid->shift_step * (int)ceil(target->max_offset_hz / BIN_HZ / grid->shift_step - 0.5);
    const double significance =
        ltea_search_threshold(self->subbands[0].width, target->max_offset_hz, NOISE_PEAKS_HZ);
    const size_t n_dimensions = LTEA_SLOTS * target->n_rx * target->n_layers;
    const size_t n_taps = LTEA_MAX(RUN_LAGS * self->subbands[0].width / grid->n_lags, 1);
    self->threshold = (float)ltea_search_evidence_for(significance, n_dimensions);
    self->run_threshold =
        (float)(ltea_search_evidence_for(significance, n_taps * n_dimensions) / (double)n_taps);
}

search_correlator *ltea_search_correlator_create(const search_target *target, ltea_status *status)
{
    search_correlator *const self = ltea_allocate(1, sizeof *self, status);
    if (self == NULL) {
        return NULL;
    }
    self->target = target;
    choose_grid(self);
    const size_t n_block = BLOCK_SYMBOLS * target->carrier.fft_size;
    const size_t n_bins = self->n_bins;
    const size_t n_branches = LTEA_SLOTS * target->n_rx;
    const ltea_fft_planning planning = target->fft_planning;
    self->block_forward = ltea_fft_create(n_block, LTEA_FFT_FORWARD, planning, status);
    self->decimated_inverse = ltea_fft_create(n_bins, LTEA_FFT_INVERSE, planning, status);
    self->symbol_forward = ltea_fft_create(self->grid.n_lags, LTEA_FFT_FORWARD, planning, status);
    self->block = ltea_allocate(n_block, sizeof(ltea_cf32), status);
    self->spectrum = ltea_allocate(n_block, sizeof(ltea_cf32), status);
    self->filters = ltea_allocate(LTEA_SLOTS * n_bins, sizeof(ltea_cf32), status);
    self->templates = ltea_allocate(FRAME_SUBFRAMES * LTEA_SLOTS * target->n_layers * n_bins,
                                    sizeof(ltea_cf32), status);
    self->bands = ltea_allocate(n_branches * (n_bins + 2 * MAX_SHIFT), sizeof(ltea_cf32), status);
    self->shifted = ltea_allocate(n_branches * n_bins, sizeof(ltea_cf32), status);
    self->limits = ltea_allocate(n_branches * self->n_starts, sizeof(float), status);
    self->product = ltea_allocate(n_bins, sizeof(ltea_cf32), status);
    self->outputs = ltea_allocate(target->n_layers * n_bins, sizeof(ltea_cf32), status);
    self->symbol = ltea_allocate(self->grid.n_lags, sizeof(ltea_cf32), status);
    self->subcarriers = ltea_allocate(self->grid.n_lags, sizeof(ltea_cf32), status);
    self->evidence =
        ltea_allocate((1 + LTEA_SLOTS) * self->n_starts + RUN_LAGS, sizeof(float), status);
    self->runs = ltea_allocate(self->n_starts, sizeof(float), status);
    for (size_t slot = 0; *status == LTEA_OK && slot < LTEA_SLOTS; slot++) {
        make_filter(self, &self->subbands[slot], self->filters + slot * n_bins);
        for (unsigned subframe = 0; subframe < FRAME_SUBFRAMES; subframe++) {
            for (size_t layer = 0; layer < target->n_layers; layer++) {
                make_template(self, &self->subbands[slot],
                              target_dmrs(target, subframe, layer, slot),
                              template_at(self, subframe, slot, layer));
            }
        }
    }
    return self;
}

void ltea_search_correlator_destroy(search_correlator *self)
{
    if (self != NULL) {
        ltea_fft_destroy(self->block_forward);
        ltea_fft_destroy(self->decimated_inverse);
        ltea_fft_destroy(self->symbol_forward);
        free(self->block);
        free(self->spectrum);
        free(self->filters);
        free(self->templates);
        free(self->bands);
        free(self->shifted);
        free(self->limits);
        free(self->product);
        free(self->outputs);
        free(self->symbol);
        free(self->subcarriers);
        free(self->evidence);
        free(self->runs);
        free(self);
    }
}

/* Gives the bins around a slot's subband, for the block in which that slot's DMRS is sought. */
static void extract_band(search_correlator *self, const search_stream *stream, int64_t first_start,
                         size_t slot, size_t rx, ltea_cf32 *bins)
{
    const search_target *const target = self->target;
    const subband *const band = &self->subbands[slot];
    const size_t n_block = BLOCK_SYMBOLS * target->carrier.fft_size;
    const int64_t first =
        first_start + target->mid_prefix[slot] - target->carrier.fft_size / SPARE_PER_SYMBOL;
    const ltea_cf32 dc = ltea_search_stream_dc(stream, rx, first, n_block);
    ltea_search_stream_read(stream, rx, first, n_block, dc, self->block);
    ltea_search_normalise(self->block, n_block);
    ltea_fft_run(self->block_forward, self->block, self->spectrum);

    const ptrdiff_t centre =
        BLOCK_SYMBOLS * (band->lowest + (ptrdiff_t)band->span / 2) + BLOCK_SYMBOLS / 2;
    size_t bin =
        ((size_t)(centre + 2 * (ptrdiff_t)n_block) - self->n_bins / 2 - MAX_SHIFT) % n_block;
    for (size_t left = self->n_bins + 2 * MAX_SHIFT; left > 0; bin = 0) {
        const size_t count = LTEA_MIN(left, n_block - bin);
        memcpy(bins, self->spectrum + bin, count * sizeof *bins);
        bins += count;
        left -= count;
    }
}

static double window_energy(search_correlator *self, const subband *band, const ltea_cf32 *window)
{
    const size_t n_lags = self->grid.n_lags;
    if (!ltea_fft_is_aligned(window)) {
        window = memcpy(self->symbol, window, n_lags * sizeof *window);
    }
    ltea_fft_run(self->symbol_forward, window, self->subcarriers);
    double energy = 0;
    for (const cluster *part = band->parts; part < band->parts + band->n_parts; part++) {
        const size_t bin = symbol_bin(self, band, part->shift);
        const size_t before_wrap = LTEA_MIN(part->width, n_lags - bin);
        energy += ltea_vector()->energy(self->subcarriers + bin, before_wrap) +
                  ltea_vector()->energy(self->subcarriers, part->width - before_wrap);
    }
    return energy;
}

/* Gives the bound of Cauchy and Schwarz for the window at each start: subcarriers times energy. */
static void measure_limits(search_correlator *self, const subband *band, const ltea_cf32 *bins,
                           float *limits)
{
    const size_t n_lags = self->grid.n_lags;
    const size_t step = self->grid.lags_per_energy;
    const double least =
        1e-20 + SILENCE * (double)(n_lags * n_lags) * ltea_vector()->energy(bins, self->n_bins);
    ltea_fft_run(self->decimated_inverse, bins, self->outputs);
    const ltea_cf32 *const windows = self->outputs + n_lags / SPARE_PER_SYMBOL;
    float before = 0;
    for (size_t start = 0; start <= self->n_starts; start += step) {
        const float here =
            (float)((double)band->width * (window_energy(self, band, windows + start) + least));
        const float slope = (before - here) / (float)step;
        for (int back = start > 0 ? (int)step : 0; back > 0; back--) {
            limits[start - (size_t)back] = here + slope * (float)back;
        }
        before = here;
    }
}

/* Removes a frequency offset of `shift` bins from each slot and antenna, and filters them. */
static void tune(search_correlator *self, int shift)
{
    const size_t half = self->n_bins / 2;
    for (size_t branch = 0; branch < LTEA_SLOTS * self->target->n_rx; branch++) {
        const size_t slot = branch / self->target->n_rx;
        const ltea_cf32 *const bins =
            self->bands + branch * (self->n_bins + 2 * MAX_SHIFT) + MAX_SHIFT + shift;
        const ltea_cf32 *const filter = self->filters + slot * self->n_bins;
        ltea_cf32 *const out = self->shifted + branch * self->n_bins;
        ltea_vector()->multiply(bins, filter, out + half, half);
        ltea_vector()->multiply(bins + half, filter + half, out, half);
        measure_limits(self, &self->subbands[slot], out, self->limits + branch * self->n_starts);
    }
}

/* Fills `evidence` for one subframe number, and returns the largest of both slots. */
static float correlate(search_correlator *self, unsigned subframe)
{
    const search_target *const target = self->target;
    float largest = 0;
    const float *before = self->evidence;
    for (size_t branch = 0; branch < LTEA_SLOTS * target->n_rx; branch++) {
        const size_t slot = branch / target->n_rx;
        for (size_t layer = 0; layer < target->n_layers; layer++) {
            ltea_vector()->multiply(self->shifted + branch * self->n_bins,
                                    template_at(self, subframe, slot, layer), self->product,
                                    self->n_bins);
            ltea_fft_run(self->decimated_inverse, self->product,
                         self->outputs + layer * self->n_bins);
        }
        float *const after = self->evidence + (1 + slot) * self->n_starts;
        largest = ltea_search()->add_evidence(
            self->outputs + self->grid.n_lags / SPARE_PER_SYMBOL, target->n_layers, self->n_bins,
            self->limits + branch * self->n_starts,
            (float)evidence_scale(self->subbands[slot].width, target->n_layers), before, after,
            self->n_starts);
        before = after;
    }
    return largest;
}

/* Looks in `evidence`, which reaches `largest`. `place` is that of its first lag. */
static bool find_peak(search_correlator *self, search_hypothesis place, float largest, peak *found)
{
    const float *const both = self->evidence + LTEA_SLOTS * self->n_starts;
    size_t lag = 0;
    size_t end = self->n_starts;
    if (largest < self->threshold) {
        const float best_run = ltea_search()->average_runs(both, self->runs, self->n_starts);
        if (best_run < self->run_threshold) {
            return false;
        }
        while (lag + 1 < end && self->runs[lag] < best_run) {
            lag++;
        }
        end = LTEA_MIN(lag + RUN_LAGS, end);
    }
    float total = both[lag];
    for (size_t i = lag + 1; i < end && total < largest; i++) {
        if (both[i] > total) {
            total = both[i];
            lag = i;
        }
    }
    place.start += (double)(lag * self->target->carrier.fft_size) / (double)self->grid.n_lags;
    const float first = self->evidence[self->n_starts + lag];
    const float weaker = LTEA_MIN(first, total - first);
    *found = (peak){place, total / 2 + sqrtf(weaker * (total - weaker)),
                    !self->target->hopping && weaker < LOPSIDED_SHARE * total};
    return true;
}

/* Whether two peaks are one, seen at neighbouring offsets or on two paths of the channel. */
static bool coincide(const search_target *target, const search_hypothesis *a,
                     const search_hypothesis *b)
{
    return a->subframe == b->subframe &&
           fabs(a->start - b->start) < target->carrier.prefix_length &&
           fabs(a->offset_hz - b->offset_hz) <= LTEA_MAX_OFFSET_HZ;
}

static size_t keep_strongest(search_correlator *self, size_t n_peaks, search_hypothesis *kept)
{
    size_t n_kept = 0;
    float least = 0;
    bool has_lopsided = false;
    while (n_peaks > 0 && n_kept < MAX_PEAKS) {
        peak best = self->peaks[0];
        for (size_t i = 1; i < n_peaks; i++) {
            best = self->peaks[i].evidence > best.evidence ? self->peaks[i] : best;
        }
        least = LTEA_MAX(least, WORST_STRADDLE * best.evidence);
        kept[n_kept++] = best.place;
        has_lopsided = has_lopsided || best.lopsided;
        size_t n_left = 0;
        for (const peak *p = self->peaks; p < self->peaks + n_peaks; p++) {
            if (p->evidence >= least && !(has_lopsided && p->lopsided) &&
                !coincide(self->target, &p->place, &best.place)) {
                self->peaks[n_left++] = *p;
            }
        }
        n_peaks = n_left;
    }
    return n_kept;
}

size_t ltea_search_correlate(search_correlator *self, const search_stream *stream,
                             int64_t first_start, search_hypothesis peaks[MAX_PEAKS])
{
    const search_target *const target = self->target;
    for (size_t branch = 0; branch < LTEA_SLOTS * target->n_rx; branch++) {
        extract_band(self, stream, first_start, branch / target->n_rx, branch % target->n_rx,
                     self->bands + branch * (self->n_bins + 2 * MAX_SHIFT));
    }
    size_t n_peaks = 0;
    for (int shift = -self->max_shift; shift <= self->max_shift; shift += self->grid.shift_step) {
        tune(self, shift);
        for (unsigned subframe = 0; subframe < FRAME_SUBFRAMES; subframe++) {
            const float largest = correlate(self, subframe);
            const search_hypothesis first = {(double)first_start, shift * BIN_HZ, subframe};
            n_peaks += find_peak(self, first, largest, &self->peaks[n_peaks]);
        }
    }
    return keep_strongest(self, n_peaks, peaks);
}
