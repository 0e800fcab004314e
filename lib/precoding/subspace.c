/* Precoders as subspaces: their distance, and codebooks trained to cover them. */
#include "base/check.h"
#include "base/scalar.h"
#include "precoding/shape.h"

enum {
    MAX_TRAINED = 256,
    LLOYD_ROUNDS = 30
};

/* Projects onto a precoder's column space, by Gram-Schmidt. Column-major. */
typedef struct projector {
    double complex at[SQUARE];
} projector;

static projector project(size_t n_tx, size_t n_layers, const ltea_cf32 *precoder)
{
    projector p = {{0}};
    for (size_t layer = 0; layer < n_layers; layer++) {
        double complex rest[LTEA_MAX_TX];
        double given = 0;
        double left = 0;
        for (size_t row = 0; row < n_tx; row++) {
            rest[row] = cf_to_complex(precoder[row * n_layers + layer]);
            given += creal(rest[row] * conj(rest[row]));
            for (size_t k = 0; k < n_tx; k++) {
                rest[row] -= p.at[k * n_tx + row] * cf_to_complex(precoder[k * n_layers + layer]);
            }
            left += creal(rest[row] * conj(rest[row]));
        }
        for (size_t i = 0; left > 1e-10 * given && i < n_tx * n_tx; i++) {
            p.at[i] += rest[i % n_tx] * conj(rest[i / n_tx]) / left;
        }
    }
    return p;
}

static double squared_distance(size_t n_tx, const projector *a, const projector *b)
{
    double sum = 0;
    for (size_t i = 0; i < n_tx * n_tx; i++) {
        const double complex gap = a->at[i] - b->at[i];
        sum += creal(gap) * creal(gap) + cimag(gap) * cimag(gap);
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
        const projector one = project(n_tx, n_layers, precoders + first);
        for (size_t second = 0; second < first; second += size) {
            const projector other = project(n_tx, n_layers, precoders + second);
            least = fmin(least, squared_distance(n_tx, &one, &other));
        }
    }
    *distance = sqrt(least);
    return LTEA_OK;
}

/* The subspace nearest to a set is spanned by the strongest eigenvectors of its projectors' sum. */
static ltea_status lloyd_round(size_t n_tx, size_t n_layers, const ltea_cf32 *training,
                               size_t n_training, ltea_cf32 *precoders, size_t n_entries)
{
    const size_t size = n_tx * n_layers;
    projector centres[MAX_TRAINED];
    projector sums[MAX_TRAINED];
    for (size_t entry = 0; entry < n_entries; entry++) {
        centres[entry] = project(n_tx, n_layers, precoders + entry * size);
        /* This trace of itself keeps an entry in place if nothing is nearest to it. */
        for (size_t i = 0; i < SQUARE; i++) {
            sums[entry].at[i] = 1e-6 * centres[entry].at[i];
        }
    }
    for (size_t first = 0; first < n_training; first += size) {
        const projector sample = project(n_tx, n_layers, training + first);
        size_t nearest = 0;
        double least = INFINITY;
        for (size_t entry = 0; entry < n_entries; entry++) {
            const double gap = squared_distance(n_tx, &sample, &centres[entry]);
            nearest = gap < least ? entry : nearest;
            least = fmin(gap, least);
        }
        for (size_t i = 0; i < SQUARE; i++) {
            sums[nearest].at[i] += sample.at[i];
        }
    }
    for (size_t entry = 0; entry < n_entries; entry++) {
        LTEA_TRY(ltea_strongest_modes(n_tx, n_layers, sums[entry].at, precoders + entry * size));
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
    /* Every round reads the training set again, unless each of its members is an entry. */
    if (precoders != training || n_precoders != n_training) {
        LTEA_REQUIRE_APART(training, n_training, precoders, n_precoders);
    }
    memmove(precoders, training, n_precoders * sizeof *precoders);
    for (int round = 0; round < LLOYD_ROUNDS; round++) {
        LTEA_TRY(lloyd_round(n_tx, n_layers, training, n_training, precoders, n_precoders / size));
    }
    return LTEA_OK;
}
