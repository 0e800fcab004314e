/* Each port's SNR and mean delay from its fitted taps, and the test of whether it was sent. */
#include "base/scalar.h"
#include "dsp/gamma.h"
#include "dsp/linalg.h"
#include "dsp/vector.h"
#include "srs/comb.h"

/* See free_dimensions(). */
#define NOISE_PATH_EXCESS 2.0
enum {
    MAX_NOISE_PATHS = 4
};

/* The power of b' R^-1 z, for one row and one tap. */
static double matched_power(const tap_system *system, size_t row, size_t t)
{
    const double re = system->matched[2 * row][t];
    const double im = system->matched[2 * row + 1][t];
    return re * re + im * im;
}

/* That power over its expectation, summed over the rows. */
static double whitened_power(const tap_system *system, size_t t)
{
    double sum = 0;
    for (size_t row = 0; row < system->n_snapshots / 2; row++) {
        sum += matched_power(system, row, t);
    }
    return system->expected[t] > 0 ? sum / system->expected[t] : 0;
}

/* Leaves one row's fitted channel of a port, without its cyclic shift, in the pursuit's `fft_out`.
 */
static void synthesise(comb_workspace *work, const srs_comb *comb, size_t port, size_t row)
{
    pursuit *const paths = &work->paths;
    memset(paths->fft_in, 0, comb->n_points * sizeof *paths->fft_in);
    for (const comb_tap *own = comb->taps; own < comb->taps + comb->n_taps; own++) {
        if (own->owner == port) {
            paths->fft_in[(size_t)(own->delay + (ptrdiff_t)comb->n_points) % comb->n_points] =
                cf_scale(own->gains[work->antennas[row]], (float)work->scales[row]);
        }
    }
    ltea_fft_run(paths->forward[paths->grid], paths->fft_in, paths->fft_out);
}

/*
 * The energy of an LMMSE estimate falls short of the channel's by its error. That is made up by its
 * inner product with the residual, which is the noise variance times v |b' R^-1 z|^2 for each tap.
 */
static void measure_port(comb_workspace *work, srs_comb *comb, size_t port)
{
    const tap_system *const system = work->system;
    const size_t n_rows = work->paths.n_inputs;
    const ltea_cf32 *const fitted = work->paths.fft_out;
    comb_port *const own = &comb->ports[port];
    for (size_t row = 0; row < n_rows; row++) {
        synthesise(work, comb, port, row);
        double energy = ltea_vector()->energy(fitted, comb->length);
        for (size_t t = 0; t < comb->n_taps; t++) {
            energy += comb->taps[t].owner == port ? system->noise_variance * system->variances[t] *
                                                        matched_power(system, row, t)
                                                  : 0;
        }
        const double noise =
            comb->noise[work->antennas[row]] * work->scales[row] * work->scales[row];
        const ltea_cf32 lag = ltea_vector()->dot(fitted + 1, fitted, comb->length - 1);
        own->snr += energy / (noise * (double)(comb->length * n_rows));
        own->lag_product += cf_to_complex(lag) / noise;
    }
}

/*
 * The dimensions in which the noise counts as measured, after `order` paths. A path that is only
 * noise takes more than its one dimension's share, since its delay was chosen to take the most. The
 * excess was fitted to the false alarms on 12 and 24 elements, where it matters.
 */
static double free_dimensions(const comb_workspace *work, size_t order)
{
    const double excess = NOISE_PATH_EXCESS / sqrt((double)work->paths.n_inputs);
    const double n_left = (double)(work->paths.n_subcarriers - order);
    const size_t n_doubtful = order - LTEA_CLAMP(work->n_certain, 1, order);
    return fmax(n_left - excess * (double)LTEA_MIN(n_doubtful, (size_t)MAX_NOISE_PATHS),
                n_left / 4);
}

