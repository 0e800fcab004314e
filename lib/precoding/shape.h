/*
 * What the files of the precoding module share: the checks of a config, and the decompositions from
 * which precoders are made.
 */
#ifndef LTEA_PRECODING_SHAPE_H
#define LTEA_PRECODING_SHAPE_H

#include "dsp/linalg.h"

#include <lteaphy/precoding.h>

enum {
    MAX_GRAM_VALUES = LTEA_MAX_TX * LTEA_MAX_TX /* In an n_tx x n_tx matrix, such as H^H H. */
};

/* Checks a host's config, and copies it with the defaults of any fields that it lacks. */
ltea_status ltea_precoding_read_config(const ltea_precoding_config *config,
                                       ltea_precoding_config *shape);
ltea_status ltea_check_rank(unsigned n_tx, unsigned n_layers);

/*
 * Makes a precoder of total power 1 from the n_layers dominant eigenvectors of a column-major
 * Hermitian matrix, which it overwrites. An eigenvector's phase is arbitrary, so each is turned to
 * start with a real entry; similar matrices then give similar precoders.
 */
ltea_status ltea_dominant_eigenvectors(size_t n_tx, size_t n_layers, double complex *matrix,
                                       ltea_cf32 *precoder);

/*
 * Gives the singular value decomposition (SVD) of one subcarrier's channel: the singular values,
 * largest first, and the right singular vectors, one after another.
 */
ltea_status ltea_subcarrier_svd(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                                size_t subcarrier, double *values, double complex *vectors);

/* As ltea_rank_select(), if a layer carries at most `max_rate` bits per resource element. */
ltea_status ltea_rank_select_within(const ltea_precoding_config *config, ltea_codebook codebook,
                                    double max_rate, const ltea_cf32 *channel, size_t n_channel,
                                    unsigned *indices, size_t n_indices, unsigned *n_layers);

static inline size_t channel_length(const ltea_precoding_config *shape)
{
    return shape->n_rx * shape->n_tx * shape->n_subcarriers;
}

static inline size_t precoders_length(const ltea_precoding_config *shape)
{
    return shape->n_groups * shape->n_tx * shape->n_layers;
}

#endif
