#include "estimation/wiener.h"

#include "base/check.h"
#include "dsp/linalg.h"
#include "dsp/vector.h"

/* Eigenvectors whose SNR is below this, -30 dB, get so little gain that they are skipped. */
#define MIN_MODE_SNR 1e-3F

ltea_status ltea_wiener_design(wiener_filter *filter, const path_list *profile, double spread_ns)
{
    for (size_t width = WIENER_STEP; width <= WIENER_WIDTH; width += WIENER_STEP) {
        wiener_basis *const basis = &filter->bases[width / WIENER_STEP - 1];
        double complex matrix[WIENER_WIDTH * WIENER_WIDTH];
        double eigenvalues[WIENER_WIDTH];
        LTEA_TRY(ltea_paths_modes(profile, spread_ns, width, matrix, eigenvalues));
        for (size_t i = 0; i < width; i++) {
            basis->eigenvalues[i] = (float)LTEA_MAX(eigenvalues[i], 0);
            for (size_t k = 0; k < width; k++) {
                basis->vectors[i][k] = cf_from_complex(matrix[i * width + k]);
            }
        }
    }
    return LTEA_OK;
}

float ltea_wiener_apply(const wiener_filter *filter, float snr, const ltea_cf32 *in, ltea_cf32 *out,
                        size_t n_subcarriers)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t width = LTEA_MIN(n_subcarriers / WIENER_STEP * WIENER_STEP, (size_t)WIENER_WIDTH);
    const wiener_basis *const basis = &filter->bases[width / WIENER_STEP - 1];
    /* The windows overlap by half, and away from the edges only their middles are used. */
    const size_t hop = width / 2;
    float error = 0;
    memset(out, 0, n_subcarriers * sizeof *out);
    for (size_t i = 0; i < width && basis->eigenvalues[i] * snr > MIN_MODE_SNR; i++) {
        const float gain = 1 - 1 / (1 + basis->eigenvalues[i] * snr);
        error += gain / (float)width;
        for (size_t first = 0; first < n_subcarriers; first += hop) {
            const size_t start = LTEA_MIN(first - LTEA_MIN(first, hop / 2), n_subcarriers - width);
            const ltea_cf32 along = vector->dot(in + start, basis->vectors[i], width);
            vector->accumulate(basis->vectors[i] + first - start, cf_scale(along, gain),
                               out + first, LTEA_MIN(hop, n_subcarriers - first));
        }
    }
    return error;
}
