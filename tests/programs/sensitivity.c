#include "programs/sensitivity.h"

double expect_point(const char *scenario, const curve_point *point)
{
    const double least = point->n_lost / point->growth;
    const double most = point->n_lost * point->growth;
    EXPECT_THAT(most - point->n_lost >= 8, "%s: too few blocks", point->options);
    const char *const csv = SHELL_OK("ltea-sim %s %s --snr %g --blocks %u --csv -", scenario,
                                     point->options, point->snr_db, point->n_blocks);
    const double n_lost = csv_value(csv, "block_errors", 0);
    EXPECT(csv_value(csv, "blocks", 0) == point->n_blocks);
    EXPECT_THAT(n_lost >= least && n_lost <= most, "%s %s: %g blocks lost at %g dB, not %u",
                scenario, point->options, n_lost, point->snr_db, point->n_lost);
    return n_lost;
}

/* Allows four standard deviations of the count, and 0.1 dB for the manual's rounding and error. */
void expect_figure(const char *scenario, const curve_point *point, double bler)
{
    const double expected = bler * point->n_blocks;
    EXPECT_NEAR(expect_point(scenario, point), expected,
                4 * sqrt(expected * (1 - bler)) + expected * (cbrt(point->growth) - 1));
}
