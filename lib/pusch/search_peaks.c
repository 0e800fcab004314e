/*
 * A peak is a lag whose evidence passes a threshold or, in a dispersive channel, the best lag in a
 * run whose mean evidence does. Weaker peaks near a stronger one are suppressed.
 */
#include "pusch/search_peaks.h"

#include "base/scalar.h"
#include "pusch/search_kernels.h"
#include "pusch/search_statistics.h"

/* In the terms of ltea_search_threshold(). The grid of lags and offsets misses most of them. */
#define NOISE_PEAKS_HZ 5000.0
/* Between two lags and two offsets, a peak keeps at least this share of its evidence. */
#define WORST_STRADDLE 0.33F
/*
 * Without hopping, a peak with less than this share of its evidence in one slot is nearly always a
 * slot away from a subframe. Only the strongest such peak is kept.
 */
#define LOPSIDED_SHARE 0.03F
/* The paths of a channel lie within this, and the nearest cyclic shift, 5.6 us, beyond it. */
#define SAME_PEAK_NS 4700.0

void ltea_search_peaks_prepare(peak_picker *self, const search_target *target, size_t n_subcarriers,
                               size_t lags_per_symbol)
{
    const double significance =
        ltea_search_threshold(n_subcarriers, target->max_offset_hz, NOISE_PEAKS_HZ);
    const size_t n_dimensions = LTEA_SLOTS * target->n_rx * target->n_layers;
    const size_t n_taps = LTEA_MAX(RUN_LAGS * n_subcarriers / lags_per_symbol, 1);
    self->target = target;
    self->samples_per_lag = target->carrier.fft_size / (double)lags_per_symbol;
    self->threshold = (float)ltea_search_evidence_for(significance, n_dimensions);
    self->run_threshold =
        (float)(ltea_search_evidence_for(significance, n_taps * n_dimensions) / (double)n_taps);
    self->n_peaks = 0;
}

static size_t highest_lag(const evidence_row *row, size_t first, size_t end)
{
    size_t best = first;
    for (size_t lag = first + 1; lag < end; lag++) {
        best = row->both_slots[lag] > row->both_slots[best] ? lag : best;
    }
    return best;
}

void ltea_search_peaks_add(peak_picker *self, const evidence_row *row)
{
    size_t lag = 0;
    if (row->largest >= self->threshold) {
        while (lag + 1 < row->n_lags && row->both_slots[lag] < row->largest) {
            lag++;
        }
    } else {
        size_t first = 0;
        if (ltea_search()->best_run(row->both_slots, row->n_lags, &first) < self->run_threshold) {
            return;
        }
        lag = highest_lag(row, first, LTEA_MIN(first + RUN_LAGS, row->n_lags));
    }
    const float total = row->both_slots[lag];
    const float weaker = LTEA_MIN(row->first_slot[lag], total - row->first_slot[lag]);
    search_peak *const peak = &self->peaks[self->n_peaks++];
    *peak = (search_peak){row->place, total / 2 + sqrtf(weaker * (total - weaker)),
                          !self->target->hopping && weaker < LOPSIDED_SHARE * total};
    peak->place.start += (double)lag * self->samples_per_lag;
}

size_t ltea_search_peaks_take(peak_picker *self, search_hypothesis places[MAX_PEAKS])
{
    size_t n_kept = 0;
    float least = 0;
    while (self->n_peaks > 0 && n_kept < MAX_PEAKS) {
        const search_peak *const end = self->peaks + self->n_peaks;
        search_peak best = self->peaks[0];
        for (const search_peak *p = self->peaks; p < end; p++) {
            best = p->evidence > best.evidence ? *p : best;
        }
        least = LTEA_MAX(least, WORST_STRADDLE * best.evidence);
        places[n_kept++] = best.place;
        self->n_peaks = 0;
        for (const search_peak *p = self->peaks; p < end; p++) {
            if (p->evidence >= least && !(best.lopsided && p->lopsided) &&
                !coincide(&p->place, &best.place, samples_in(self->target, SAME_PEAK_NS))) {
                self->peaks[self->n_peaks++] = *p;
            }
        }
    }
    self->n_peaks = 0;
    return n_kept;
}
