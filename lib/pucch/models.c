#include "pucch/models.h"

#include "base/check.h"
#include "dsp/linalg.h"
#include "standard/paths.h"

/* Two modes hold 99.5% of any path within this span; a third would mostly let other users in. */
#define GENERIC_SPAN_NS 4700
#define GENERIC_MODES 2
/* Modes below this share of the first are the rounding of a singular covariance. */
#define NEGLIGIBLE 1e-7

enum {
    CELLS = WIDTH * WIDTH
};

/* Makes the map that multiplies by the conjugate transpose of a column-major matrix. */
static void project_onto(const double complex *columns, basis *map)
{
    for (size_t i = 0; i < CELLS; i++) {
        map->rows[i % WIDTH].re[i / WIDTH] = (float)creal(columns[i]);
        map->rows[i % WIDTH].im[i / WIDTH] = (float)-cimag(columns[i]);
    }
}

/* Gives V diag(values) V^H, for the eigenvectors V. */
static void compose(const double complex *vectors, const double *values, double complex *matrix)
{
    for (size_t i = 0; i < CELLS; i++) {
        matrix[i] = 0;
        for (size_t k = 0; k < WIDTH; k++) {
            matrix[i] +=
                vectors[k * WIDTH + i % WIDTH] * values[k] * conj(vectors[k * WIDTH + i / WIDTH]);
        }
    }
}

static void multiply(const double complex *a, const double complex *b, double complex *product)
{
    for (size_t i = 0; i < CELLS; i++) {
        product[i] = 0;
        for (size_t k = 0; k < WIDTH; k++) {
            product[i] += a[k * WIDTH + i % WIDTH] * b[i / WIDTH * WIDTH + k];
        }
    }
}

/* Fills the model from the eigenvectors and eigenvalues of the covariance, largest first. */
static void adopt_modes(const pucch_setup *setup, const double complex *vectors,
                        const double *values, channel_model *model)
{
    double complex shifts[CELLS];
    for (size_t i = 0; i < CELLS; i++) {
        shifts[i] = cf_to_complex(setup->ramps[i / WIDTH][i % WIDTH]) / sqrt(WIDTH);
        model->vectors[i / WIDTH][i % WIDTH] = cf_from_complex(vectors[i]);
    }
    project_onto(shifts, &model->to_shifts);
    project_onto(vectors, &model->to_modes);
    model->n_modes = 1;
    while (model->n_modes < (model->absolute ? WIDTH : GENERIC_MODES) &&
           values[model->n_modes] > NEGLIGIBLE * values[0]) {
        model->n_modes++;
    }
    for (size_t mode = 0; mode < model->n_modes; mode++) {
        model->powers[mode] =
            (float)values[mode] / (model->absolute ? (float)setup->config.n_tx : 1);
    }
}

ltea_status ltea_pucch_prepare_models(const pucch_setup *setup, channel_model *channel,
                                      error_model *error)
{
    const ltea_pucch_config *const config = &setup->config;
    const bool error_aware = config->detector == LTEA_PUCCH_ERROR_AWARE;
    double complex vectors[CELLS];
    double values[WIDTH];
    channel->absolute = config->covariance != NULL || error_aware;
    if (channel->absolute) {
        LTEA_TRY(ltea_covariance_read("covariance", config->covariance, WIDTH, vectors, values));
    } else {
        const path_list on_time = {.n_paths = 1, .powers = {1}};
        LTEA_TRY(ltea_paths_modes(&on_time, GENERIC_SPAN_NS, WIDTH, vectors, values));
    }
    adopt_modes(setup, vectors, values, channel);
    if (!error_aware) {
        LTEA_REQUIRE(config->error_covariance == NULL,
                     "error_covariance is given, but only the error-aware detector uses it");
        return LTEA_OK;
    }
    compose(vectors, values, error->covariance);
    LTEA_TRY(
        ltea_covariance_read("error_covariance", config->error_covariance, WIDTH, vectors, values));
    compose(vectors, values, error->error);
    error->noise_variance = -1;
    return LTEA_OK;
}

/*
 * Chaitanya, Larsson and Wiberg (2010), (23) and (24): the mean is A = R (R + D)^-1 times the
 * estimate, and the covariance A D. A pseudo-inverse lets both R and D be singular.
 */
ltea_status ltea_pucch_update_error_model(error_model *model, double noise_variance)
{
    if (model->noise_variance == noise_variance) {
        return LTEA_OK;
    }
    double complex vectors[CELLS];
    double complex work[CELLS];
    double complex gain[CELLS];
    double values[WIDTH];
    for (size_t i = 0; i < CELLS; i++) {
        vectors[i] = model->covariance[i] + noise_variance * model->error[i];
    }
    LTEA_TRY(ltea_eigen(WIDTH, vectors, values));
    for (size_t i = WIDTH; i-- > 0;) {
        values[i] = values[i] > 1e-12 * values[0] ? 1 / values[i] : 0;
    }
    compose(vectors, values, work);
    multiply(model->covariance, work, gain);
    multiply(gain, model->error, vectors);
    LTEA_TRY(ltea_eigen(WIDTH, vectors, values));
    project_onto(vectors, &model->to_axes);
    for (size_t i = 0; i < CELLS; i++) {
        work[i] = conj(gain[i % WIDTH * WIDTH + i / WIDTH]);
    }
    multiply(work, vectors, gain);
    project_onto(gain, &model->to_mean);
    for (size_t i = 0; i < WIDTH; i++) {
        model->variances[i] = (float)LTEA_MAX(values[i], 0);
    }
    model->noise_variance = noise_variance;
    return LTEA_OK;
}

ltea_status ltea_pucch_error_model(float independent, float common, ltea_cf32 *covariance,
                                   size_t n_covariance)
{
    LTEA_REQUIRE_RANGE(independent, 0, 1e6);
    LTEA_REQUIRE_RANGE(common, 0, 1e6);
    LTEA_REQUIRE_OUTPUT(covariance, n_covariance, (size_t)CELLS);
    for (size_t i = 0; i < CELLS; i++) {
        covariance[i] = (ltea_cf32){common + (i / WIDTH == i % WIDTH ? independent : 0), 0};
    }
    return LTEA_OK;
}