/*
 * The evidence for a path at one tap, from a system in which that tap is left out. On each
 * antenna, the energy of the whitened matched filter over the residual is an F ratio, and
 * n ln(1 + ratio) turns it into a unit exponential, whatever that antenna's noise. So without a
 * signal the sum has a gamma distribution: the false-alarm rate is constant (CFAR). The residual is
 * that of whichever number of paths gives the most evidence.
 */
static double evidence_at(const comb_workspace *work, size_t t)
{
    const tap_system *const system = work->system;
    const pursuit *const paths = &work->paths;
    if (work->known_noise != NULL) {
        return whitened_power(system, t);
    }
    double residuals[LTEA_MAX_RX];
    memcpy(residuals, work->residuals, sizeof residuals);
    double most = 0;
    for (size_t order = work->n_paths; order > 0; order--) {
        double product = 1;
        for (size_t row = 0; row < paths->n_inputs; row++) {
            product *= 1 + system->noise_variance * matched_power(system, row, t) /
                               (system->expected[t] * residuals[row]);
            residuals[row] += cf_power(paths->found[order - 1].coordinates[row]);
        }
        most = fmax(most, free_dimensions(work, order) * log(product));
    }
    return most;
}

/* Returns a port's tap with the strongest whitened matched filter, or n_taps if it has none. */
static size_t strongest_tap(const tap_system *system, const srs_comb *comb, size_t port)
{
    size_t strongest = comb->n_taps;
    double most = 0;
    for (size_t t = 0; t < comb->n_taps; t++) {
        if (comb->taps[t].owner == port && whitened_power(system, t) > most) {
            most = whitened_power(system, t);
            strongest = t;
        }
    }
    return strongest;
}

/* Noise has had a chance at each delay of the window, so the union bound multiplies by those. */
static double significance_of(const comb_workspace *work, const srs_comb *comb, size_t port)
{
    const size_t strongest = strongest_tap(work->system, comb, port);
    if (strongest == comb->n_taps) {
        return 0;
    }
    const double of_tap =
        ltea_gamma_significance(evidence_at(work, strongest), work->paths.n_inputs);
    return fmax(of_tap - log((double)comb->ports[port].n_window_points), 0);
}

static void solve_without(tap_system *system, const srs_comb *comb, size_t port)
{
    double variances[MAX_COMB_TAPS];
    memcpy(variances, system->variances, comb->n_taps * sizeof *variances);
    for (size_t t = 0; t < comb->n_taps; t++) {
        system->variances[t] = comb->taps[t].owner == port ? 0 : variances[t];
    }
    ltea_tap_system()->solve(system);
    memcpy(system->variances, variances, comb->n_taps * sizeof *variances);
}

/*
 * A test without all of a port's taps takes a new solution of the system. One without a single tap
 * follows from the present solution by the matrix inversion lemma. It is weaker, as the port's
 * other taps count as interference, but for a strong port it is enough.
 */
static void test_ports(comb_workspace *work, srs_comb *comb)
{
    tap_system *const system = work->system;
    for (size_t t = 0; t < comb->n_taps; t++) {
        system->expected[t] *= 1 - system->variances[t] * system->expected[t];
    }
    for (size_t port = 0; port < comb->n_ports; port++) {
        comb->ports[port].significance = significance_of(work, comb, port);
    }
    /* By the Chernoff bound, this detects a user whatever its other ports show. */
    const double enough = 2 * (work->threshold + LTEA_SRS_MAX_SYMBOLS * LTEA_SRS_MAX_PORTS);
    for (size_t port = 0; port < comb->n_ports; port++) {
        if (comb->ports[port].significance < enough) {
            solve_without(system, comb, port);
            comb->ports[port].significance = significance_of(work, comb, port);
        }
    }
}

void ltea_srs_measure(comb_workspace *work, srs_comb *comb)
{
    for (size_t port = 0; port < comb->n_ports; port++) {
        measure_port(work, comb, port);
    }
    test_ports(work, comb);
}
