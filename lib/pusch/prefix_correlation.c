#include "pusch/prefix_correlation.h"

#include "base/check.h"
#include "base/scalar.h"
#include "dsp/linalg.h"
#include "dsp/vector.h"

/*
 * A bin is as wide as 14 subcarriers with the normal prefix, and its sidelobes reach beyond the
 * allocation. A signal that is w bins wide keeps about w / (w + this) of its power in its own bins,
 * by a fit to the integral of sinc^2.
 */
#define LEAKED_BINS 0.4

enum {
    /* This bounds the cost. The ICI of a wider allocation is enough at any SNR that decodes. */
    MAX_BINS = 24
};

static const ltea_cf32 *prefix_of(const ltea_numerology *carrier, const ltea_cf32 *samples,
                                  size_t rx, unsigned symbol)
{
    return samples + rx * carrier->n_samples + symbol_start(carrier, symbol) -
           carrier->prefix_length;
}

/* The half-subcarrier shift negates the prefix, and so the correlation. */
static double offset_of(double complex correlation)
{
    return carg(-correlation) * LTEA_SUBCARRIER_SPACING_HZ / (2 * M_PI);
}

double ltea_band_offset_hz(const ltea_numerology *carrier, const ltea_cf32 *samples, size_t n_rx)
{
    double complex sum = 0;
    for (size_t rx = 0; rx < n_rx; rx++) {
        for (unsigned symbol = 0; symbol < carrier->n_symbols; symbol++) {
            const ltea_cf32 *const prefix = prefix_of(carrier, samples, rx, symbol);
            sum += cf_to_complex(
                ltea_vector()->dot(prefix + carrier->fft_size, prefix, carrier->prefix_length));
        }
    }
    return offset_of(sum);
}

typedef struct bin_sums {
    double complex correlation;
    double energy, n_pairs;
} bin_sums;

/* Adds one bin of one slot on all antennas. `tone` is the bin's row of the DFT matrix, conjugated.
 */
static void add_bin(const pusch_plan *plan, const ltea_cf32 *samples, unsigned slot,
                    const ltea_cf32 *tone, bin_sums *sums)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const ltea_numerology *const carrier = &plan->setup->carrier;
    const unsigned per_slot = carrier->n_symbols / LTEA_SLOTS;
    for (size_t rx = 0; rx < count_rx(plan); rx++) {
        for (unsigned symbol = slot * per_slot; symbol < (slot + 1) * per_slot; symbol++) {
            const ltea_cf32 *const prefix = prefix_of(carrier, samples, rx, symbol);
            const double complex early =
                cf_to_complex(vector->dot(prefix, tone, carrier->prefix_length));
            const double complex late = cf_to_complex(
                vector->dot(prefix + carrier->fft_size, tone, carrier->prefix_length));
            sums->correlation += late * conj(early);
            sums->energy += creal(early * conj(early) + late * conj(late)) / 2;
            sums->n_pairs++;
        }
    }
}

prefix_correlation ltea_correlate_prefixes(const pusch_plan *plan, const ltea_cf32 *samples,
                                           ltea_cf32 *tone)
{
    const ltea_numerology *const carrier = &plan->setup->carrier;
    const double bin_width = (double)carrier->fft_size / carrier->prefix_length; /* Subcarriers. */
    bin_sums sums = {.energy = 1e-300};
    double captured = 0;
    for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
        const double span = (double)c->width / bin_width;
        const unsigned n_bins = (unsigned)LTEA_CLAMP(nearbyint(span), 1, MAX_BINS);
        captured +=
            span / (fmax(span, n_bins) + LEAKED_BINS) * (double)c->width / (double)plan->width;
        for (unsigned slot = 0; slot < LTEA_SLOTS; slot++) {
            const size_t first =
                (plan->offsets[plan->pilot_symbols[slot]] + c->shift) % carrier->n_subcarriers;
            const double middle =
                (double)first + ((double)c->width - (double)carrier->n_subcarriers) / 2;
            for (unsigned bin = 0; bin < n_bins; bin++) {
                const double subcarrier = middle + (bin - (n_bins - 1) / 2.0) * bin_width;
                ltea_vector()->chirp(0, phase_from_turns(subcarrier / carrier->fft_size), 0, tone,
                                     carrier->prefix_length);
                add_bin(plan, samples, slot, tone, &sums);
            }
        }
    }
    return (prefix_correlation){.hz = offset_of(sums.correlation),
                                .magnitude = cabs(sums.correlation) / sums.energy * sums.n_pairs,
                                .power = sums.energy / sums.n_pairs / carrier->prefix_length,
                                .n_pairs = sums.n_pairs,
                                .captured = captured};
}
