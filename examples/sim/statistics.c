#include "sim/statistics.h"

#include "sim/blocks.h"

#include <math.h>

#define NORMAL_QUANTILE 1.959964

static void moments_add(struct moments *moments, double part, double whole)
{
    moments->part_squared += part * part;
    moments->part_by_whole += part * whole;
    moments->whole_squared += whole * whole;
}

void point_add(struct point *point, const struct counts *drop_counts)
{
    point->n_drops++;
    point->total.blocks += drop_counts->blocks;
    point->total.errors += drop_counts->errors;
    for (size_t i = 0; i < MAX_SUMS; i++) {
        point->total.sums[i] += drop_counts->sums[i];
    }
    moments_add(&point->errors, (double)drop_counts->errors, (double)drop_counts->blocks);
    moments_add(&point->delivery, drop_counts->sums[BITS_DELIVERED], drop_counts->sums[SUBFRAMES]);
}

double point_bler(const struct point *point)
{
    return ratio((double)point->total.errors, (double)point->total.blocks);
}

double scatter_about(const struct moments *moments, double rate)
{
    return fmax(moments->part_squared - 2 * rate * moments->part_by_whole +
                    rate * rate * moments->whole_squared,
                0);
}

/* Its expansion in 1 / degrees, with the last term set to fit one degree; within 1.4%. */
double student_quantile(double degrees)
{
    const double inverse = 1 / degrees;
    return NORMAL_QUANTILE +
           inverse * (2.3723 + inverse * (2.8225 + inverse * (2.5558 + inverse * 3.0)));
}

/* The variance of a ratio of two totals, judged from the differences between the drops. */
static double ratio_variance(const struct moments *moments, double rate, double whole,
                             double n_drops)
{
    return scatter_about(moments, rate) * n_drops / (n_drops - 1) / (whole * whole);
}

/* Wilson's score interval. */
static interval wilson_interval(double share, double n_trials)
{
    const double pull = NORMAL_QUANTILE * NORMAL_QUANTILE / n_trials;
    const double centre = (share + pull / 2) / (1 + pull);
    const double half_width = sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull);
    return (interval){share > 0 ? centre - half_width : 0, share < 1 ? centre + half_width : 1};
}

/*
 * Blocks within a drop share their fading, so they count for fewer independent trials: as many as
 * would give the variance seen between the drops (Kish's effective sample size), less for the doubt
 * about that variance, but at least one for each drop.
 */
static double effective_trials(double share, double variance, double n_drops)
{
    const double widening = student_quantile(n_drops - 1) / NORMAL_QUANTILE;
    return fmax(share * (1 - share) / variance / (widening * widening), n_drops);
}

interval point_interval(const struct point *point)
{
    const double n_drops = (double)point->n_drops;
    const double n_blocks = (double)point->total.blocks;
    const double rate = point_bler(point);
    if (point->n_drops == 0) {
        return (interval){0, 1};
    }
    if (point->n_drops == 1 || rate == 0 || rate == 1) {
        return wilson_interval(rate, n_drops);
    }
    const double variance =
        fmax(ratio_variance(&point->errors, rate, n_blocks, n_drops), rate * (1 - rate) / n_blocks);
    return wilson_interval(rate, effective_trials(rate, variance, n_drops));
}

/*
 * Wilson's interval for the share of the peak. Unlike Student's, it leans away from the nearer
 * bound, as the drops do. It takes the variance to grow in proportion to the distance from that
 * bound, but in fading it grows faster: a few good drops carry most of a small share, a few deep
 * fades make most of the loss near the peak, and a sample that missed them looks too steady. So the
 * far side is stretched by the half-width over that distance, in full near zero and by a third near
 * the peak. These weights come from resampling the drops of adapted and HARQ links. Without them,
 * the interval held only 90% of the time at either end.
 */
interval delivery_interval(const struct point *point, double peak)
{
    if (isnan(point->delivery.part_squared)) {
        return (interval){NAN, NAN};
    }
    const double n_drops = (double)point->n_drops;
    const double n_subframes = point->total.sums[SUBFRAMES];
    const double rate = point->total.sums[BITS_DELIVERED] / n_subframes;
    peak = fmax(peak, rate);
    const double share = ratio(rate, peak);
    interval range = wilson_interval(share, n_drops);
    /* Drops that are all alike, but for rounding, say nothing about the variance. */
    if (scatter_about(&point->delivery, rate) > 1e-12 * point->delivery.part_squared &&
        point->n_drops > 1) {
        const double variance =
            ratio_variance(&point->delivery, rate, n_subframes, n_drops) / (peak * peak);
        const double half_width = student_quantile(n_drops - 1) * sqrt(variance);
        const double upward = 1 + ratio(fmax(1 - 2 * share, 0) * half_width, share);
        const double downward = 1 + ratio(fmax(2 * share - 1, 0) * half_width, 1 - share) / 3;
        const interval plain = wilson_interval(share, effective_trials(share, variance, n_drops));
        range.low = fmax(share - (share - plain.low) * downward, range.low);
        range.high = fmin(share + (plain.high - share) * upward, range.high);
    }
    return (interval){range.low * peak, range.high * peak};
}

/* A score interval with a variance in proportion to the mean: Wilson's, with no upper bound. */
interval mean_interval(double sum, double sum_of_squares, uint64_t n_values)
{
    if (n_values < 2) {
        return (interval){NAN, NAN};
    }
    const double count = (double)n_values;
    const double mean = sum / count;
    const struct moments moments = {sum_of_squares, sum, count};
    const double half_width =
        student_quantile(count - 1) * sqrt(ratio_variance(&moments, mean, count, count));
    const double shift = ratio(half_width * half_width, 2 * mean);
    return (interval){mean + shift - hypot(half_width, shift),
                      mean + shift + hypot(half_width, shift)};
}
