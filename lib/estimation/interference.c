/*
 * The covariance of interference plus noise for interference rejection combining (IRC): the sample
 * covariance, in each resource block, of what the estimate leaves of the DMRS.
 */
#include "base/check.h"
#include "dsp/vector.h"
#include "estimation/estimator.h"
#include "standard/carrier.h"

/* A covariance from few samples has eigenvalues that are too small. This share lifts them. */
#define DIAGONAL_LOADING 0.01F

/* Adds one slot's covariance in one resource block. `scratch` holds the response in that slot. */
static void add_slot(const ltea_estimator *self, size_t slot, size_t block, float weight,
                     ltea_cf32 *sum)
{
    const size_t n_rx = self->config.n_rx;
    const size_t n_layers = self->layout.n_layers;
    const size_t width = self->layout.n_subcarriers;
    const size_t first = block * LTEA_PRB_SUBCARRIERS;
    ltea_cf32 residual[LTEA_MAX_RX][LTEA_PRB_SUBCARRIERS];
    for (size_t rx = 0; rx < n_rx; rx++) {
        const double scale = self->scales[rx * LTEA_SLOTS + slot];
        ltea_vector()->scale(self->observed + (rx * LTEA_SLOTS + slot) * width + first,
                             scale > 0 ? (float)(1 / scale) : 0, residual[rx],
                             LTEA_PRB_SUBCARRIERS);
        for (size_t layer = 0; layer < n_layers; layer++) {
            const ltea_cf32 *const response =
                self->scratch + (rx * n_layers + layer) * width + first;
            const ltea_cf32 *const ratios = self->pattern.ratios[layer][slot];
            for (size_t k = 0; k < LTEA_PRB_SUBCARRIERS; k++) {
                residual[rx][k] =
                    cf_sub(residual[rx][k], cf_mul(response[k], ratios[k % self->pattern.period]));
            }
        }
    }
    for (size_t i = 0; i < n_rx * n_rx; i++) {
        const float loading = i / n_rx == i % n_rx ? 1 + DIAGONAL_LOADING : 1;
        const ltea_cf32 product =
            ltea_vector()->dot(residual[i / n_rx], residual[i % n_rx], LTEA_PRB_SUBCARRIERS);
        sum[i] = cf_add(sum[i], cf_scale(product, loading * weight / LTEA_PRB_SUBCARRIERS));
    }
}

ltea_status ltea_estimator_covariance(ltea_estimator *estimator, ltea_cf32 *covariances,
                                      size_t n_covariances)
{
    LTEA_TRY(require_estimate(estimator));
    const ltea_estimator_config *const config = &estimator->config;
    const ltea_pilot_layout *const layout = &estimator->layout;
    LTEA_REQUIRE(config->method != LTEA_ESTIMATION_LEAST_SQUARES,
                 "method is least squares, which leaves nothing to measure interference by");
    LTEA_REQUIRE(layout->n_subcarriers % LTEA_PRB_SUBCARRIERS == 0,
                 "n_subcarriers is %u; a covariance needs whole resource blocks",
                 layout->n_subcarriers);
    const size_t n_blocks = layout->n_subcarriers / LTEA_PRB_SUBCARRIERS;
    const size_t n_cells = config->n_rx * config->n_rx;
    const size_t per_slot = n_blocks * n_cells;
    LTEA_REQUIRE_OUTPUT(covariances, n_covariances, LTEA_SLOTS * per_slot);

    memset(covariances, 0, LTEA_SLOTS * per_slot * sizeof *covariances);
    for (unsigned slot = 0; slot < LTEA_SLOTS; slot++) {
        const unsigned symbol =
            slot * symbols_per_slot(config->cyclic_prefix) + pilot_symbol(config->cyclic_prefix);
        LTEA_TRY(ltea_estimator_response(estimator, symbol, estimator->scratch,
                                         config->n_rx * layout->n_layers * layout->n_subcarriers,
                                         NULL));
        ltea_cf32 *const sums = covariances + (layout->hopping ? slot * per_slot : 0);
        for (size_t block = 0; block < n_blocks; block++) {
            add_slot(estimator, slot, block, layout->hopping ? 1 : 0.5F, sums + block * n_cells);
        }
    }
    if (!layout->hopping) {
        memcpy(covariances + per_slot, covariances, per_slot * sizeof *covariances);
    }
    return LTEA_OK;
}
