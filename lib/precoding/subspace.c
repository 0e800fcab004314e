/*
 * Precoders as subspaces: the chordal distance between them, and codebook training by the Lloyd
 * algorithm.
 *
 * A precoder is represented by the orthogonal projector P onto its column space, which does not
 * depend on the columns' scale, phase or order. The chordal distance is the Frobenius norm of P1 -
 * P2, over sqrt(2) (Berardinelli 2010, (5.10)).
 */
#include "base/check.h"
#include "base/scalar.h"
#include "precoding/shape.h"

enum {
    MAX_TRAINED = 256,    /* Entries in a trained codebook. */
    LLOYD_ITERATIONS = 30 /* An empirical number; there is no test for convergence. */
};

/* A column with less than this share of its energy outside the earlier ones depends on them. */
#define RANK_TOLERANCE 1e-10

/* An n_tx x n_tx projection matrix, in column-major order. */
typedef struct projector {
    double complex at[MAX_GRAM_VALUES];
} projector;

/*
 * Builds the projector by Gram-Schmidt: the part r of each column that lies outside the span of the
 * earlier ones adds r r^H / |r|^2.
 */
static projector make_projector(size_t n_tx, size_t n_layers, const ltea_cf32 *precoder)
{
    projector p = {{0}};
    for (size_t layer = 0; layer < n_layers; layer++) {
        double complex residual[LTEA_MAX_TX];
        double column_energy = 0;
        double residual_energy = 0;
        for (size_t row = 0; row < n_tx; row++) {
            residual[row] = cf_to_complex(precoder[row * n_layers + layer]);
            column_energy += creal(residual[row] * conj(residual[row]));
            for (size_t k = 0; k < n_tx; k++) {
                residual[row] -=
                    p.at[k * n_tx + row] * cf_to_complex(precoder[k * n_layers + layer]);
            }
            residual_energy += creal(residual[row] * conj(residual[row]));
        }
        for (size_t i = 0; residual_energy > RANK_TOLERANCE * column_energy && i < n_tx * n_tx;
             i++) {
            p.at[i] += residual[i % n_tx] * conj(residual[i / n_tx]) / residual_energy;
        }
    }
    return p;
}

static double squared_distance(size_t n_tx, const projector *a, const projector *b)
{
    double sum = 0;
    for (size_t i = 0; i < n_tx * n_tx; i++) {
        const double complex difference = a->at[i] - b->at[i];
        sum += creal(difference) * creal(difference) + cimag(difference) * cimag(difference);
    }
    return sum / 2;
}

ltea_status ltea_chordal_distance(unsigned n_tx, unsigned n_layers, const ltea_cf32 *precoders,
                                  size_t n_precoders, double *distance)
{
    LTEA_TRY(ltea_check_rank(n_tx, n_layers));
    const size_t size = n_tx * n_layers;
    LTEA_REQUIRE_BLOCKS(precoders, n_precoders, size);
    LTEA_REQUIRE_OUTPUT(precoders, n_precoders, 2 * size);
    LTEA_REQUIRE_POINTER(distance);
    double least = INFINITY;
    for (size_t first = 0; first < n_precoders; first += size) {
        const projector one = make_projector(n_tx, n_layers, precoders + first);
        for (size_t second = 0; second < first; second += size) {
            const projector other = make_projector(n_tx, n_layers, precoders + second);
            least = fmin(least, squared_distance(n_tx, &one, &other));
        }
    }
    *distance = sqrt(least);
    return LTEA_OK;
}

/*
 * Assigns each training precoder to its nearest entry, and moves each entry to the centroid of its
 * cell. The centroid is spanned by the dominant eigenvectors of the sum of the cell's projectors.
 */
static ltea_status lloyd_iteration(size_t n_tx, size_t n_layers, const ltea_cf32 *training,
                                   size_t n_training, ltea_cf32 *precoders, size_t n_entries)
{
    const size_t size = n_tx * n_layers;
    LTEA_ASSERT(n_entries <= MAX_TRAINED);
    projector centroids[MAX_TRAINED];
    projector sums[MAX_TRAINED];
    for (size_t entry = 0; entry < n_entries; entry++) {
        centroids[entry] = make_projector(n_tx, n_layers, precoders + entry * size);
        /* A tiny multiple of its own projector keeps an entry in place if its cell is empty. */
        for (size_t i = 0; i < MAX_GRAM_VALUES; i++) {
            sums[entry].at[i] = 1e-6 * centroids[entry].at[i];
        }
    }
    for (size_t first = 0; first < n_training; first += size) {
        const projector sample = make_projector(n_tx, n_layers, training + first);
        size_t nearest = 0;
        double least = INFINITY;
        for (size_t entry = 0; entry < n_entries; entry++) {
            const double difference = squared_distance(n_tx, &sample, &centroids[entry]);
            nearest = difference < least ? entry : nearest;
            least = fmin(difference, least);
        }
        for (size_t i = 0; i < MAX_GRAM_VALUES; i++) {
            sums[nearest].at[i] += sample.at[i];
        }
    }
    for (size_t entry = 0; entry < n_entries; entry++) {
        LTEA_TRY(
            ltea_dominant_eigenvectors(n_tx, n_layers, sums[entry].at, precoders + entry * size));
    }
    return LTEA_OK;
}

ltea_status ltea_codebook_train(unsigned n_tx, unsigned n_layers, const ltea_cf32 *training,
                                size_t n_training, ltea_cf32 *precoders, size_t n_precoders)
{
    LTEA_TRY(ltea_check_rank(n_tx, n_layers));
    const size_t size = n_tx * n_layers;
    LTEA_REQUIRE_BLOCKS(training, n_training, size);
    LTEA_REQUIRE_POINTER(precoders);
    const size_t most = LTEA_MIN(n_training, MAX_TRAINED * size);
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH,
                      n_precoders > 0 && n_precoders <= most && n_precoders % size == 0,
                      "n_precoders is %zu; it must be a positive multiple of %zu, up to %zu",
                      n_precoders, size, most);
    /*
     * Every iteration reads the training set, so it may be overwritten only if each of its members
     * is an entry.
     */
    if (precoders != training || n_precoders != n_training) {
        LTEA_REQUIRE_APART(training, n_training, precoders, n_precoders);
    }
    memmove(precoders, training, n_precoders * sizeof *precoders);
    for (int iteration = 0; iteration < LLOYD_ITERATIONS; iteration++) {
        LTEA_TRY(
            lloyd_iteration(n_tx, n_layers, training, n_training, precoders, n_precoders / size));
    }
    return LTEA_OK;
}
