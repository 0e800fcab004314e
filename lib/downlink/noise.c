#include "downlink/noise.h"

#include "base/scalar.h"
#include "estimation/pursuit.h"

/* Two estimates differ if their logarithms are so many standard deviations apart. */
#define SIGNIFICANT_DEVIATIONS 3.5
/* A port is foreign only if it also has this many times the noise of the quietest. */
#define FOREIGN_RATIO 3.0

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

/* Marks an antenna's foreign ports and sets their noise. Returns the noise of the others. */
static noise_estimate measure_antenna(crs_noise *self, const crs_pilots *pilots, size_t rx,
                                      const double *left, size_t n_free)
{
    noise_estimate ports[LTEA_MAX_PORTS];
    noise_estimate quietest = {INFINITY, 1};
    for (size_t port = 0; port < pilots->frame.cell.n_ports; port++) {
        const double n_samples = (double)(rows_of_port(pilots, port) * n_free);
        const double least = MIN_NOISE_VARIANCE * pilots->powers[rx];
        ports[port] = (noise_estimate){LTEA_MAX(left[port] / n_samples, least), n_samples};
        quietest = ports[port].variance < quietest.variance ? ports[port] : quietest;
    }
    noise_estimate antenna = {0, 0};
    for (size_t port = 0; port < pilots->frame.cell.n_ports; port++) {
        self->of_link[rx][port] = ports[port].variance;
        self->is_foreign[rx][port] = ports[port].variance > FOREIGN_RATIO * quietest.variance &&
                                     differ(ports[port], quietest);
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
