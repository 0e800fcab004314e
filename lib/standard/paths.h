/* A power delay profile (PDP), as the fading channel generates it and the estimators assume it. */
#ifndef LTEA_STANDARD_PATHS_H
#define LTEA_STANDARD_PATHS_H

#include <lteaphy/core.h>

typedef struct path_list {
    size_t n_paths;
    double delays_ns[LTEA_MAX_PATHS];
    double powers[LTEA_MAX_PATHS]; /* The mean powers are linear, and sum to 1. */
} path_list;

/* Checks and normalises a host's profile. */
ltea_status ltea_paths_read(const double *delays_ns, const double *powers_db, size_t n_paths,
                            path_list *paths);

/* Returns the channel's frequency correlation E[h(k + lag) conj(h(k))], `lag` in subcarriers. */
double _Complex ltea_paths_correlation(const path_list *paths, double lag);

/*
 * Gives the eigenvectors (column-major) and eigenvalues (largest first) of the channel's covariance
 * over up to LTEA_MAX_ORDER adjacent subcarriers: its Karhunen-Loeve basis. Each path's delay is
 * taken as uniform over `spread_ns` around its nominal value.
 */
ltea_status ltea_paths_modes(const path_list *paths, double spread_ns, size_t n_subcarriers,
                             double _Complex *vectors, double *values);

#endif
