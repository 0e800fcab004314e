/*
 * Estimation for interference rejection combining (IRC): the covariance of what the estimate leaves
 * of the DMRS, and the channel again by generalised least squares (GLS).
 *
 * The best fit weights the residual r by the inverse of its covariance R. An interferer's direction
 * turns across the subcarriers, so what it hides of the channel on some is seen on others. One
 * Newton step towards that fit is the plain fit to the cleaned DMRS
 *
 *     estimate + M R^-1 r,   where M is the inverse of the mean of R^-1 over the subcarriers.
 *
 * Their noise has the covariance M, the harmonic mean of R, where that of the received DMRS is the
 * arithmetic mean. So the ordinary estimator runs on them, and also finds weaker paths.
 */
#include "dsp/cholesky.h"
#include "dsp/mix.h"
#include "dsp/vector.h"
#include "estimation/covariance.h"
#include "estimation/estimator.h"
#include "standard/carrier.h"

/* A resource block's sample covariance has eigenvalues that are too small. This share lifts them.
 */
#define DIAGONAL_LOADING 0.01F

static ltea_status require_residual(const ltea_estimator *self)
{
    LTEA_TRY(require_estimate(self));
    LTEA_REQUIRE(self->config.method != LTEA_ESTIMATION_LEAST_SQUARES,
                 "method is least squares, which leaves nothing to measure interference by");
    LTEA_REQUIRE(self->layout.n_subcarriers % LTEA_PRB_SUBCARRIERS == 0,
                 "n_subcarriers is %u; a covariance needs whole resource blocks",
                 self->layout.n_subcarriers);
    return LTEA_OK;
}

/* Gives `observed` in the received scale. */
static void unscale_observed(const ltea_estimator *self, ltea_cf32 *out)
{
    const size_t width = self->layout.n_subcarriers;
    for (size_t input = 0; input < self->paths.n_inputs; input++) {
        const double scale = self->scales[input];
        ltea_vector()->scale(self->observed + input * width, scale > 0 ? (float)(1 / scale) : 0,
                             out + input * width, width);
    }
}

/* Sets `residual` to the DMRS less each layer's estimate. */
static ltea_status find_residual(ltea_estimator *self)
{
    const ltea_cyclic_prefix prefix = self->config.cyclic_prefix;
    const size_t n_layers = self->layout.n_layers;
    const size_t n_rows = self->config.n_rx * n_layers;
    const size_t width = self->layout.n_subcarriers;
    unscale_observed(self, self->residual);
    for (unsigned slot = 0; slot < LTEA_SLOTS; slot++) {
        const unsigned symbol = slot * symbols_per_slot(prefix) + pilot_symbol(prefix);
        LTEA_TRY(ltea_estimator_response(self, symbol, self->scratch, n_rows * width, NULL));
        for (size_t row = 0; row < n_rows; row++) {
            const ltea_cf32 *const response = self->scratch + row * width;
            const ltea_cf32 *const ratios = self->pattern.ratios[row % n_layers][slot];
            ltea_cf32 *const left = self->residual + (row / n_layers * LTEA_SLOTS + slot) * width;
            for (size_t k = 0; k < width; k++) {
                left[k] = cf_sub(left[k], cf_mul(response[k], ratios[k % self->pattern.period]));
            }
        }
    }
    return LTEA_OK;
}

/* The slots share their covariances unless they hop. */
static residual_rows rows_from(const ltea_estimator *self, size_t slot)
{
    const size_t width = self->layout.n_subcarriers;
    return (residual_rows){self->residual + slot * width, self->config.n_rx,
                           self->layout.hopping ? 1 : LTEA_SLOTS, width};
}

static void measure_blocks(const residual_rows *rows, ltea_cf32 *covariances)
{
    for (size_t first = 0; first < rows->width; first += LTEA_PRB_SUBCARRIERS) {
        ltea_sample_covariance(rows, first, LTEA_PRB_SUBCARRIERS, covariances);
        for (size_t rx = 0; rx < rows->n_rx; rx++) {
            covariances[rx * rows->n_rx + rx].re *= 1 + DIAGONAL_LOADING;
        }
        covariances += rows->n_rx * rows->n_rx;
    }
}

static void track_groups(const residual_rows *rows, ltea_cf32 *covariances)
{
    ltea_track_covariances(rows, LTEA_IRC_SUBCARRIERS, covariances);
}

