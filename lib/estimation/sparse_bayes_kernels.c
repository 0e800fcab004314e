/* Solves one part of the sparse Bayesian model, in doubles, since its powers span 80 dB. */
#include "estimation/sparse_bayes.h"

#include "base/scalar.h"

static void add_scaled(const double *restrict in, double factor, double *restrict out, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        out[i] += factor * in[i];
    }
}

/* Fills `whitened` with the upper triangle of R, the taps' vectors and the data. */
static void fill(tap_system *system, size_t stride)
{
    const size_t n_rows = system->n_rows;
    for (size_t i = 0; i < n_rows; i++) {
        double *const row = system->whitened + i * stride;
        memset(row, 0, n_rows * sizeof *row);
        row[i] = system->noise_variance;
        for (size_t t = 0; t < system->n_taps; t++) {
            const double *const vector = system->vectors + t * n_rows;
            row[n_rows + t] = vector[i];
            if (vector[i] != 0) {
                add_scaled(vector + i, system->variances[t] * vector[i], row + i, n_rows - i);
            }
        }
        memcpy(row + n_rows + system->n_taps, system->data + i * system->n_snapshots,
               system->n_snapshots * sizeof *row);
    }
}

/* Cholesky's elimination, row by row, carried through the columns to the right of R. */
static void whiten(tap_system *system, size_t stride)
{
    for (size_t i = 0; i < system->n_rows; i++) {
        double *const row = system->whitened + i * stride;
        for (const double *above = system->whitened; above < row; above += stride) {
            add_scaled(above + i, -above[i], row + i, stride - i);
        }
        /* But for rounding, no pivot is less than the noise. */
        const double factor = 1 / sqrt(LTEA_MAX(row[i], system->noise_variance));
        for (size_t column = i; column < stride; column++) {
            row[column] *= factor;
        }
    }
}

static void solve(tap_system *system)
{
    const size_t n_taps = system->n_taps;
    const size_t stride = system->n_rows + n_taps + system->n_snapshots;
    fill(system, stride);
    whiten(system, stride);
    system->data_energy = 0;
    memset(system->expected, 0, n_taps * sizeof *system->expected);
    for (size_t s = 0; s < system->n_snapshots; s++) {
        memset(system->matched[s], 0, n_taps * sizeof **system->matched);
    }
    for (size_t i = 0; i < system->n_rows; i++) {
        const double *const taps = system->whitened + i * stride + system->n_rows;
        for (size_t t = 0; t < n_taps; t++) {
            system->expected[t] += taps[t] * taps[t];
        }
        for (size_t s = 0; s < system->n_snapshots; s++) {
            const double value = taps[n_taps + s];
            system->data_energy += value * value;
            add_scaled(taps, value, system->matched[s], n_taps);
        }
    }
}

LTEA_KERNEL_TABLE(ltea_tap_system) = {.solve = solve, .add_scaled = add_scaled};
