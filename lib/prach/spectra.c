#include "prach/spectra.h"

#include "base/memory.h"
#include "dsp/vector.h"

/* White noise on one antenna exceeds its median by this much in 1 of 1000 sub-bands. */
#define OUTLIER 1.7F
/* A row with less energy than this left, after projection, is a copy of the others. */
#define DEPENDENT 1e-9
/* Samples have a peak of 1, so this is far below their rounding errors. */
#define NO_ENERGY 1e-24

void ltea_prach_spectra_prepare(prach_spectra *spectra, const prach_band *band, ltea_status *status)
{
    static const int steps[MAX_SPECTRA] = {0, 1, -1, 2};
    const prach_plan *const plan = band->plan;
    const size_t n_values = plan->config.n_rx * ROW_STRIDE;
    for (size_t i = 0; i < plan->n_spectra; i++) {
        prach_spectrum *const spectrum = &spectra->at[i];
        spectrum->step = steps[i];
        spectrum->antennas.n_rows = plan->config.n_rx;
        spectrum->antennas.values = ltea_allocate(n_values, sizeof(ltea_cf32), status);
        spectrum->white.values = ltea_allocate(n_values, sizeof(ltea_cf32), status);
        spectrum->envelope = i > 0 ? ltea_allocate(band->length, sizeof(ltea_cf32), status) : NULL;
        if (spectrum->envelope != NULL) {
            ltea_prach_offset_envelope(band, (double)steps[i] / plan->n_fractions,
                                       spectrum->envelope);
        }
    }
}

void ltea_prach_spectra_release(prach_spectra *spectra)
{
    for (size_t i = 0; i < MAX_SPECTRA; i++) {
        free(spectra->at[i].antennas.values);
        free(spectra->at[i].white.values);
        free(spectra->at[i].envelope);
    }
}

static size_t subband_start(size_t subband, size_t n_zc)
{
    return subband * n_zc / (n_zc / SUBBAND_WIDTH);
}

static size_t subband_width(size_t subband, size_t n_zc)
{
    return subband_start(subband + 1, n_zc) - subband_start(subband, n_zc);
}

void ltea_prach_weigh(const float *weights, ltea_cf32 *row, size_t n_zc)
{
    for (size_t i = 0; weights != NULL && i < n_zc / SUBBAND_WIDTH; i++) {
        if (weights[i] != 1) {
            ltea_cf32 *const part = row + subband_start(i, n_zc);
            ltea_vector()->scale(part, weights[i], part, subband_width(i, n_zc));
        }
    }
}

static float median(const float *values, size_t n)
{
    float sorted[MAX_SUBBANDS] = {0};
    for (size_t i = 0; i < n; i++) {
        size_t place = i;
        for (; place > 0 && sorted[place - 1] > values[i]; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = values[i];
    }
    return sorted[n / 2];
}

/* The matched filter for coloured noise divides by its power. Only outliers count as coloured. */
static void choose_weights(prach_spectrum *spectrum, size_t n_zc)
{
    const size_t n_subbands = n_zc / SUBBAND_WIDTH;
    float power[MAX_SUBBANDS] = {0};
    for (size_t rx = 0; rx < spectrum->antennas.n_rows; rx++) {
        const ltea_cf32 *const row = spectrum->antennas.values + rx * ROW_STRIDE;
        double parts[MAX_SUBBANDS];
        double total = 0;
        for (size_t i = 0; i < n_subbands; i++) {
            parts[i] = ltea_vector()->energy(row + subband_start(i, n_zc), subband_width(i, n_zc));
            total += parts[i];
        }
        spectrum->energy[rx] = total > NO_ENERGY ? total : 0;
        for (size_t i = 0; total > NO_ENERGY && i < n_subbands; i++) {
            power[i] += (float)(parts[i] / (total * (double)subband_width(i, n_zc)));
        }
    }
    const float limit = OUTLIER * median(power, n_subbands);
    float sum = 0;
    for (size_t i = 0; i < n_subbands; i++) {
        spectrum->weights[i] = power[i] > limit ? limit / power[i] : 1;
        sum += spectrum->weights[i];
    }
    for (size_t i = 0; i < n_subbands; i++) {
        spectrum->weights[i] *= (float)n_subbands / sum;
    }
}

/* Scales a row to an energy of 1, and returns what it had. Below `least`, both become 0. */
static double normalise(ltea_cf32 *row, size_t n_zc, double least)
{
    const double energy = ltea_vector()->energy(row, n_zc);
    ltea_vector()->scale(row, energy > least ? (float)(1 / sqrt(energy)) : 0, row, n_zc);
    return energy > least ? energy : 0;
}

static void extend_basis(row_set *basis, const ltea_cf32 *row, size_t n_zc)
{
    ltea_cf32 *const added = basis->values + basis->n_rows * ROW_STRIDE;
    memcpy(added, row, n_zc * sizeof *row);
    for (size_t i = 0; i < basis->n_rows; i++) {
        const ltea_cf32 *const earlier = basis->values + i * ROW_STRIDE;
        const ltea_cf32 overlap = ltea_vector()->dot(added, earlier, n_zc);
        ltea_vector()->accumulate(earlier, cf_scale(overlap, -1), added, n_zc);
    }
    basis->n_rows += basis->n_rows == 0 || normalise(added, n_zc, DEPENDENT) > 0;
}

void ltea_prach_spectra_update(prach_spectra *spectra, prach_band *band)
{
    const size_t n_zc = band->plan->preambles.n_zc;
    for (size_t i = 0; i < band->plan->n_spectra; i++) {
        prach_spectrum *const spectrum = &spectra->at[i];
        for (size_t rx = 0; rx < spectrum->antennas.n_rows; rx++) {
            ltea_prach_demodulate(band, rx, spectrum->envelope,
                                  spectrum->antennas.values + rx * ROW_STRIDE);
        }
        choose_weights(spectrum, n_zc);
        spectrum->white.n_rows = 0;
        for (size_t rx = 0; rx < spectrum->antennas.n_rows; rx++) {
            ltea_cf32 *const row = spectrum->antennas.values + rx * ROW_STRIDE;
            ltea_prach_weigh(spectrum->weights, row, n_zc);
            spectrum->weighted[rx] = normalise(row, n_zc, NO_ENERGY);
            if (spectrum->weighted[rx] > 0) {
                extend_basis(&spectrum->white, row, n_zc);
            }
        }
    }
}
