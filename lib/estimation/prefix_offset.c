/*
 * Estimates the frequency offset from the phase between each prefix and the end of its symbol.
 * Echoes and a timing offset spoil part of the prefix, so each position in it counts by its own
 * coherence.
 */
#include "base/check.h"
#include "base/scalar.h"
#include "dsp/linalg.h"
#include "standard/carrier.h"

#include <lteaphy/estimation.h>

/* The normalised correlation, over all symbols, of the sample `back` places before their start. */
static double complex coherence_at(const ltea_numerology *carrier, const ltea_cf32 *samples,
                                   size_t n_samples, size_t back)
{
    double complex product = 0;
    double energy = 0;
    for (size_t first = 0; first < n_samples; first += carrier->n_samples) {
        for (unsigned symbol = 0; symbol < carrier->n_symbols; symbol++) {
            const ltea_cf32 *const copy = samples + first + symbol_start(carrier, symbol) - back;
            const double complex early = cf_to_complex(copy[0]);
            const double complex late = cf_to_complex(copy[carrier->fft_size]);
            /* The half-subcarrier shift negates the prefix. */
            product -= late * conj(early);
            energy += creal(early * conj(early) + late * conj(late)) / 2;
        }
    }
    return energy > 0 ? product / energy : 0;
}

ltea_status ltea_estimate_frequency_offset(ltea_bandwidth bandwidth,
                                           ltea_cyclic_prefix cyclic_prefix,
                                           const ltea_cf32 *samples, size_t n_samples,
                                           double *offset_hz, double *deviation_hz)
{
    return ltea_estimate_frequency_offset_for_fft(bandwidth, cyclic_prefix, 0, samples, n_samples,
                                                  offset_hz, deviation_hz);
}

ltea_status ltea_estimate_frequency_offset_for_fft(ltea_bandwidth bandwidth,
                                                   ltea_cyclic_prefix cyclic_prefix,
                                                   size_t fft_size, const ltea_cf32 *samples,
                                                   size_t n_samples, double *offset_hz,
                                                   double *deviation_hz)
{
    ltea_numerology carrier;
    LTEA_TRY(ltea_carrier(bandwidth, cyclic_prefix, fft_size, &carrier));
    LTEA_REQUIRE_BLOCKS(samples, n_samples, carrier.n_samples);
    LTEA_REQUIRE_POINTER(offset_hz);
    LTEA_REQUIRE_POINTER(deviation_hz);

    const double n_pairs = (double)n_samples / (double)carrier.n_samples * carrier.n_symbols;
    double complex sum = 0;
    double information = 3 / (M_PI * M_PI); /* The inverse variance of a uniformly random phase. */
    for (size_t back = 1; back <= carrier.prefix_length; back++) {
        const double complex coherence = coherence_at(&carrier, samples, n_samples, back);
        /* Noise alone has a squared coherence of 1 / n_pairs. */
        const double unbiased = (creal(coherence * conj(coherence)) * n_pairs - 1) / (n_pairs - 1);
        const double squared = LTEA_CLAMP(unbiased, 0, 1 - 1e-6);
        sum += coherence * sqrt(squared) / (1 - squared);
        information += 2 * n_pairs * LTEA_MIN(unbiased, squared) / (1 - squared);
    }
    const double hz_per_radian = LTEA_SUBCARRIER_SPACING_HZ / (2 * M_PI);
    *offset_hz = carg(sum) * hz_per_radian;
    *deviation_hz = hz_per_radian / sqrt(LTEA_MAX(information, 3 / (M_PI * M_PI)));
    return LTEA_OK;
}
