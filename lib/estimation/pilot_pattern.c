/* Finds how the layers' pilots differ. */
#include "core/check.h"
#include "core/vector.h"
#include "estimation/estimator.h"

#define TOLERANCE 1e-4F

static bool repeats(const ltea_cf32 *pilots, size_t width, pilot_pattern *pattern)
{
    for (size_t row = 0; row < pattern->n_layers * LTEA_SLOTS; row++) {
        const ltea_cf32 *const own = pilots + row * width;
        const ltea_cf32 *const first = pilots + row % LTEA_SLOTS * width;
        ltea_cf32 *const ratios = pattern->ratios[row / LTEA_SLOTS][row % LTEA_SLOTS];
        ltea_vector()->multiply_conj(own, first, ratios, pattern->period);
        for (size_t comb = 0; row >= LTEA_SLOTS && comb < pattern->period; comb++) {
            for (size_t k = comb; k < width; k += pattern->period) {
                if (cf_power(cf_sub(own[k], cf_mul(first[k], ratios[comb]))) > TOLERANCE) {
                    return false;
                }
            }
        }
    }
    return true;
}

static bool is_orthogonal(const pilot_pattern *pattern)
{
    for (size_t row = LTEA_SLOTS; row < pattern->n_layers * LTEA_SLOTS; row++) {
        const size_t slot = row % LTEA_SLOTS;
        for (size_t other = 0; other < row / LTEA_SLOTS; other++) {
            if (cf_power(ltea_vector()->dot(pattern->ratios[row / LTEA_SLOTS][slot],
                                            pattern->ratios[other][slot], pattern->period)) >
                TOLERANCE) {
                return false;
            }
        }
    }
    return true;
}

ltea_status ltea_pilot_pattern(const ltea_pilot_layout *layout, const ltea_cf32 *pilots,
                               pilot_pattern *pattern)
{
    const size_t width = layout->n_subcarriers;
    const size_t n_pilots = layout->n_layers * LTEA_SLOTS * width;
    const double power = ltea_vector()->energy(pilots, n_pilots) / (double)n_pilots;
    LTEA_REQUIRE(fabs(power - 1) < 0.01, "pilots have mean power %g; each must have magnitude 1",
                 power);
    pattern->n_layers = layout->n_layers;
    for (pattern->period = layout->n_layers; pattern->period <= MAX_COMBS; pattern->period++) {
        if (width % pattern->period == 0 && repeats(pilots, width, pattern) &&
            is_orthogonal(pattern)) {
            return LTEA_OK;
        }
    }
    ltea_set_error("pilots of the layers must be different cyclic shifts of one sequence, all a "
                   "multiple of 3 twelfths apart or all a multiple of 4");
    return LTEA_ERROR_ARGUMENT;
}
