/* The totals of one point, and the uncertainty of its error rate. */
#ifndef LTEA_SIM_STATISTICS_H
#define LTEA_SIM_STATISTICS_H

#include "sim/experiment.h"

struct point {
    double snr_db;
    uint64_t n_drops;
    struct counts total;
    /* Sums over the drops, for the variance between them. */
    double errors_squared, errors_by_blocks, blocks_squared;
};

typedef struct interval {
    double low, high;
} interval;

void point_add(struct point *point, const struct counts *drop_counts);
double point_bler(const struct point *point);

/* The 95% confidence interval of the block error rate. */
interval point_interval(const struct point *point);

#endif
