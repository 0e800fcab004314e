/* Finds the paths of all ports of a comb, and each antenna's noise. */
#include "base/scalar.h"
#include "dsp/vector.h"
#include "estimation/balance.h"
#include "srs/comb.h"

enum {
    MAX_SEARCHES = 3,
    /* The paths for each further port that are tried even if none of them is significant alone. */
    TRIAL_PATHS = 6
};

/* A search is repeated if the ratio of two antennas' weights has moved by more than this. */
#define WEIGHT_TOLERANCE 1.1
/* The pursuit's rounding leaves about this share of the power, which is not an antenna's noise. */
#define ROUNDING_SHARE 1e-4
/*
 * A path is certain if it lowers the description length by this share of -ln(false_alarm). It was
 * fitted to the false alarms on 12 elements, where noise most often passes for several paths.
 */
#define CERTAINTY_SHARE 0.4
/* An antenna with less power than this counts as silent. */
#define LEAST_POWER 1e-30

static double path_energy(const pursuit *paths, size_t path)
{
    double energy = 0;
    for (size_t row = 0; row < paths->n_inputs; row++) {
        energy += cf_power(paths->found[path].coordinates[row]);
    }
    return energy / (double)paths->n_inputs;
}

/*
 * The pursuit stops at the first path that does not stand out of the rest. Among many users of
 * equal power none does, as the others count as noise. So it is taken further, and the number of
 * paths is chosen by minimum description length (MDL): the Gaussian likelihood, with a variance for
 * each path and one for the noise, less the cost of naming each path's delay. `known_noise` is 0 if
 * the noise is to be fitted too.
 */
static void choose_order(comb_workspace *work, size_t n_ports, double known_noise)
{
    pursuit *const paths = &work->paths;
    const size_t n_significant = paths->n_found;
    const double length = (double)paths->n_subcarriers;
    const double n_rows = (double)paths->n_inputs;
    ltea_pursuit_extend(paths, LTEA_MIN(TRIAL_PATHS * (n_ports - 1), 3 * paths->n_subcarriers / 4));
    work->n_paths = n_significant;
    work->n_certain = 0;
    double least = INFINITY;
    double least_certain = n_rows * length; /* The cost of no paths, as the mean power is 1. */
    double residual = length;
    double paths_cost = 0;
    for (size_t order = 1; order <= paths->n_found; order++) {
        const double energy = path_energy(paths, order - 1);
        const double n_left = length - (double)order;
        residual -= energy;
        const double measured = LTEA_MAX(residual / n_left, MIN_NOISE_VARIANCE);
        const double noise = known_noise > 0 ? known_noise : measured;
        paths_cost += n_rows * (log(LTEA_MAX(energy, noise)) + 1) + log(1 + length);
        const double cost = paths_cost + n_rows * n_left * (log(noise) + measured / noise);
        if (order >= n_significant && cost < least) {
            least = cost;
            work->n_paths = order;
        }
        const double margin = CERTAINTY_SHARE * work->threshold * (double)order;
        if (cost + margin < least_certain) {
            least_certain = cost + margin;
            work->n_certain = order;
        }
    }
}

/* Searches with these relative weights, and sets the scales, the paths and the residuals. */
static void search_weighted(comb_workspace *work, const ltea_cf32 *received, const srs_comb *comb,
                            const double *powers, const double *weights)
{
    pursuit *const paths = &work->paths;
    const size_t length = comb->length;
    double mean = 0;
    for (size_t row = 0; row < paths->n_inputs; row++) {
        mean += powers[row] * weights[row] / (double)paths->n_inputs;
    }
    for (size_t row = 0; row < paths->n_inputs; row++) {
        work->scales[row] = sqrt(weights[row] / mean);
        ltea_vector()->scale(received + work->antennas[row] * length, (float)work->scales[row],
                             work->observed + row * length, length);
    }
    ltea_pursuit_search_circle(paths, work->observed, length, work->whole_circle);
    /* A known noise is the inverse of the weights, so it is the same in all scaled rows. */
    const double known = work->known_noise != NULL ? LTEA_MAX(1 / mean, MIN_NOISE_VARIANCE) : 0;
    choose_order(work, comb->n_ports, known);
    const double n_free = (double)(length - work->n_paths);
    for (size_t row = 0; row < paths->n_inputs; row++) {
        double residual = powers[row] * weights[row] / mean * (double)length;
        for (size_t path = 0; path < work->n_paths; path++) {
            residual -= cf_power(paths->found[path].coordinates[row]);
        }
        work->residuals[row] =
            known > 0 ? known * n_free : LTEA_MAX(residual, MIN_NOISE_VARIANCE * n_free);
    }
}

