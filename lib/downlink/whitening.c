#include "downlink/whitening.h"

#include "base/check.h"
#include "base/memory.h"
#include "dsp/cholesky.h"
#include "dsp/vector.h"
#include "estimation/covariance.h"

enum {
    PILOTS_PER_PRB = LTEA_PRB_SUBCARRIERS / CRS_SPACING
};

void ltea_crs_whitener_prepare(crs_whitener *self, size_t max_prb, size_t n_rx, ltea_status *status)
{
    self->residuals =
        ltea_allocate(n_rx * PILOTS_PER_PRB * max_prb * MAX_PILOT_ROWS, sizeof(ltea_cf32), status);
    self->covariances = ltea_allocate(max_prb * n_rx * n_rx, sizeof(ltea_cf32), status);
    self->filters =
        ltea_allocate(n_rx * n_rx * max_prb * LTEA_PRB_SUBCARRIERS, sizeof(ltea_cf32), status);
}

void ltea_crs_whitener_release(crs_whitener *self)
{
    free(self->residuals);
    free(self->covariances);
    free(self->filters);
}

static double best_antennas_noise(const crs_estimator *estimator)
{
    double noise = 0;
    double best = 0;
    for (size_t rx = 0; rx < estimator->pilots.n_rx; rx++) {
        if (estimator->pilots.powers[rx] > best * estimator->noise[rx]) {
            noise = estimator->noise[rx];
            best = estimator->pilots.powers[rx] / noise;
        }
    }
    return noise;
}

/* Gives what the estimate leaves of the pilots, in units of each antenna's noise. */
static void find_residuals(crs_whitener *self, const crs_estimator *estimator, const float *scales,
                           const ltea_cf32 *channel)
{
    const crs_pilots *const pilots = &estimator->pilots;
    const ltea_numerology *const carrier = &pilots->frame.carrier;
    const size_t n_ports = pilots->frame.cell.n_ports;
    for (size_t link = 0; link < pilots->n_rx * n_ports; link++) {
        const size_t rx = link / n_ports;
        const size_t port = link % n_ports;
        for (size_t row = pilots->first_row[port]; row < pilots->first_row[port + 1]; row++) {
            const ltea_cf32 *const measured = pilots_of(pilots, row, rx);
            const ltea_cf32 *const fitted = channel + link * carrier->n_elements +
                                            (size_t)pilots->symbols[row] * carrier->n_subcarriers +
                                            pilots->offsets[row];
            for (size_t m = 0; m < pilots->width; m++) {
                const size_t block = (rx * PILOTS_PER_PRB + m % PILOTS_PER_PRB) * carrier->n_prb +
                                     m / PILOTS_PER_PRB;
                self->residuals[block * pilots->n_rows + row] =
                    cf_scale(cf_sub(measured[m], fitted[CRS_SPACING * m]), scales[rx]);
            }
        }
    }
}

/* Each resource block's filter is lower triangular. It leaves noise of the given variance. */
static void design_filters(crs_whitener *self, const crs_estimator *estimator,
                           const ltea_cf32 *channel, double noise)
{
    const crs_pilots *const pilots = &estimator->pilots;
    const ltea_numerology *const carrier = &pilots->frame.carrier;
    const size_t n_rx = pilots->n_rx;
    float scales[LTEA_MAX_RX] = {0};
    for (size_t rx = 0; rx < n_rx; rx++) {
        scales[rx] = estimator->noise[rx] > 0 ? (float)(1 / sqrt(estimator->noise[rx])) : 0;
    }
    find_residuals(self, estimator, scales, channel);
    const residual_rows rows = {self->residuals, n_rx, PILOTS_PER_PRB,
                                carrier->n_prb * pilots->n_rows};
    ltea_track_covariances(&rows, pilots->n_rows, self->covariances);
    for (size_t block = 0; block < carrier->n_prb; block++) {
        ltea_cf32 filter[MAX_COVARIANCE_VALUES];
        ltea_cholesky_whitener(n_rx, self->covariances + block * n_rx * n_rx, filter);
        for (size_t i = 0; i < n_rx * n_rx; i++) {
            const ltea_cf32 weight = cf_scale(filter[i], scales[i % n_rx] * (float)sqrt(noise));
            for (size_t k = 0; k < LTEA_PRB_SUBCARRIERS; k++) {
                self->filters[i * carrier->n_subcarriers + block * LTEA_PRB_SUBCARRIERS + k] =
                    weight;
            }
        }
    }
}

/* Filters `[rx][row][subcarrier]` in place, from the last antenna back to the first. */
static void apply_filters(const crs_whitener *self, size_t n_rx, size_t n_rows, size_t width,
                          ltea_cf32 *values)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    for (size_t row = 0; row < n_rows; row++) {
        for (size_t out = n_rx; out-- > 0;) {
            const ltea_cf32 *const filter = self->filters + out * n_rx * width;
            ltea_cf32 *const sum = values + (out * n_rows + row) * width;
            vector->multiply(sum, filter + out * width, sum, width);
            for (size_t in = 0; in < out; in++) {
                vector->multiply_add(values + (in * n_rows + row) * width, filter + in * width, sum,
                                     width);
            }
        }
    }
}

void ltea_crs_whiten(crs_whitener *self, const crs_estimator *estimator, ltea_cf32 *grid,
                     ltea_cf32 *channel, ltea_downlink_observation *observation)
{
    const crs_pilots *const pilots = &estimator->pilots;
    const ltea_numerology *const carrier = &pilots->frame.carrier;
    const size_t n_rx = pilots->n_rx;
    const size_t n_ports = pilots->frame.cell.n_ports;
    const double noise = best_antennas_noise(estimator);
    /* The shortest DwPTS of one port has too few pilots for eight antennas. */
    const bool rejects =
        self->filters != NULL && FLOOR_GROUPS * PILOTS_PER_PRB * pilots->n_rows > n_rx;
    if (rejects) {
        design_filters(self, estimator, channel, noise);
        apply_filters(self, n_rx, carrier->n_symbols, carrier->n_subcarriers, grid);
        apply_filters(self, n_rx, n_ports * carrier->n_symbols, carrier->n_subcarriers, channel);
    }
    double error = 0;
    for (size_t rx = 0; rx < n_rx; rx++) {
        const double weight = estimator->noise[rx] > 0 ? noise / estimator->noise[rx] : 0;
        if (!rejects && weight != 1) {
            ltea_cf32 *const rows = grid + rx * carrier->n_elements;
            ltea_cf32 *const links = channel + rx * n_ports * carrier->n_elements;
            ltea_vector()->scale(rows, (float)sqrt(weight), rows, carrier->n_elements);
            ltea_vector()->scale(links, (float)sqrt(weight), links, n_ports * carrier->n_elements);
        }
        for (size_t port = 0; port < n_ports; port++) {
            error += weight * estimator->links[rx][port].error / (double)(n_rx * n_ports);
        }
    }
    observation->noise_variance = (float)LTEA_MIN(noise, LTEA_MAX_VARIANCE);
    observation->channel_error = (float)LTEA_MIN(error, LTEA_MAX_VARIANCE);
}
