/*
 * In a selective channel an interferer's direction turns within a resource block, so its covariance
 * is measured in a window that slides across the subcarriers. A short window has few samples, and
 * their covariance has eigenvalues that are too small (Reed, Mallett and Brennan, 1974). So it is
 * shrunk towards a diagonal matrix of the antennas' noise floors, which are measured over the whole
 * allocation. Unlike loading by a share of the total power, that does not limit a null's depth.
 */
#include "estimation/covariance.h"

#include "dsp/cholesky.h"
#include "dsp/vector.h"

#include <string.h>

/*
 * The window is triangular: a group and each of its neighbours at this weight. Longer and shorter
 * ones do worse against ETU interferers, on two to eight antennas.
 */
#define NEIGHBOUR_WEIGHT 0.5F

void ltea_sample_covariance(const residual_rows *rows, size_t first, size_t count,
                            ltea_cf32 *covariance)
{
    const size_t n_rx = rows->n_rx;
    const size_t per_rx = LTEA_SLOTS * rows->width;
    for (size_t row = 0; row < n_rx; row++) {
        for (size_t column = 0; column <= row; column++) {
            ltea_cf32 sum = {0, 0};
            for (size_t slot = 0; slot < rows->n_slots; slot++) {
                const ltea_cf32 *const values = rows->values + slot * rows->width + first;
                for (size_t k = 0; k < count; k++) {
                    sum = cf_add(
                        sum, cf_mul_conj(values[row * per_rx + k], values[column * per_rx + k]));
                }
            }
            sum = cf_scale(sum, 1 / (float)(rows->n_slots * count));
            covariance[column * n_rx + row] = cf_conj(sum);
            covariance[row * n_rx + column] = sum;
        }
    }
}

/*
 * An antenna's noise floor is what the other antennas cannot predict of it: the reciprocal of its
 * diagonal entry in the inverse covariance. From N samples that inverse is too large by
 * N / (N - n_rx), as the mean of an inverse Wishart matrix is.
 */
static void measure_floors(const residual_rows *rows, size_t block, float *floors)
{
    const size_t n_rx = rows->n_rx;
    double precisions[LTEA_MAX_RX] = {0};
    for (size_t first = 0; first + block <= rows->width; first += block) {
        ltea_cf32 matrix[MAX_COVARIANCE_VALUES];
        ltea_sample_covariance(rows, first, block, matrix);
        ltea_cholesky_inverse(n_rx, matrix, matrix);
        for (size_t rx = 0; rx < n_rx; rx++) {
            precisions[rx] += matrix[rx * n_rx + rx].re;
        }
    }
    const double n_samples = (double)(rows->n_slots * block);
    const double n_blocks = floor((double)rows->width / (double)block);
    for (size_t rx = 0; rx < n_rx; rx++) {
        floors[rx] =
            precisions[rx] > 0
                ? (float)(n_blocks / precisions[rx] * n_samples / (n_samples - (double)n_rx))
                : 0;
    }
}

/* The floors count as n_rx samples, which keeps even a window with fewer well conditioned. */
void ltea_track_covariances(const residual_rows *rows, size_t group_width, ltea_cf32 *covariances)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t n_rx = rows->n_rx;
    const size_t n_cells = n_rx * n_rx;
    const size_t n_groups = rows->width / group_width;
    const float floor_weight = (float)n_rx / (float)(rows->n_slots * group_width);
    float floors[LTEA_MAX_RX];
    measure_floors(rows, FLOOR_GROUPS * group_width, floors);
    /* The sample covariances of the window's three groups, each at its number modulo 3. */
    ltea_cf32 samples[3][MAX_COVARIANCE_VALUES];
    ltea_sample_covariance(rows, 0, group_width, samples[0]);
    for (size_t group = 0; group < n_groups; group++) {
        ltea_cf32 *const sum = covariances + group * n_cells;
        float total = 1 + floor_weight;
        memcpy(sum, samples[group % 3], n_cells * sizeof *sum);
        if (group > 0) {
            vector->accumulate(samples[(group - 1) % 3], (ltea_cf32){NEIGHBOUR_WEIGHT, 0}, sum,
                               n_cells);
            total += NEIGHBOUR_WEIGHT;
        }
        if (group + 1 < n_groups) {
            ltea_cf32 *const next = samples[(group + 1) % 3];
            ltea_sample_covariance(rows, (group + 1) * group_width, group_width, next);
            vector->accumulate(next, (ltea_cf32){NEIGHBOUR_WEIGHT, 0}, sum, n_cells);
            total += NEIGHBOUR_WEIGHT;
        }
        for (size_t rx = 0; rx < n_rx; rx++) {
            sum[rx * n_rx + rx].re += floor_weight * floors[rx];
        }
        vector->scale(sum, 1 / total, sum, n_cells);
    }
}
