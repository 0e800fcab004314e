/*
 * The search works in the logarithm of the odds of an error (the logit), where waterfalls and
 * fading slopes are both nearly straight.
 *
 * 1. Short runs bracket the target and bisect the bracket, which gives a first crossing and slope.
 * 2. Five full points are run around that crossing, a few standard errors apart: far enough to show
 *    the slope, and close enough that the curve's bend stays below the noise, however long the run.
 * 3. A logistic regression through them gives the SNR, and Fieller's theorem its interval.
 *
 * The fit never uses a point of step 1. Those were kept or passed over for their errors, which
 * would bias it; and as they are never extended, a resumed search takes the same path.
 */
#include "sim/search.h"

#include <math.h>

#define FIRST_STEP_DB 2.0
#define WIDEST_SPACING_DB 8.0
/* Rough points lie on multiples of the first, and full ones on odd multiples of half the second. */
#define ROUGH_GRID_DB 0.01
#define FINE_GRID_DB 0.002
/* The bisection ends when the logit falls by at most this much across the bracket. */
#define BRACKET_FALL 2.0
/*
 * From one full point to the next, the logit should fall by this many of its standard errors, but
 * by no more than MOST_FALL, beyond which a fading curve's bend shows.
 */
#define FALL_IN_ERRORS 2.5
#define MOST_FALL 0.7
/* Added to each point's errors and successes, as in Firth's fit, which keeps the slope finite. */
#define PRIOR_BLOCKS 0.2

enum {
    MOST_STEPS = 30,
    FIT_POINTS = 5,
    MOST_FITS = 10,
    MIN_ROUGH_DROPS = 5
};

typedef struct search {
    double target;
    point_runner run;
    void *context;
} search;

typedef struct bracket {
    struct point below, above; /* In SNR. */
} bracket;

static double logit(double rate)
{
    return log(rate / (1 - rate));
}

static double rate_of(double log_odds)
{
    return 1 / (1 + exp(-log_odds));
}

/* Half a drop is added to the errors and to the successes, which keeps it finite. */
static double logit_of(const struct point *point)
{
    const double n_drops = (double)point->n_drops;
    return logit((point_bler(point) * n_drops + 0.5) / (n_drops + 1));
}

static double round_to(double value, double grid)
{
    return round(value / grid) * grid + 0.0; /* Never -0. */
}

/* ---- The bracket ---------------------------------------------------------------------------- */

/* A sixteenth of a full point shows the slope well enough, and a quarter the crossing. */
bool is_rough_point_done(const struct point *point, double target, double share)
{
    if (point->n_drops < MIN_ROUGH_DROPS || share < 1.0 / 16) {
        return false;
    }
    const interval range = point_interval(point);
    return share >= 0.25 || range.low > target || range.high < target;
}

static struct point run_roughly(const search *self, double snr_db)
{
    return self->run(self->context, round_to(snr_db, ROUGH_GRID_DB), true);
}

static bool fails(const search *self, const struct point *point)
{
    return point_bler(point) >= self->target;
}

/* Moves both ends on until the target lies between them. */
static bool enclose(const search *self, bracket *ends)
{
    for (int step = 0; step < MOST_STEPS; step++) {
        if (!fails(self, &ends->below)) {
            ends->above = ends->below;
            ends->below = run_roughly(self, ends->above.snr_db - FIRST_STEP_DB);
        } else if (fails(self, &ends->above)) {
            ends->below = ends->above;
            ends->above = run_roughly(self, ends->below.snr_db + FIRST_STEP_DB);
        } else {
            return true;
        }
    }
    return false;
}

static double width_of(const bracket *ends)
{
    return ends->above.snr_db - ends->below.snr_db;
}

static double fall_of(const bracket *ends)
{
    return logit_of(&ends->below) - logit_of(&ends->above);
}

static void bisect(const search *self, bracket *ends)
{
    while (fall_of(ends) > BRACKET_FALL && width_of(ends) > 2.5 * ROUGH_GRID_DB) {
        const struct point middle = run_roughly(self, ends->below.snr_db + width_of(ends) / 2);
        *(fails(self, &middle) ? &ends->below : &ends->above) = middle;
    }
}

/* ---- The fit -------------------------------------------------------------------------------- */

/* The logit is level + slope * x, where x counts the spacings from the middle point. */
typedef struct line_fit {
    double level, slope;
    double level_variance, covariance, slope_variance;
    double quantile; /* Student's, for the drops behind these variances. */
} line_fit;

static double position_of(size_t index)
{
    return (double)index - (FIT_POINTS - 1) / 2.0;
}

/* A step of Newton's method for the likelihood. The variances are those of independent blocks. */
static void refine_fit(const struct point *points, line_fit *fit)
{
    double information[3] = {0, 0, 0}; /* The sums of the weights times 1, x and x^2. */
    double score[2] = {0, 0};
    for (size_t i = 0; i < FIT_POINTS; i++) {
        const double x = position_of(i);
        const double rate = rate_of(fit->level + fit->slope * x);
        const double n_blocks = (double)points[i].total.blocks + 2 * PRIOR_BLOCKS;
        const double excess = (double)points[i].total.errors + PRIOR_BLOCKS - n_blocks * rate;
        const double weight = n_blocks * rate * (1 - rate);
        information[0] += weight;
        information[1] += weight * x;
        information[2] += weight * x * x;
        score[0] += excess;
        score[1] += excess * x;
    }
    const double determinant = information[0] * information[2] - information[1] * information[1];
    fit->level_variance = information[2] / determinant;
    fit->covariance = -information[1] / determinant;
    fit->slope_variance = information[0] / determinant;
    const double level_step = fit->level_variance * score[0] + fit->covariance * score[1];
    const double slope_step = fit->covariance * score[0] + fit->slope_variance * score[1];
    const double damping = fmax(fabs(level_step) + fabs(slope_step), 1);
    fit->level += level_step / damping;
    fit->slope += slope_step / damping;
}

