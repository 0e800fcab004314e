/* The totals of one point, and the 95% confidence intervals that follow from them. */
#ifndef LTEA_SIM_STATISTICS_H
#define LTEA_SIM_STATISTICS_H

#include "sim/experiment.h"

/* Sums over the drops, from which the variance of a ratio such as errors / blocks follows. */
struct moments {
    double part_squared, part_by_whole, whole_squared;
};

struct point {
    double snr_db;
    uint64_t n_drops;
    struct counts total;
    struct moments errors;   /* Of block errors in blocks. */
    struct moments delivery; /* Of bits delivered in subframes; only data channels count these. */
};

typedef struct interval {
    double low, high;
} interval;

void point_add(struct point *point, const struct counts *drop_counts);
double point_bler(const struct point *point);

/* The sum over the drops of (part - rate * whole)^2. */
double scatter_about(const struct moments *moments, double rate);

/* The 97.5% point of Student's t distribution. */
double student_quantile(double degrees);

/* Of the block error rate. */
interval point_interval(const struct point *point);

/* Of the bits delivered per subframe, which cannot exceed `peak`. NaN without the moments. */
interval delivery_interval(const struct point *point, double peak);

/* Of the mean of values that are never negative and have no known peak. NaN for one value. */
interval mean_interval(double sum, double sum_of_squares, uint64_t n_values);

#endif
