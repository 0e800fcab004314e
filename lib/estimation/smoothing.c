/* From least-squares estimates to each layer's mean and slope over the subframe. */
#include "dsp/vector.h"
#include "estimation/estimator.h"
#include "standard/carrier.h"

/*
 * Each antenna's SNR over the mean of all. Antennas with the same noise are taken to have the same
 * SNR too, as their differences are then mostly fading.
 */
static void compare_antennas(const ltea_estimator *self, const source *from, double *shares)
{
    const pursuit *const paths = &self->paths;
    const size_t n_rx = self->config.n_rx;
    bool are_equal = true;
    for (size_t rx = 0; rx < n_rx; rx++) {
        are_equal = are_equal && antenna_scale(self, rx) == antenna_scale(self, 0);
        shares[rx] = 1;
    }
    if (are_equal) {
        return;
    }
    const double per_antenna = (double)(from->series.end - from->series.first) / (double)n_rx;
    const double noise = paths->noise_variance / ltea_pursuit_live_share(paths);
    double excess[LTEA_MAX_RX] = {0};
    double total = 1e-30;
    for (size_t path = 0; path < paths->n_found; path++) {
        total += from->snr[path];
        for (size_t s = from->series.first; s < from->series.end; s++) {
            excess[s % paths->n_inputs / LTEA_SLOTS] +=
                cf_power(paths->found[path].coordinates[s]) / noise - 1;
        }
    }
    for (size_t rx = 0; rx < n_rx; rx++) {
        shares[rx] = LTEA_MAX(excess[rx], 0) / per_antenna / total;
    }
}

/* Rebuilds the parts from the paths alone, each with its own Wiener gain. */
static void smooth_by_paths(ltea_estimator *self, source *from)
{
    pursuit *const paths = &self->paths;
    const series_range series = from->series;
    const size_t width = self->layout.n_subcarriers;
    const bool hopping = self->layout.hopping;
    const double correlation = hopping ? 0 : ltea_motion_correlation(from->motion.doppler_hz);
    const double part_noise = (hopping ? 1 : 0.5) * paths->noise_variance / (double)width;

    double shares[LTEA_MAX_RX];
    compare_antennas(self, from, shares);
    from->errors[0] = from->errors[1] = 0;
    for (size_t path = 0; path < paths->n_found; path++) {
        ltea_cf32 *const values = paths->found[path].coordinates;
        for (size_t s = series.first; !hopping && s < series.end; s += LTEA_SLOTS) {
            ltea_motion_decompose(from->motion.rotation, &values[s], &values[s + 1], 1);
        }
        for (size_t part = 0; part < 2; part++) {
            const double snr = from->snr[path] * (part == 0 ? 1 + correlation : 1 - correlation);
            from->errors[part] += snr / (1 + snr) * part_noise;
            for (size_t rx = 0; rx < self->config.n_rx; rx++) {
                const float gain = (float)(shares[rx] * snr / (1 + shares[rx] * snr));
                for (size_t s = series.first + rx * LTEA_SLOTS + part; s < series.end;
                     s += paths->n_inputs) {
                    values[s] = cf_scale(values[s], gain);
                }
            }
        }
    }
    for (size_t s = series.first; s < series.end; s++) {
        ltea_pursuit_synthesise(paths, s, self->parts + s * width);
    }
}

/* Returns the share of the noise that is left. */
static double filter_series(ltea_estimator *self, const source *from, size_t series)
{
    const size_t width = self->layout.n_subcarriers;
    const size_t input = series % self->paths.n_inputs;
    const ltea_cf32 *const ratios =
        self->pattern.ratios[series / self->paths.n_inputs][input % LTEA_SLOTS];
    ltea_cf32 *const out = self->parts + series * width;
    for (size_t k = 0; k < width; k++) {
        out[k] = cf_mul_conj(self->observed[input * width + k], ratios[k % self->pattern.period]);
    }
    const double share =
        self->layout.n_layers > 1
            ? ltea_pursuit_window(&self->paths, prefix_ns(self->config.cyclic_prefix), out)
            : 1;
    if (self->wiener == NULL) {
        return share;
    }
    memcpy(self->scratch, out, width * sizeof *out);
    return ltea_wiener_apply(self->wiener, (float)from->power / self->paths.noise_variance,
                             self->scratch, out, width);
}

static void smooth_by_fixed_filter(ltea_estimator *self, source *from)
{
    const size_t width = self->layout.n_subcarriers;
    double error = 0;
    for (size_t s = from->series.first; s < from->series.end; s++) {
        error = self->paths.noise_variance * filter_series(self, from, s);
    }
    for (size_t s = from->series.first; !self->layout.hopping && s < from->series.end;
         s += LTEA_SLOTS) {
        ltea_motion_decompose(from->motion.rotation, self->parts + s * width,
                              self->parts + (s + 1) * width, width);
    }
    from->errors[0] = from->errors[1] = self->layout.hopping ? error : error / 2;
}

void ltea_smooth(ltea_estimator *self, source *from)
{
    if (self->config.method == LTEA_ESTIMATION_ADAPTIVE) {
        smooth_by_paths(self, from);
    } else {
        smooth_by_fixed_filter(self, from);
    }
}
