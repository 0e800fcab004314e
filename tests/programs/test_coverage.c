/* That the 95% intervals of ltea-sim hold the truth 95% of the time, on drops of a known law. */
#include "sim/blocks.h"
#include "sim/search.h"

/* After those, as Check has a macro named fail. */
#include "support/test.h"

/* The promise is 93 to 97%. With this many trials, 95% is four standard deviations from both. */
enum {
    N_TRIALS = 2000
};

static void expect_coverage(unsigned n_held)
{
    EXPECT_THAT(n_held >= 0.93 * N_TRIALS && n_held <= 0.97 * N_TRIALS, "%u of %d intervals held",
                n_held, N_TRIALS);
}

static bool holds(interval range, double truth)
{
    return range.low <= truth && truth <= range.high;
}

static double uniform(void)
{
    float value = 0;
    OK(ltea_random_uniform(test_random, &value, 1));
    return value;
}

/* The power gain of Rayleigh branches that are combined by MRC, with a mean of 1. */
static double fading_gain(unsigned n_branches)
{
    double sum = 0;
    for (unsigned i = 0; i < n_branches; i++) {
        sum -= log(1 - uniform());
    }
    return sum / n_branches;
}

/* An adapted link delivers Shannon's rate, up to a peak, in a fade that lasts for the drop. */
TEST_EACH(the_interval_of_throughput_covers_the_truth, 12)
{
    const double snr = from_db((const double[]){-5, 8, 14}[RUN % 3]);
    const unsigned n_drops = (const unsigned[]){3, 6, 20, 60}[RUN / 3];
    const double peak = 5;
    const double step = 1e-3;
    double truth = 0;
    for (unsigned i = 0; i < 20000; i++) {
        const double gain = (i + 0.5) * step;
        truth += fmin(log2(1 + snr * gain), peak) * 4 * gain * exp(-2 * gain) * step;
    }
    unsigned n_held = 0;
    for (unsigned trial = 0; trial < N_TRIALS; trial++) {
        struct point point = {.n_drops = 0};
        while (point.n_drops < n_drops) {
            struct counts drop = {.blocks = 192, .sums[SUBFRAMES] = 192};
            drop.sums[BITS_DELIVERED] = 192 * fmin(log2(1 + snr * fading_gain(2)), peak);
            point_add(&point, &drop);
        }
        n_held += holds(delivery_interval(&point, peak), truth);
    }
    /* Three drops are often all at the peak. That shows no variance, so it must err wide. */
    if (n_drops == 3 && truth > 0.8 * peak) {
        EXPECT(n_held >= 0.93 * N_TRIALS && n_held <= 0.99 * N_TRIALS);
    } else {
        expect_coverage(n_held);
    }
}

/* As in a cell, whose rates have no peak. */
TEST_EACH(the_interval_of_a_mean_covers_the_truth, 3)
{
    const unsigned n_drops = (const unsigned[]){2, 5, 20}[RUN];
    unsigned n_held = 0;
    for (unsigned trial = 0; trial < N_TRIALS; trial++) {
        double sum = 0;
        double sum_of_squares = 0;
        for (unsigned drop = 0; drop < n_drops; drop++) {
            const double value = fading_gain(4);
            sum += value;
            sum_of_squares += value * value;
        }
        n_held += holds(mean_interval(sum, sum_of_squares, n_drops), 1);
    }
    expect_coverage(n_held);
    EXPECT(isnan(mean_interval(3, 9, 1).low));
}

/* A block is lost if its SNR is below 0 dB: by Rayleigh fading, or by a normal spread in dB. */
typedef struct model {
    double target;
    unsigned n_drops, drop_blocks;
    unsigned n_alike; /* The blocks of a drop that share one fate. */
    double spread_db; /* 0 for fading. */
} model;

typedef struct model_run {
    const model *link;
    struct point points[100]; /* A full point is run once, as in ltea-sim. */
    size_t n_points;
} model_run;

static double exact_bler(const model *link, double snr_db)
{
    return link->spread_db > 0 ? q_function(snr_db / link->spread_db)
                               : 1 - exp(-pow(10, -snr_db / 10));
}

static struct point run_model(void *context, double snr_db, bool roughly)
{
    model_run *const self = context;
    const model *const link = self->link;
    for (size_t i = 0; i < self->n_points; i++) {
        if (fabs(self->points[i].snr_db - snr_db) < 1e-9) {
            return self->points[i];
        }
    }
    const double bler = exact_bler(link, snr_db);
    struct point point = {.snr_db = snr_db};
    while (point.n_drops < link->n_drops &&
           !(roughly &&
             is_rough_point_done(&point, link->target, (double)point.n_drops / link->n_drops))) {
        struct counts drop = {.blocks = link->drop_blocks};
        const bool is_faded = uniform() < bler;
        for (unsigned i = 0; i < link->drop_blocks; i++) {
            drop.errors += i < link->n_alike ? is_faded : uniform() < bler;
        }
        point_add(&point, &drop);
    }
    EXPECT(self->n_points < COUNT(self->points));
    return self->points[self->n_points++] = point;
}

TEST_EACH(the_range_of_a_search_covers_the_truth, 6)
{
    SKIP_IF_QUICK();
    static const model links[] = {{0.1, 300, 1, 1, 0}, {0.1, 300, 1, 1, 0.1}, {0.3, 10, 8, 4, 0},
                                  {0.1, 60, 4, 2, 2},  {0.3, 20, 6, 6, 0},    {0.1, 40, 6, 6, 0}};
    const model *const link = &links[RUN];
    double truth_db = -10;
    while (exact_bler(link, truth_db) > link->target) {
        truth_db += 1e-4;
    }
    model_run *const run = BUFFER(model_run, 1);
    run->link = link;
    unsigned n_held = 0;
    for (unsigned trial = 0; trial < N_TRIALS; trial++) {
        run->n_points = 0;
        const crossing found = find_crossing(link->target, 4 * uniform() - 2, run_model, run);
        n_held += found.found && holds(found.range, truth_db);
    }
    expect_coverage(n_held);
}
