/* A power delay profile, as the channel makes it and the estimators assume it. */
#ifndef LTEA_STANDARD_PATHS_H
#define LTEA_STANDARD_PATHS_H

#include <lteaphy/core.h>

typedef struct path_list {
    size_t n_paths;
    double delays_ns[LTEA_MAX_PATHS];
    double powers[LTEA_MAX_PATHS]; /* Linear; they sum to 1. */
} path_list;

/* Checks and normalises a host's profile. */
ltea_status ltea_paths_read(const double *delays_ns, const double *powers_db, size_t n_paths,
                            path_list *paths);

/* E[h(k + lag) conj(h(k))] for subcarriers `lag` apart. */
double _Complex ltea_paths_correlation(const path_list *paths, double lag);

/* The eigenvectors and eigenvalues across adjacent subcarriers, each path smeared over a span. */
ltea_status ltea_paths_modes(const path_list *paths, double spread_ns, size_t n_subcarriers,
                             double _Complex *vectors, double *values);

#endif