/* A row's noise variance in the received scale, after adding `margin` to the scaled one. */
static double row_noise(const comb_workspace *work, size_t row, double margin)
{
    const double n_free = (double)(work->paths.n_subcarriers - work->n_paths);
    return (work->residuals[row] / n_free + margin) / (work->scales[row] * work->scales[row]);
}

/* Gives each row the inverse of its noise. Rows that do not differ significantly get the same. */
static void weigh_rows(const comb_workspace *work, double *weights)
{
    const size_t n_rows = work->paths.n_inputs;
    const double n_free = (double)(work->paths.n_subcarriers - work->n_paths);
    /* The balance takes two slots of each antenna, so each gets half of the one symbol. */
    double noise[MAX_INPUTS];
    double precisions[MAX_INPUTS];
    for (size_t input = 0; input < LTEA_SLOTS * n_rows; input++) {
        noise[input] = row_noise(work, input / LTEA_SLOTS, ROUNDING_SHARE);
    }
    ltea_balance_inputs(noise, n_rows, n_free / LTEA_SLOTS, false, precisions);
    for (size_t row = 0; row < n_rows; row++) {
        weights[row] = precisions[LTEA_SLOTS * row];
    }
}

static bool weights_have_moved(const double *before, const double *after, size_t n_rows)
{
    for (size_t row = 0; row < n_rows; row++) {
        for (size_t other = 0; other < n_rows; other++) {
            if (after[row] * before[other] > WEIGHT_TOLERANCE * after[other] * before[row]) {
                return true;
            }
        }
    }
    return false;
}

/* Antennas that have equal weights share the mean of their variances, which scatters less. */
static void report_noise(const comb_workspace *work, const double *weights, srs_comb *comb)
{
    const size_t n_rows = work->paths.n_inputs;
    bool are_equal = true;
    double mean = 0;
    for (size_t row = 0; row < n_rows; row++) {
        are_equal = are_equal && weights[row] == weights[0];
        mean += row_noise(work, row, 0) / (double)n_rows;
    }
    for (size_t row = 0; row < n_rows; row++) {
        comb->noise[work->antennas[row]] = are_equal ? mean : row_noise(work, row, 0);
    }
}

bool ltea_srs_search(comb_workspace *work, const ltea_cf32 *received, size_t n_rx, srs_comb *comb)
{
    const size_t length = comb->length;
    double powers[LTEA_MAX_RX] = {0};
    double weights[LTEA_MAX_RX] = {0};
    size_t n_rows = 0;
    for (size_t rx = 0; rx < n_rx; rx++) {
        const double power = ltea_vector()->energy(received + rx * length, length) / (double)length;
        comb->noise[rx] = 0;
        if (power > LEAST_POWER) {
            work->antennas[n_rows] = rx;
            powers[n_rows] = power;
            weights[n_rows++] = work->known_noise != NULL ? 1 / (double)work->known_noise[rx] : 1;
        }
    }
    if (n_rows == 0) {
        return false;
    }
    work->paths.n_inputs = n_rows;
    double measured[LTEA_MAX_RX] = {0};
    for (size_t search = 1;; search++) {
        search_weighted(work, received, comb, powers, weights);
        if (work->known_noise != NULL) {
            report_noise(work, weights, comb);
            return true;
        }
        weigh_rows(work, measured);
        if (search == MAX_SEARCHES || !weights_have_moved(weights, measured, n_rows)) {
            break;
        }
        memcpy(weights, measured, sizeof weights);
    }
    report_noise(work, measured, comb);
    return true;
}
