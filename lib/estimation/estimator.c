/* The channel estimator: least squares, then one of the smoothers, then interpolation in time. */
#include "core/carrier.h"
#include "core/memory.h"
#include "core/structs.h"
#include "core/vector.h"
#include "estimation/motion.h"
#include "estimation/wiener.h"

#include <lteaphy/estimation.h>

struct ltea_estimator {
    ltea_estimator_config config;
    pursuit paths;
    wiener_filter *wiener;
    ltea_cf32 *scratch;

    /* The latest estimate, scaled so that the received pilots have power 1. */
    ltea_pilot_layout layout;
    double pilot_power;
    ltea_cf32 *parts;    /* [rx][mean, slope][subcarrier]; with hopping, [rx][slot][subcarrier]. */
    double errors[2];    /* The mean squared error of each part. */
    double signal_power; /* The sum over the paths. */
    float snr[MAX_FOUND];
    motion motion;
};

static const ltea_estimator_config default_config = {
    .max_subcarriers = LTEA_MAX_SUBCARRIERS,
    .n_rx = 1,
    .timing_margin_ns = 2600,
};

static const ltea_pilot_layout default_layout = {.n_subcarriers = LTEA_PRB_SUBCARRIERS};

ltea_status ltea_estimator_config_init(ltea_estimator_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

ltea_status ltea_pilot_layout_init(ltea_pilot_layout *layout, size_t size)
{
    return LTEA_STRUCT_INIT(layout, size, default_layout);
}

ltea_status ltea_channel_report_init(ltea_channel_report *report, size_t size)
{
    static const ltea_channel_report empty;
    return LTEA_STRUCT_INIT(report, size, empty);
}

static ltea_status design_wiener(ltea_estimator *self)
{
    const ltea_estimator_config *const config = &self->config;
    ltea_status status = LTEA_OK;
    self->wiener = ltea_allocate(1, sizeof *self->wiener, &status);
    LTEA_TRY(status);
    path_list profile = {1, {(self->paths.earliest_ns + self->paths.latest_ns) / 2}, {1}};
    if (config->n_paths == 0) {
        return ltea_wiener_design(self->wiener, &profile,
                                  self->paths.latest_ns - self->paths.earliest_ns);
    }
    LTEA_TRY(ltea_paths_read(config->delays_ns, config->powers_db, config->n_paths, &profile));
    return ltea_wiener_design(self->wiener, &profile, 0);
}

ltea_status ltea_estimator_create(const ltea_estimator_config *config, ltea_estimator **estimator)
{
    LTEA_STRUCT_READ(ltea_estimator_config, settings, config, default_config);
    LTEA_REQUIRE_POINTER(estimator);
    LTEA_REQUIRE_RANGE(settings.method, LTEA_ESTIMATION_ADAPTIVE, LTEA_ESTIMATION_WIENER);
    LTEA_REQUIRE_RANGE(settings.cyclic_prefix, LTEA_CP_NORMAL, LTEA_CP_EXTENDED);
    LTEA_REQUIRE_RANGE(settings.max_subcarriers, LTEA_PRB_SUBCARRIERS, LTEA_MAX_SUBCARRIERS);
    LTEA_REQUIRE_RANGE(settings.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(settings.fft_planning, LTEA_FFT_ESTIMATE, LTEA_FFT_MEASURE);
    LTEA_REQUIRE_RANGE(settings.timing_margin_ns, 0, 8000);
    const bool uses_wiener = settings.method == LTEA_ESTIMATION_WIENER;
    LTEA_REQUIRE(settings.n_paths == 0 || uses_wiener,
                 "n_paths is %zu, but only the Wiener method takes a profile", settings.n_paths);

    LTEA_NEW(ltea_estimator, self, status)
    self->config = settings;
    self->paths.earliest_ns = -settings.timing_margin_ns;
    self->paths.latest_ns = prefix_ns(settings.cyclic_prefix) + settings.timing_margin_ns;
    self->paths.n_series = settings.n_rx * LTEA_SLOTS;
    ltea_pursuit_prepare(&self->paths, settings.max_subcarriers, settings.fft_planning, &status);
    self->parts =
        ltea_allocate(self->paths.n_series * settings.max_subcarriers, sizeof(ltea_cf32), &status);
    self->scratch = ltea_allocate(settings.max_subcarriers, sizeof(ltea_cf32), &status);
    if (status == LTEA_OK && uses_wiener) {
        status = design_wiener(self);
    }
    if (status != LTEA_OK) {
        ltea_estimator_destroy(self);
        return status;
    }
    *estimator = self;
    return LTEA_OK;
}

void ltea_estimator_destroy(ltea_estimator *estimator)
{
    if (estimator != NULL) {
        ltea_pursuit_release(&estimator->paths);
        free(estimator->wiener);
        free(estimator->scratch);
        free(estimator->parts);
        free(estimator);
    }
}

static void least_squares(ltea_estimator *self, const ltea_cf32 *received, const ltea_cf32 *pilots)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const size_t per_antenna = LTEA_SLOTS * self->layout.n_subcarriers;
    const size_t total = self->config.n_rx * per_antenna;
    for (size_t first = 0; first < total; first += per_antenna) {
        vector->multiply_conj(received + first, pilots, self->parts + first, per_antenna);
    }
    const double power = vector->energy(self->parts, total) / (double)total;
    self->pilot_power = power > 1e-70 ? power : 0;
    vector->scale(self->parts, power > 1e-70 ? (float)(1 / sqrt(power)) : 0, self->parts, total);
}

/* Rebuilds the parts from the paths alone, each with its own Wiener gain. */
static void smooth_by_paths(ltea_estimator *self)
{
    pursuit *const paths = &self->paths;
    const size_t width = self->layout.n_subcarriers;
    const bool hopping = self->layout.hopping;
    const double correlation = hopping ? 0 : ltea_motion_correlation(self->motion.doppler_hz);
    const double part_noise = (hopping ? 1 : 0.5) * paths->noise_variance / (double)width;

    self->errors[0] = self->errors[1] = 0;
    for (size_t path = 0; path < paths->n_found; path++) {
        ltea_cf32 *const values = paths->found[path].coordinates;
        for (size_t s = 0; !hopping && s < paths->n_series; s += LTEA_SLOTS) {
            ltea_motion_decompose(self->motion.rotation, &values[s], &values[s + 1], 1);
        }
        for (size_t part = 0; part < 2; part++) {
            const double snr = self->snr[path] * (part == 0 ? 1 + correlation : 1 - correlation);
            const double gain = snr / (1 + snr);
            self->errors[part] += gain * part_noise;
            for (size_t s = part; s < paths->n_series; s += 2) {
                values[s] = cf_scale(values[s], (float)gain);
            }
        }
    }
    for (size_t s = 0; s < paths->n_series; s++) {
        ltea_pursuit_synthesise(paths, s, self->parts + s * width);
    }
}

static void smooth_by_fixed_filter(ltea_estimator *self)
{
    const size_t width = self->layout.n_subcarriers;
    const float noise = self->paths.noise_variance;
    double error = noise;
    for (size_t s = 0; self->wiener != NULL && s < self->paths.n_series; s++) {
        memcpy(self->scratch, self->parts + s * width, width * sizeof *self->scratch);
        error = noise * ltea_wiener_apply(self->wiener, (float)self->signal_power / noise,
                                          self->scratch, self->parts + s * width, width);
    }
    for (size_t s = 0; !self->layout.hopping && s < self->paths.n_series; s += LTEA_SLOTS) {
        ltea_motion_decompose(self->motion.rotation, self->parts + s * width,
                              self->parts + (s + 1) * width, width);
    }
    self->errors[0] = self->errors[1] = self->layout.hopping ? error : error / 2;
}

static double path_power(const ltea_estimator *self, size_t path)
{
    return (double)self->snr[path] * self->paths.noise_variance / self->layout.n_subcarriers;
}

static ltea_channel_report summarise(const ltea_estimator *self)
{
    double mean = 0;
    double mean_square = 0;
    for (size_t path = 0; self->signal_power > 0 && path < self->paths.n_found; path++) {
        const double delay = ltea_pursuit_delay_ns(&self->paths, path);
        mean += delay * path_power(self, path) / self->signal_power;
        mean_square += delay * delay * path_power(self, path) / self->signal_power;
    }
    return (ltea_channel_report){
        .signal_power = self->signal_power * self->pilot_power,
        .noise_variance = self->paths.noise_variance * self->pilot_power,
        .timing_offset_ns = mean,
        .delay_spread_ns = sqrt(LTEA_MAX(mean_square - mean * mean, 0)),
        .frequency_offset_hz = self->motion.rotation / (2 * M_PI * LTEA_SLOT_SECONDS),
    };
}

static ltea_status check_pilots(const ltea_cf32 *pilots, size_t n_pilots)
{
    const double power = ltea_vector()->energy(pilots, n_pilots) / (double)n_pilots;
    LTEA_REQUIRE(fabs(power - 1) < 0.01, "pilots have mean power %g; each must have magnitude 1",
                 power);
    return LTEA_OK;
}

ltea_status ltea_estimate_channel(ltea_estimator *estimator, const ltea_pilot_layout *layout,
                                  const ltea_cf32 *received, size_t n_received,
                                  const ltea_cf32 *pilots, size_t n_pilots,
                                  ltea_channel_report *report)
{
    LTEA_REQUIRE_POINTER(estimator);
    LTEA_STRUCT_READ(ltea_pilot_layout, given, layout, default_layout);
    LTEA_REQUIRE_RANGE(given.n_subcarriers, LTEA_PRB_SUBCARRIERS,
                       estimator->config.max_subcarriers);
    pursuit *const paths = &estimator->paths;
    LTEA_REQUIRE_SIGNAL(received, n_received, paths->n_series * given.n_subcarriers);
    LTEA_REQUIRE_INPUT(pilots, n_pilots, LTEA_SLOTS * given.n_subcarriers);
    LTEA_TRY(check_pilots(pilots, n_pilots));
    LTEA_REQUIRE_RESULT(report);

    estimator->layout = given;
    least_squares(estimator, received, pilots);
    ltea_pursuit_search(paths, estimator->parts, given.n_subcarriers);
    estimator->signal_power = 0;
    for (size_t path = 0; path < paths->n_found; path++) {
        estimator->snr[path] = ltea_pursuit_snr(paths, path);
        estimator->signal_power += path_power(estimator, path);
    }
    estimator->motion = given.hopping ? (motion){0, 0} : ltea_motion_measure(paths, estimator->snr);
    if (estimator->config.method == LTEA_ESTIMATION_ADAPTIVE) {
        smooth_by_paths(estimator);
    } else {
        smooth_by_fixed_filter(estimator);
    }
    const ltea_channel_report summary = summarise(estimator);
    LTEA_STRUCT_WRITE(report, summary);
    return LTEA_OK;
}

static ltea_status check_has_estimate(const ltea_estimator *estimator)
{
    LTEA_REQUIRE_POINTER(estimator);
    LTEA_REQUIRE(estimator->layout.n_subcarriers > 0,
                 "estimator holds no estimate; call ltea_estimate_channel() first");
    return LTEA_OK;
}

static time_weights weights_at(const ltea_estimator *self, double time, bool in_second_slot)
{
    if (self->layout.hopping) {
        return (time_weights){!in_second_slot, in_second_slot, 0};
    }
    if (self->config.method != LTEA_ESTIMATION_ADAPTIVE) {
        return (time_weights){1, 2 * time, 0};
    }
    return ltea_motion_weights(self->motion.doppler_hz, time);
}

ltea_status ltea_estimator_response(const ltea_estimator *estimator, unsigned symbol,
                                    ltea_cf32 *response, size_t n_response, float *error_variance)
{
    LTEA_TRY(check_has_estimate(estimator));
    const ltea_cyclic_prefix cyclic_prefix = estimator->config.cyclic_prefix;
    const unsigned per_slot = symbols_per_slot(cyclic_prefix);
    const size_t width = estimator->layout.n_subcarriers;
    LTEA_REQUIRE_RANGE(symbol, 0, LTEA_SLOTS * per_slot - 1);
    LTEA_REQUIRE_OUTPUT(response, n_response, estimator->config.n_rx * width);

    const double time = ((double)symbol - pilot_symbol(cyclic_prefix)) / per_slot - 0.5;
    const time_weights weights = weights_at(estimator, time, symbol >= per_slot);
    const ltea_cf32 common = cf_scale(cf_from_turns(estimator->motion.rotation * time / (2 * M_PI)),
                                      (float)sqrt(estimator->pilot_power));
    const ltea_cf32 factors[2] = {cf_scale(common, (float)weights.of_mean),
                                  cf_scale(common, (float)weights.of_slope)};
    for (size_t rx = 0; rx < estimator->config.n_rx; rx++) {
        const ltea_cf32 *const parts = estimator->parts + 2 * rx * width;
        ltea_vector()->rotate(parts, factors[0], response + rx * width, width);
        ltea_vector()->accumulate(parts + width, factors[1], response + rx * width, width);
    }
    if (error_variance != NULL) {
        *error_variance = (float)(estimator->pilot_power *
                                  (weights.of_mean * weights.of_mean * estimator->errors[0] +
                                   weights.of_slope * weights.of_slope * estimator->errors[1] +
                                   weights.unexplained * estimator->signal_power));
    }
    return LTEA_OK;
}

ltea_status ltea_estimator_paths(const ltea_estimator *estimator, double *delays_ns, double *powers,
                                 size_t capacity, size_t *n_paths)
{
    LTEA_TRY(check_has_estimate(estimator));
    LTEA_REQUIRE_BUFFER(delays_ns, capacity);
    LTEA_REQUIRE_POINTER(powers);
    LTEA_REQUIRE_POINTER(n_paths);
    *n_paths = LTEA_MIN(capacity, estimator->paths.n_found);
    for (size_t path = 0; path < *n_paths; path++) {
        delays_ns[path] = ltea_pursuit_delay_ns(&estimator->paths, path);
        powers[path] = path_power(estimator, path) * estimator->pilot_power;
    }
    return LTEA_OK;
}
