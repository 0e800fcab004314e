/*
 * What follows from a MIMO channel's eigenmodes: the unquantised (SVD) precoder, and the capacity
 * with equal powers or with water filling.
 */
#include "base/check.h"
#include "base/scalar.h"
#include "precoding/shape.h"

ltea_status ltea_dominant_eigenvectors(size_t n_tx, size_t n_layers, double complex *matrix,
                                       ltea_cf32 *precoder)
{
    LTEA_ASSERT(n_layers <= n_tx && n_tx <= LTEA_MAX_TX);
    double values[LTEA_MAX_TX];
    LTEA_TRY(ltea_eigen(n_tx, matrix, values));
    for (size_t layer = 0; layer < n_layers; layer++) {
        const double complex *const vector = matrix + layer * n_tx;
        const double complex factor = cexp(-I * carg(vector[0])) / sqrt((double)n_layers);
        for (size_t tx = 0; tx < n_tx; tx++) {
            precoder[tx * n_layers + layer] = cf_from_complex(vector[tx] * factor);
        }
    }
    return LTEA_OK;
}

ltea_status ltea_subcarrier_svd(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                                size_t subcarrier, double *values, double complex *vectors)
{
    double complex matrix[LTEA_MAX_RX * LTEA_MAX_TX];
    for (size_t link = 0; link < shape->n_rx * shape->n_tx; link++) {
        matrix[link % shape->n_tx * shape->n_rx + link / shape->n_tx] =
            cf_to_complex(channel[link * shape->n_subcarriers + subcarrier]);
    }
    return ltea_svd(shape->n_rx, shape->n_tx, matrix, values, vectors);
}

/*
 * Sums the Gram matrix H^H H over a group of subcarriers, in column-major order. Its eigenvectors
 * are the right singular vectors of the group's channels, stacked on each other.
 */
static void sum_gram(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                     size_t group_width, double complex *gram)
{
    const size_t n_tx = shape->n_tx;
    for (size_t i = 0; i < n_tx * n_tx; i++) {
        double re = 0;
        double im = 0;
        for (size_t rx = 0; rx < shape->n_rx; rx++) {
            const ltea_cf32 *const row = channel + (rx * n_tx + i % n_tx) * shape->n_subcarriers;
            const ltea_cf32 *const column = channel + (rx * n_tx + i / n_tx) * shape->n_subcarriers;
            for (size_t k = 0; k < group_width; k++) {
                const ltea_cf32 product = cf_mul_conj(column[k], row[k]);
                re += product.re;
                im += product.im;
            }
        }
        gram[i] = re + I * im;
    }
}

ltea_status ltea_precoder_svd(const ltea_precoding_config *config, bool constant_modulus,
                              const ltea_cf32 *channel, size_t n_channel, ltea_cf32 *precoders,
                              size_t n_precoders)
{
    ltea_precoding_config shape;
    LTEA_TRY(ltea_precoding_read_config(config, &shape));
    LTEA_REQUIRE_SIGNAL(channel, n_channel, channel_length(&shape));
    LTEA_REQUIRE_OUTPUT(precoders, n_precoders, precoders_length(&shape));
    const size_t group_width = shape.n_subcarriers / shape.n_groups;
    const size_t size = shape.n_tx * shape.n_layers;
    LTEA_REQUIRE(precoders != channel || shape.n_groups == 1 || size <= group_width,
                 "precoders overlaps channel; groups of %zu subcarriers cannot work in place",
                 group_width);
    for (size_t group = 0; group < shape.n_groups; group++) {
        double complex gram[MAX_GRAM_VALUES];
        sum_gram(&shape, channel + group * group_width, group_width, gram);
        LTEA_TRY(
            ltea_dominant_eigenvectors(shape.n_tx, shape.n_layers, gram, precoders + group * size));
    }
    for (size_t i = 0; constant_modulus && i < precoders_length(&shape); i++) {
        precoders[i] =
            cf_from_complex(cexp(I * carg(cf_to_complex(precoders[i]))) / sqrt((double)size));
    }
    return LTEA_OK;
}

/*
 * Returns the rate in bits that water filling reaches with a total power of 1. The gains are the
 * modes' SNRs at unit power, in falling order. A mode gets the power water_level - 1 / gain, and so
 * carries log2(water_level * gain). Modes are added for as long as that power is positive.
 */
static double water_filled_rate(const double *gains, size_t n_modes)
{
    double water_level = 0;
    double inverse_gains = 0;
    size_t n_used = 0;
    while (n_used < n_modes && gains[n_used] > 0 &&
           (n_used == 0 || 1 / gains[n_used] < water_level)) {
        inverse_gains += 1 / gains[n_used++];
        water_level = (1 + inverse_gains) / (double)n_used;
    }
    double rate = 0;
    for (size_t mode = 0; mode < n_used; mode++) {
        rate += log2(water_level * gains[mode]);
    }
    return rate;
}

ltea_status ltea_mimo_capacity(const ltea_precoding_config *config, bool water_filling,
                               const ltea_cf32 *channel, size_t n_channel, double *capacity)
{
    ltea_precoding_config shape;
    LTEA_TRY(ltea_precoding_read_config(config, &shape));
    LTEA_REQUIRE_SIGNAL(channel, n_channel, channel_length(&shape));
    LTEA_REQUIRE(shape.noise_variance > 0, "noise_variance is 0, so the capacity has no bound");
    LTEA_REQUIRE_POINTER(capacity);
    const size_t n_modes = LTEA_MIN(shape.n_rx, shape.n_tx);
    double sum = 0;
    for (size_t subcarrier = 0; subcarrier < shape.n_subcarriers; subcarrier++) {
        double complex vectors[MAX_GRAM_VALUES];
        double gains[LTEA_MAX_TX];
        LTEA_TRY(ltea_subcarrier_svd(&shape, channel, subcarrier, gains, vectors));
        for (size_t mode = 0; mode < n_modes; mode++) {
            gains[mode] *= gains[mode] / shape.noise_variance;
            sum += water_filling ? 0 : log2(1 + gains[mode] / shape.n_tx);
        }
        sum += water_filling ? water_filled_rate(gains, n_modes) : 0;
    }
    *capacity = sum / (double)shape.n_subcarriers;
    return LTEA_OK;
}