/*
 * The blocks of a drop share their fading. So the variances are scaled by the dispersion: the
 * scatter of the drops about the line, over that of independent blocks (a quasi-binomial fit).
 */
static line_fit fit_line(const struct point *points, double target)
{
    line_fit fit = {.level = logit(target)};
    for (int step = 0; step < 50; step++) {
        refine_fit(points, &fit);
    }
    double scatter = 0;
    double independent_scatter = 0;
    double n_drops = 0;
    for (size_t i = 0; i < FIT_POINTS; i++) {
        const double rate = rate_of(fit.level + fit.slope * position_of(i));
        scatter += scatter_about(&points[i].errors, rate);
        independent_scatter += (double)points[i].total.blocks * rate * (1 - rate);
        n_drops += (double)points[i].n_drops;
    }
    const double dispersion = scatter / independent_scatter * n_drops / (n_drops - 2);
    fit.level_variance *= dispersion;
    fit.covariance *= dispersion;
    fit.slope_variance *= dispersion;
    fit.quantile = student_quantile(n_drops - 2);
    return fit;
}

/* Fieller's interval is bounded only then. */
static bool falls_significantly(const line_fit *fit)
{
    return -fit->slope > fit->quantile * sqrt(fit->slope_variance);
}

/* Fieller's interval: every x whose fitted logit is not significantly off the target's. */
static interval fieller_interval(const line_fit *fit, double target)
{
    const double offset = fit->level - logit(target);
    const double t_squared = fit->quantile * fit->quantile;
    const double a = fit->slope * fit->slope - t_squared * fit->slope_variance;
    const double b = offset * fit->slope - t_squared * fit->covariance;
    const double c = offset * offset - t_squared * fit->level_variance;
    const double root = sqrt(fmax(b * b - a * c, 0));
    return (interval){(-b - root) / a, (-b + root) / a};
}

/* The standard error that a point like this one has in the logit, were it at the target. */
static double logit_error(const struct point *point, double target)
{
    const double rate = point_bler(point);
    const double n_blocks = (double)point->total.blocks;
    const double n_drops = (double)point->n_drops;
    const double dispersion =
        rate > 0 && rate < 1 && n_drops > 1
            ? scatter_about(&point->errors, rate) / (n_blocks * rate * (1 - rate))
            : n_blocks / n_drops;
    return sqrt(dispersion / (n_blocks * target * (1 - target)));
}

/* Halves or doubles the spacing until the fall is about as wanted, and follows the crossing. */
static crossing fit_crossing(const search *self, double centre_db, double spacing_db,
                             double wanted_fall)
{
    crossing result = {.found = true};
    bool was_spread = false;
    for (int attempt = 0; attempt < MOST_FITS; attempt++) {
        struct point points[FIT_POINTS];
        for (size_t i = 0; i < FIT_POINTS; i++) {
            points[i] = self->run(self->context, centre_db + position_of(i) * spacing_db, false);
        }
        const line_fit fit = fit_line(points, self->target);
        const double x = (logit(self->target) - fit.level) / fit.slope;
        if (falls_significantly(&fit)) {
            const interval range = fieller_interval(&fit, self->target);
            result = (crossing){
                true,
                centre_db + x * spacing_db,
                {centre_db + range.low * spacing_db, centre_db + range.high * spacing_db},
                true};
        } else if (!result.is_bounded) {
            result.snr_db = centre_db;
            result.range = (interval){points[0].snr_db, points[FIT_POINTS - 1].snr_db};
        }
        if (!falls_significantly(&fit) || -fit.slope < wanted_fall / 2) {
            if (2 * spacing_db > WIDEST_SPACING_DB) {
                break;
            }
            spacing_db *= 2;
            was_spread = true;
        } else if (fabs(x) > 1.5) {
            centre_db += fmin(fmax(round(x), 1 - FIT_POINTS), FIT_POINTS - 1) * spacing_db;
        } else if (-fit.slope > 1.6 * wanted_fall && !was_spread &&
                   spacing_db > 1.5 * FINE_GRID_DB) {
            spacing_db = round_to(spacing_db / 2, FINE_GRID_DB);
        } else {
            break;
        }
    }
    return result;
}

crossing find_crossing(double target, double start_db, point_runner run, void *context)
{
    const search self = {target, run, context};
    bracket ends = {.below = run_roughly(&self, start_db)};
    ends.above = run_roughly(&self, start_db + FIRST_STEP_DB);
    if (!enclose(&self, &ends)) {
        return (crossing){.snr_db = ends.below.snr_db};
    }
    bisect(&self, &ends);
    /* Noise can make the ends look level. Points that are too close are spread later. */
    const double db_per_logit = width_of(&ends) / fmax(fall_of(&ends), BRACKET_FALL / 4);
    const double share = (logit_of(&ends.below) - logit(target)) / fmax(fall_of(&ends), 1e-3);
    const double guess_db = ends.below.snr_db + fmin(fmax(share, 0), 1) * width_of(&ends);
    const double centre_db = round_to(guess_db, ROUGH_GRID_DB) + FINE_GRID_DB / 2;
    const struct point middle = run(context, centre_db, false);
    const double fall = fmin(FALL_IN_ERRORS * logit_error(&middle, target), MOST_FALL);
    /* An even multiple of the grid, so that halving it keeps three of the points. */
    const double spacing_db = round_to(fall * db_per_logit, 2 * FINE_GRID_DB);
    return fit_crossing(&self, centre_db, fmax(spacing_db, FINE_GRID_DB), fall);
}
