#include "sim/statistics.h"

#include <math.h>

#define NORMAL_QUANTILE 1.959964

void point_add(struct point *point, const struct counts *drop_counts)
{
    const double blocks = (double)drop_counts->blocks;
    const double errors = (double)drop_counts->errors;
    point->n_drops++;
    point->total.blocks += drop_counts->blocks;
    point->total.errors += drop_counts->errors;
    for (size_t i = 0; i < MAX_SUMS; i++) {
        point->total.sums[i] += drop_counts->sums[i];
    }
    point->errors_squared += errors * errors;
    point->errors_by_blocks += errors * blocks;
    point->blocks_squared += blocks * blocks;
}

double point_bler(const struct point *point)
{
    return point->total.blocks > 0 ? (double)point->total.errors / (double)point->total.blocks : 0;
}

/* Student's 97.5% point, by its expansion in 1 / degrees; within 1% from 3 degrees up. */
static double student_quantile(double degrees)
{
    const double inverse = 1 / degrees;
    return NORMAL_QUANTILE +
           inverse * (2.3723 + inverse * (2.8225 + inverse * (2.5558 + inverse * 3.0)));
}

/*
 * Blocks within a drop share their fading, so they count for fewer independent trials: as many as
 * would give the variance seen between the drops, but at least one for each drop.
 */
static double effective_trials(const struct point *point)
{
    const double n_drops = (double)point->n_drops;
    const double n_blocks = (double)point->total.blocks;
    const double rate = point_bler(point);
    if (point->n_drops < 2 || rate == 0 || rate == 1) {
        return n_drops;
    }
    const double scatter = point->errors_squared - 2 * rate * point->errors_by_blocks +
                           rate * rate * point->blocks_squared;
    const double variance = fmax(scatter, 0) * n_drops / (n_drops - 1) / (n_blocks * n_blocks);
    const double widening = student_quantile(n_drops - 1) / NORMAL_QUANTILE;
    const double trials = fmin(rate * (1 - rate) / (variance + 1e-300), n_blocks);
    return fmax(trials / (widening * widening), n_drops);
}

/* Wilson's score interval. */
interval point_interval(const struct point *point)
{
    if (point->n_drops == 0) {
        return (interval){0, 1};
    }
    const double rate = point_bler(point);
    const double pull = NORMAL_QUANTILE * NORMAL_QUANTILE / effective_trials(point);
    const double centre = (rate + pull / 2) / (1 + pull);
    const double half_width = sqrt(pull * rate * (1 - rate) + pull * pull / 4) / (1 + pull);
    return (interval){rate > 0 ? centre - half_width : 0, rate < 1 ? centre + half_width : 1};
}
