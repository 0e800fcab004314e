/*
 * Normalised cross-correlation with the DMRS, by overlap-save at the allocation's bandwidth.
 *
 * 1. For each slot, a block of 8 symbols is transformed, and only the bins of one subband are kept.
 *    That decimates it to 64 to 256 samples a symbol, which are the lags of the correlation.
 * 2. A frequency offset is a shift by whole bins, of 1875 Hz each.
 * 3. The block is correlated with each subframe's DMRS, over a window of one symbol that begins in
 *    the middle of the prefix. Synchronous users on other subcarriers are orthogonal to that.
 * 4. The correlation's power is divided by the energy that the same window has on the same
 *    subcarriers, and summed over antennas and slots as the evidence of search_statistics.h.
 */
#include "pusch/search_correlator.h"

#include "base/check.h"
#include "base/memory.h"
#include "dsp/fft.h"
#include "dsp/vector.h"
#include "pusch/search_kernels.h"
#include "pusch/search_statistics.h"
#include "pusch/search_subband.h"

enum {
    BLOCK_SYMBOLS = 8, /* And so the bins in a subcarrier. */
    BIN_HZ = LTEA_SUBCARRIER_SPACING_HZ / BLOCK_SYMBOLS,
    MAX_SHIFT = MAX_OFFSETS / 2, /* In bins: 7.5 kHz. */
    /* A block has a quarter of a symbol to spare at each end, for the subband filter's tails. */
    SPARE_PER_SYMBOL = 4
};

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

struct search_correlator {
    const search_target *target;
    resolution grid;
    subband subbands[LTEA_SLOTS];
    size_t n_bins;   /* In a decimated block. */
    size_t n_starts; /* The lags of a block that are free of wrap-around. */
    int max_shift;
    peak_picker picker;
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
};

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
    /* Many antennas and layers cost many correlations, and need fewer subcarriers each. */
    const size_t widest =
        LTEA_COUNT(resolutions) - (target->n_rx * target->n_layers <= LTEA_MAX_RX ? 1 : 2);
    const resolution *grid = resolutions;
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        self->subbands[slot] = ltea_search_subband(target, slot, resolutions[widest].max_prb);
        while (self->subbands[slot].span > grid->max_prb * LTEA_PRB_SUBCARRIERS) {
            grid++;
        }
    }
    self->grid = *grid;
    self->n_bins = BLOCK_SYMBOLS * grid->n_lags;
    self->n_starts = (size_t)scan_length(target) * grid->n_lags / target->carrier.fft_size;
    self->max_shift =
        grid->shift_step * (int)ceil(target->max_offset_hz / BIN_HZ / grid->shift_step - 0.5);
}

search_correlator *ltea_search_correlator_create(const search_target *target, ltea_status *status)
{
    search_correlator *const self = ltea_allocate(1, sizeof *self, status);
    if (self == NULL) {
        return NULL;
    }
    self->target = target;
    choose_grid(self);
    ltea_search_peaks_prepare(&self->picker, target, self->subbands[0].width, self->grid.n_lags);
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
    self->templates = ltea_allocate(LTEA_FRAME_SUBFRAMES * LTEA_SLOTS * target->n_layers * n_bins,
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
    for (size_t slot = 0; *status == LTEA_OK && slot < LTEA_SLOTS; slot++) {
        make_filter(self, &self->subbands[slot], self->filters + slot * n_bins);
        for (unsigned subframe = 0; subframe < LTEA_FRAME_SUBFRAMES; subframe++) {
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
    const float per_lag = 1 / (float)step;
    float before = 0;
    for (size_t start = 0; start <= self->n_starts; start += step) {
        const float here =
            (float)((double)band->width * (window_energy(self, band, windows + start) + least));
        for (int i = 0; start > 0 && i < (int)step; i++) {
            limits[start - step + (size_t)i] =
                (before * (float)((int)step - i) + here * (float)i) * per_lag;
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

size_t ltea_search_correlate(search_correlator *self, const search_stream *stream,
                             int64_t first_start, search_hypothesis peaks[MAX_PEAKS])
{
    const search_target *const target = self->target;
    for (size_t branch = 0; branch < LTEA_SLOTS * target->n_rx; branch++) {
        extract_band(self, stream, first_start, branch / target->n_rx, branch % target->n_rx,
                     self->bands + branch * (self->n_bins + 2 * MAX_SHIFT));
    }
    for (int shift = -self->max_shift; shift <= self->max_shift; shift += self->grid.shift_step) {
        tune(self, shift);
        for (unsigned subframe = 0; subframe < LTEA_FRAME_SUBFRAMES; subframe++) {
            if (!target->is_uplink[subframe]) {
                continue;
            }
            const evidence_row row = {
                .place = {(double)first_start, shift * BIN_HZ, subframe},
                .first_slot = self->evidence + self->n_starts,
                .both_slots = self->evidence + LTEA_SLOTS * self->n_starts,
                .n_lags = self->n_starts,
                .largest = correlate(self, subframe),
            };
            ltea_search_peaks_add(&self->picker, &row);
        }
    }
    return ltea_search_peaks_take(&self->picker, peaks);
}
