#include "downlink/noise.h"

#include "base/scalar.h"
#include "estimation/pursuit.h"

/* Two estimates differ if their logarithms are so many standard deviations apart. */
#define SIGNIFICANT_DEVIATIONS 3.5
/* A port is foreign only if it also has this many times the noise of the quietest. */
#define FOREIGN_RATIO 3.0
/* The square of the largest EVM that TS 36.104 allows, 17.5%, doubled for the estimate's spread. */
#define MAX_EVM_SHARE 0.06

void ltea_crs_noise_reset(crs_noise *self, const crs_pilots *pilots)
{
    *self = (crs_noise){.is_equal = true};
    for (size_t rx = 0; rx < pilots->n_rx; rx++) {
        self->n_live += pilots->powers[rx] > 0;
        for (size_t port = 0; port < LTEA_MAX_PORTS; port++) {
            self->of_link[rx][port] = pilots->powers[rx] > 0;
        }
    }
}

/* The mean power of n complex Gaussian samples, whose logarithm has a variance of 1 / n. */
typedef struct noise_estimate {
    double variance, n_samples;
} noise_estimate;

static bool differ(noise_estimate a, noise_estimate b)
{
    return fabs(log(a.variance / b.variance)) >
           SIGNIFICANT_DEVIATIONS * sqrt(1 / a.n_samples + 1 / b.n_samples);
}

static noise_estimate pool(noise_estimate a, noise_estimate b)
{
    const double n_samples = a.n_samples + b.n_samples;
    return (noise_estimate){(a.variance * a.n_samples + b.variance * b.n_samples) / n_samples,
                            n_samples};
}

/* The share of a port's received power that is noise. */
static double noise_share(const crs_pilots *pilots, size_t rx, size_t port, double variance)
{
    return variance * (double)(rows_of_port(pilots, port) * pilots->width) /
           (pilots->energies[rx][port] + variance);
}

/*
 * The cell's own EVM fades with each port, and so also makes one noisier than another. But it is a
 * small and equal share of each, and it is on the data too.
 */
static bool is_own_error(double share, double share_of_quietest)
{
    return share < LTEA_MIN(MAX_EVM_SHARE, FOREIGN_RATIO * share_of_quietest);
}

/* Marks an antenna's foreign ports and sets their noise. Returns the noise of the others. */
static noise_estimate measure_antenna(crs_noise *self, const crs_pilots *pilots, size_t rx,
                                      const double *left, size_t n_free)
{
    noise_estimate ports[LTEA_MAX_PORTS];
    double shares[LTEA_MAX_PORTS];
    size_t quietest = 0;
    for (size_t port = 0; port < pilots->frame.cell.n_ports; port++) {
        const double n_samples = (double)(rows_of_port(pilots, port) * n_free);
        const double least = MIN_NOISE_VARIANCE * pilots->powers[rx];
        ports[port] = (noise_estimate){LTEA_MAX(left[port] / n_samples, least), n_samples};
        shares[port] = noise_share(pilots, rx, port, ports[port].variance);
        quietest = ports[port].variance < ports[quietest].variance ? port : quietest;
    }
    noise_estimate antenna = {0, 0};
    for (size_t port = 0; port < pilots->frame.cell.n_ports; port++) {
        self->of_link[rx][port] = ports[port].variance;
        self->is_foreign[rx][port] =
            ports[port].variance > FOREIGN_RATIO * ports[quietest].variance &&
            differ(ports[port], ports[quietest]) && !is_own_error(shares[port], shares[quietest]);
        antenna = self->is_foreign[rx][port] ? antenna : pool(antenna, ports[port]);
    }
    return antenna;
}

void ltea_crs_noise_measure(crs_noise *self, const crs_pilots *pilots, link_values left,
                            size_t n_free)
{
    noise_estimate antennas[LTEA_MAX_RX];
    noise_estimate all = {0, 0};
    self->is_equal = true;
    for (size_t rx = 0; rx < pilots->n_rx; rx++) {
        if (pilots->powers[rx] > 0) {
            antennas[rx] = measure_antenna(self, pilots, rx, left[rx], n_free);
            self->is_equal = self->is_equal && (all.n_samples == 0 || !differ(antennas[rx], all));
            all = pool(all, antennas[rx]);
        }
    }
    for (size_t rx = 0; rx < pilots->n_rx; rx++) {
        for (size_t port = 0; pilots->powers[rx] > 0 && port < pilots->frame.cell.n_ports; port++) {
            if (!self->is_foreign[rx][port]) {
                self->of_link[rx][port] = self->is_equal ? all.variance : antennas[rx].variance;
            }
        }
    }
}