/* Sets `residual`, and gives `per_slot` values of its covariances for each slot. */
static ltea_status measure_slots(ltea_estimator *self,
                                 void (*measure)(const residual_rows *, ltea_cf32 *),
                                 size_t per_slot, ltea_cf32 *covariances)
{
    LTEA_TRY(find_residual(self));
    const residual_rows first = rows_from(self, 0);
    measure(&first, covariances);
    if (self->layout.hopping) {
        const residual_rows second = rows_from(self, 1);
        measure(&second, covariances + per_slot);
    } else {
        memcpy(covariances + per_slot, covariances, per_slot * sizeof *covariances);
    }
    return LTEA_OK;
}

ltea_status ltea_estimator_covariance(ltea_estimator *estimator, ltea_cf32 *covariances,
                                      size_t n_covariances)
{
    LTEA_TRY(require_residual(estimator));
    const size_t n_rx = estimator->config.n_rx;
    const size_t per_slot = estimator->layout.n_subcarriers / LTEA_PRB_SUBCARRIERS * n_rx * n_rx;
    LTEA_REQUIRE_OUTPUT(covariances, n_covariances, LTEA_SLOTS * per_slot);
    return measure_slots(estimator, measure_blocks, per_slot, covariances);
}

/* Replaces each covariance by its inverse, and gives their harmonic mean. */
static void invert_covariances(size_t n_rx, ltea_cf32 *matrices, size_t n_groups,
                               ltea_cf32 *harmonic_mean)
{
    const size_t n_cells = n_rx * n_rx;
    memset(harmonic_mean, 0, n_cells * sizeof *harmonic_mean);
    for (ltea_cf32 *matrix = matrices; matrix < matrices + n_groups * n_cells; matrix += n_cells) {
        ltea_cholesky_inverse(n_rx, matrix, matrix);
        ltea_vector()->accumulate(matrix, (ltea_cf32){1 / (float)n_groups, 0}, harmonic_mean,
                                  n_cells);
    }
    ltea_cholesky_inverse(n_rx, harmonic_mean, harmonic_mean);
}

/* Sets `cleaned` to `unweighted` - r + M R^-1 r. It uses up `residual` and the covariances. */
static void clean_pilots(ltea_estimator *self, ltea_cf32 *covariances)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t n_rx = self->config.n_rx;
    const size_t width = self->layout.n_subcarriers;
    const size_t n_values = self->paths.n_inputs * width;
    const size_t n_groups = width / LTEA_IRC_SUBCARRIERS;
    /* `observed` is about to be replaced, and holds R^-1 r until then. */
    ltea_cf32 *const weighted = self->observed;
    ltea_cf32 harmonic_mean[MAX_COVARIANCE_VALUES];
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        if (slot == 0 || self->layout.hopping) {
            covariances += slot * n_groups * n_rx * n_rx;
            invert_covariances(n_rx, covariances, n_groups, harmonic_mean);
        }
        const size_t first = slot * width;
        ltea_mix((mixing){covariances, n_groups, n_rx, n_rx, false}, self->residual + first,
                 weighted + first, width, LTEA_SLOTS * width);
        ltea_mix((mixing){harmonic_mean, 1, n_rx, n_rx, false}, weighted + first,
                 self->cleaned + first, width, LTEA_SLOTS * width);
    }
    vector->accumulate(self->residual, (ltea_cf32){-1, 0}, self->cleaned, n_values);
    vector->accumulate(self->unweighted, (ltea_cf32){1, 0}, self->cleaned, n_values);
}

ltea_status ltea_estimator_reject_interference(ltea_estimator *estimator, ltea_cf32 *covariances,
                                               size_t n_covariances)
{
    LTEA_TRY(require_residual(estimator));
    const size_t n_rx = estimator->config.n_rx;
    const size_t width = estimator->layout.n_subcarriers;
    const size_t per_slot = width / LTEA_IRC_SUBCARRIERS * n_rx * n_rx;
    LTEA_REQUIRE_OUTPUT(covariances, n_covariances, LTEA_SLOTS * per_slot);

    LTEA_TRY(measure_slots(estimator, track_groups, per_slot, covariances));
    unscale_observed(estimator, estimator->unweighted);
    clean_pilots(estimator, covariances);
    ltea_estimate_users(estimator, estimator->cleaned, NULL);
    /* The covariances are of what the new estimate leaves of the DMRS as they were received. */
    for (size_t input = 0; input < estimator->paths.n_inputs; input++) {
        ltea_vector()->scale(estimator->unweighted + input * width,
                             (float)LTEA_MIN(estimator->scales[input], 1e38),
                             estimator->observed + input * width, width);
    }
    return measure_slots(estimator, track_groups, per_slot, covariances);
}
