/* What the precoding functions share. */
#ifndef LTEA_PRECODING_SHAPE_H
#define LTEA_PRECODING_SHAPE_H

#include "dsp/linalg.h"

#include <lteaphy/precoding.h>

enum {
    SQUARE = LTEA_MAX_TX * LTEA_MAX_TX
};

ltea_status ltea_precoding_shape(const ltea_precoding_config *config, ltea_precoding_config *shape);
ltea_status ltea_check_rank(unsigned n_tx, unsigned n_layers);

/*
 * Makes a precoder of the strongest eigenvectors of a Hermitian matrix, which it overwrites. Each
 * starts with a real entry, so that similar matrices give similar precoders.
 */
ltea_status ltea_strongest_modes(size_t n_tx, size_t n_layers, double complex *matrix,
                                 ltea_cf32 *precoder);

/* The singular values and right singular vectors of one subcarrier's channel. */
ltea_status ltea_subcarrier_svd(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                                size_t subcarrier, double *values, double complex *vectors);

static inline size_t channel_length(const ltea_precoding_config *shape)
{
    return shape->n_rx * shape->n_tx * shape->n_subcarriers;
}

static inline size_t precoders_length(const ltea_precoding_config *shape)
{
    return shape->n_groups * shape->n_tx * shape->n_layers;
}

#endif
