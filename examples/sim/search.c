#include "sim/search.h"

#include <math.h>

#define FIRST_STEP_DB 2.0
#define MOST_STEPS 30
/* A curve is taken as straight over this much, and halved further only if an end has no errors. */
#define BRACKET_DB 1.0
#define FINEST_DB 0.125

typedef struct bracket {
    struct point below, above; /* In SNR. */
} bracket;

static bool fails(const struct point *point, double target)
{
    return point_bler(point) >= target;
}

/* In the logarithm of the odds, where waterfalls and fading slopes are both nearly straight. */
static double log_odds(double rate, const struct point *point)
{
    const double least = 0.5 / (double)point->total.blocks;
    const double inside = fmin(fmax(rate, least), 1 - least);
    return log(inside / (1 - inside));
}

static crossing interpolate(const bracket *ends, double target)
{
    const double width_db = ends->above.snr_db - ends->below.snr_db;
    const double high = log_odds(point_bler(&ends->below), &ends->below);
    const double fall = fmax(high - log_odds(point_bler(&ends->above), &ends->above), 1e-3);
    const double share = fmin(fmax((high - log(target / (1 - target))) / fall, 0), 1);
    const interval below = point_interval(&ends->below);
    const interval above = point_interval(&ends->above);
    const double spread =
        (1 - share) * (log_odds(below.high, &ends->below) - log_odds(below.low, &ends->below)) +
        share * (log_odds(above.high, &ends->above) - log_odds(above.low, &ends->above));
    const double snr_db = ends->below.snr_db + share * width_db;
    const double doubt_db = width_db * spread / 2 / fall;
    return (crossing){true, snr_db, {snr_db - doubt_db, snr_db + doubt_db}};
}

/* Moves both ends on until the target lies between them. */
static bool enclose(bracket *ends, double target, bool roughly, point_runner run, void *context)
{
    const double step_db = ends->above.snr_db - ends->below.snr_db;
    for (int step = 0; step < MOST_STEPS; step++) {
        if (!fails(&ends->below, target)) {
            ends->above = ends->below;
            ends->below = run(context, ends->above.snr_db - step_db, roughly);
        } else if (fails(&ends->above, target)) {
            ends->below = ends->above;
            ends->above = run(context, ends->below.snr_db + step_db, roughly);
        } else {
            return true;
        }
    }
    return false;
}

static bool is_too_wide(const bracket *ends)
{
    const double width_db = ends->above.snr_db - ends->below.snr_db;
    const bool steep = ends->above.total.errors == 0 || point_bler(&ends->below) == 1;
    return width_db > (steep ? FINEST_DB : BRACKET_DB) + 1e-6;
}

crossing find_crossing(double target, double start_db, point_runner run, void *context)
{
    bracket ends = {.below = run(context, start_db, true)};
    ends.above = run(context, start_db + FIRST_STEP_DB, true);
    bool found = enclose(&ends, target, true, run, context);
    while (found && is_too_wide(&ends)) {
        const struct point middle = run(context, (ends.below.snr_db + ends.above.snr_db) / 2, true);
        *(fails(&middle, target) ? &ends.below : &ends.above) = middle;
    }
    if (found) {
        ends.below = run(context, ends.below.snr_db, false);
        ends.above = run(context, ends.above.snr_db, false);
        found = enclose(&ends, target, false, run, context);
    }
    return found ? interpolate(&ends, target) : (crossing){.snr_db = ends.below.snr_db};
}
