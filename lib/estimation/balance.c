#include "estimation/balance.h"

#include "base/scalar.h"

/* Two slots of equal noise exceed this log-likelihood ratio once in 45,000 subframes. */
#define SLOT_THRESHOLD 9.0
/*
 * Below these values of log_spread(), weighting would gain less than 0.2 dB for slots and 0.05 dB
 * for antennas, so it is not done however significant the difference is.
 */
#define SLOT_SPREAD 0.025
#define ANTENNA_SPREAD 0.005

/* The logarithm of the arithmetic over the geometric mean: 0 if all variances are equal. */
static double log_spread(const double *variances, size_t count)
{
    double sum = 0;
    double log_sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += variances[i];
        log_sum += log(variances[i]);
    }
    return log(sum / (double)count) - log_sum / (double)count;
}

static bool slots_differ(const double *slots, double degrees_of_freedom)
{
    if (slots[0] == 0 || slots[1] == 0) {
        return true;
    }
    return log_spread(slots, LTEA_SLOTS) >
           LTEA_MAX(SLOT_THRESHOLD / (LTEA_SLOTS * degrees_of_freedom), SLOT_SPREAD);
}

/*
 * For equal antennas the log-likelihood ratio has a gamma distribution of shape (count - 1) / 2.
 * The threshold follows its 99.7% point for 2 to 8 antennas.
 */
static bool antennas_differ(const double *variances, size_t count, double degrees_of_freedom)
{
    if (count < 2) {
        return false;
    }
    const double shape = (double)(count - 1) / 2;
    const double threshold = shape + 2.75 * sqrt(shape) + 2;
    return log_spread(variances, count) >
           LTEA_MAX(threshold / ((double)count * degrees_of_freedom), ANTENNA_SPREAD);
}

void ltea_balance_inputs(const double *noise, size_t n_rx, double degrees_of_freedom, bool by_slot,
                         double *precisions)
{
    /* An antenna's level is that of its quieter slot, if the two differ. */
    double levels[LTEA_MAX_RX];
    double live_levels[LTEA_MAX_RX];
    bool is_split[LTEA_MAX_RX];
    size_t n_live = 0;
    double sum = 0;
    for (size_t rx = 0; rx < n_rx; rx++) {
        const double *const slots = noise + rx * LTEA_SLOTS;
        const double least = LTEA_MIN(slots[0], slots[1]);
        is_split[rx] = by_slot && slots_differ(slots, degrees_of_freedom);
        levels[rx] = !is_split[rx] ? (slots[0] + slots[1]) / 2
                     : least > 0   ? least
                                   : slots[0] + slots[1];
        if (levels[rx] > 0) {
            live_levels[n_live++] = levels[rx];
            sum += levels[rx];
        }
    }
    const bool differ = antennas_differ(live_levels, n_live, LTEA_SLOTS * degrees_of_freedom);
    for (size_t input = 0; input < n_rx * LTEA_SLOTS; input++) {
        const size_t rx = input / LTEA_SLOTS;
        if (levels[rx] == 0 || (is_split[rx] && noise[input] == 0)) {
            precisions[input] = 0;
            continue;
        }
        const double level = differ ? levels[rx] : sum / (double)n_live;
        precisions[input] = (is_split[rx] ? levels[rx] / noise[input] : 1) / level;
    }
}
