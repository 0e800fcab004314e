/* The channel estimator: least squares, then one of the smoothers, then interpolation in time. */
#include "estimation/estimator.h"

#include "base/memory.h"
#include "base/structs.h"
#include "dsp/vector.h"
#include "estimation/pilot_repair.h"
#include "standard/carrier.h"

static const ltea_estimator_config default_config = {
    .max_subcarriers = LTEA_MAX_SUBCARRIERS,
    .n_rx = 1,
    .max_layers = 1,
    .timing_margin_ns = 2600,
};

ltea_status ltea_estimator_config_init(ltea_estimator_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

ltea_status ltea_estimator_result_init(ltea_estimator_result *result, size_t size)
{
    static const ltea_estimator_result empty;
    return LTEA_STRUCT_INIT(result, size, empty);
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
    LTEA_REQUIRE_RANGE(settings.max_layers, 1, LTEA_MAX_LAYERS);
    LTEA_REQUIRE_RANGE(settings.fft_planning, LTEA_FFT_ESTIMATE, LTEA_FFT_MEASURE);
    LTEA_REQUIRE_RANGE(settings.timing_margin_ns, 0, 8000);
    const bool uses_wiener = settings.method == LTEA_ESTIMATION_WIENER;
    LTEA_REQUIRE(settings.n_paths == 0 || uses_wiener,
                 "n_paths is %zu, but only the Wiener method takes a profile", settings.n_paths);

    LTEA_NEW(ltea_estimator, self, status)
    self->config = settings;
    self->paths.earliest_ns = -settings.timing_margin_ns;
    self->paths.latest_ns = prefix_ns(settings.cyclic_prefix) + settings.timing_margin_ns;
    self->paths.n_inputs = settings.n_rx * LTEA_SLOTS;
    ltea_pursuit_prepare(&self->paths, settings.max_subcarriers,
                         settings.max_layers > 1 ? MAX_COMBS : 1, settings.fft_planning, &status);
    const size_t n_observed = self->paths.n_inputs * settings.max_subcarriers;
    self->observed = ltea_allocate(n_observed, sizeof(ltea_cf32), &status);
    self->parts = ltea_allocate(settings.max_layers * n_observed, sizeof(ltea_cf32), &status);
    self->scratch =
        ltea_allocate(settings.max_layers * n_observed / LTEA_SLOTS, sizeof(ltea_cf32), &status);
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
        free(estimator->observed);
        free(estimator->parts);
        free(estimator);
    }
}

static void measure_source(ltea_estimator *self, size_t first_layer, size_t end_layer)
{
    pursuit *const paths = &self->paths;
    source *const from = &self->sources[self->n_sources++];
    from->series = (series_range){first_layer * paths->n_inputs, end_layer * paths->n_inputs};
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        from->repair_errors[slot] =
            ltea_repair_pilot(paths, from->series, slot, self->attenuations, self->layout.hopping) /
            self->layout.n_subcarriers;
    }
    from->power = 0;
    for (size_t path = 0; path < paths->n_found; path++) {
        from->snr[path] = ltea_pursuit_snr(paths, from->series, path);
        from->power += (double)from->snr[path] * paths->noise_variance / self->layout.n_subcarriers;
    }
    from->motion =
        self->layout.hopping ? (motion){0, 0} : ltea_motion_measure(paths, from->series, from->snr);
    ltea_smooth(self, from);
}

static size_t count_layers(const ltea_estimator *self, const source *from)
{
    return (from->series.end - from->series.first) / self->paths.n_inputs;
}

/* Summed over the layers of the users from `first` to before `end`. */
static double path_power(const ltea_estimator *self, size_t first, size_t end, size_t path)
{
    double snr = 0;
    for (const source *from = self->sources + first; from < self->sources + end; from++) {
        snr += from->snr[path] * (double)count_layers(self, from);
    }
    return snr * self->paths.noise_variance / self->layout.n_subcarriers;
}

static ltea_estimator_result summarise(const ltea_estimator *self, size_t first, size_t end)
{
    double power = 0;
    double moment = 0;
    double second_moment = 0;
    for (size_t path = 0; path < self->paths.n_found; path++) {
        const double delay = ltea_pursuit_delay_ns(&self->paths, path);
        power += path_power(self, first, end, path);
        moment += delay * path_power(self, first, end, path);
        second_moment += delay * delay * path_power(self, first, end, path);
    }
    const double mean = power > 0 ? moment / power : 0;
    return (ltea_estimator_result){
        .signal_power = power * self->pilot_power,
        .noise_variance = self->paths.noise_variance * self->pilot_power,
        .timing_offset_ns = mean,
        .delay_spread_ns = power > 0 ? sqrt(LTEA_MAX(second_moment / power - mean * mean, 0)) : 0,
        .frequency_offset_hz =
            self->sources[first].motion.rotation / (2 * M_PI * LTEA_SLOT_SECONDS),
        .n_paths = self->paths.n_found,
    };
}

ltea_status ltea_estimate_channel(ltea_estimator *estimator, const ltea_pilot_layout *layout,
                                  const ltea_cf32 *received, size_t n_received,
                                  const ltea_cf32 *pilots, size_t n_pilots,
                                  ltea_estimator_result *result)
{
    LTEA_REQUIRE_POINTER(estimator);
    ltea_pilot_layout given;
    LTEA_TRY(ltea_pilot_layout_read(layout, estimator->config.max_subcarriers,
                                    estimator->config.max_layers, &given));
    LTEA_REQUIRE_SIGNAL(received, n_received, estimator->paths.n_inputs * given.n_subcarriers);
    pilot_pattern pattern;
    LTEA_TRY(ltea_pilot_pattern(&given, pilots, n_pilots, &pattern));
    LTEA_REQUIRE(pattern.period <= MAX_COMBS,
                 "pilots of the layers must all be a multiple of 3 twelfths apart, or all of 4");
    LTEA_REQUIRE_RESULT(result);

    estimator->layout = given;
    estimator->pattern = pattern;
    ltea_search_weighted(estimator, received, pilots);
    estimator->n_sources = 0;
    for (size_t first = 0; first < given.n_layers;) {
        const size_t end = first + given.user_layers[estimator->n_sources];
        measure_source(estimator, first, end);
        first = end;
    }
    const ltea_estimator_result summary = summarise(estimator, 0, estimator->n_sources);
    LTEA_STRUCT_WRITE(result, summary);
    return LTEA_OK;
}

ltea_status ltea_estimator_check(const ltea_estimator *estimator)
{
    LTEA_REQUIRE_POINTER(estimator);
    LTEA_REQUIRE(estimator->layout.n_subcarriers > 0,
                 "estimator holds no estimate; call ltea_estimate_channel() first");
    return LTEA_OK;
}

ltea_status ltea_estimator_user_result(const ltea_estimator *estimator, unsigned user,
                                       ltea_estimator_result *result)
{
    LTEA_TRY(ltea_estimator_check(estimator));
    LTEA_REQUIRE_RANGE(user, 0, estimator->n_sources - 1);
    LTEA_REQUIRE_POINTER(result);
    LTEA_REQUIRE_RESULT(result);
    const ltea_estimator_result summary = summarise(estimator, user, user + 1);
    LTEA_STRUCT_WRITE(result, summary);
    return LTEA_OK;
}

static time_weights weights_at(const ltea_estimator *self, const source *from, double time,
                               bool in_second_slot)
{
    if (self->layout.hopping) {
        return (time_weights){!in_second_slot, in_second_slot, 0};
    }
    if (self->config.method != LTEA_ESTIMATION_ADAPTIVE) {
        return (time_weights){1, 2 * time, 0};
    }
    return ltea_motion_weights(from->motion.doppler_hz, time);
}

/* Fills in one source's layers, and returns their error. */
static double interpolate(const ltea_estimator *self, const source *from, unsigned symbol,
                          ltea_cf32 *response)
{
    const unsigned per_slot = symbols_per_slot(self->config.cyclic_prefix);
    const size_t width = self->layout.n_subcarriers;
    const double time =
        ((double)symbol - pilot_symbol(self->config.cyclic_prefix)) / per_slot - 0.5;
    const time_weights weights = weights_at(self, from, time, symbol >= per_slot);
    const ltea_cf32 rotation = cf_from_turns(from->motion.rotation * time / (2 * M_PI));
    for (size_t s = from->series.first; s < from->series.end; s += 2) {
        const size_t rx = s % self->paths.n_inputs / 2;
        const double scale = antenna_scale(self, rx);
        const ltea_cf32 common = cf_scale(rotation, scale > 0 ? (float)(1 / scale) : 0);
        ltea_cf32 *const row =
            response + (rx * self->layout.n_layers + s / self->paths.n_inputs) * width;
        ltea_vector()->rotate(self->parts + s * width, cf_scale(common, (float)weights.of_mean),
                              row, width);
        ltea_vector()->accumulate(self->parts + (s + 1) * width,
                                  cf_scale(common, (float)weights.of_slope), row, width);
    }
    /* The weights of the two slots' own pilots. */
    const double of_first =
        self->layout.hopping ? weights.of_mean : (weights.of_mean - weights.of_slope) / 2;
    const double of_second =
        self->layout.hopping ? weights.of_slope : (weights.of_mean + weights.of_slope) / 2;
    return self->pilot_power * (double)count_layers(self, from) *
           (weights.of_mean * weights.of_mean * from->errors[0] +
            weights.of_slope * weights.of_slope * from->errors[1] +
            of_first * of_first * from->repair_errors[0] +
            of_second * of_second * from->repair_errors[1] + weights.unexplained * from->power);
}

ltea_status ltea_estimator_response(const ltea_estimator *estimator, unsigned symbol,
                                    ltea_cf32 *response, size_t n_response, float *error_variance)
{
    LTEA_TRY(ltea_estimator_check(estimator));
    const ltea_pilot_layout *const layout = &estimator->layout;
    LTEA_REQUIRE_RANGE(symbol, 0,
                       LTEA_SLOTS * symbols_per_slot(estimator->config.cyclic_prefix) - 1);
    LTEA_REQUIRE_OUTPUT(response, n_response,
                        estimator->config.n_rx * layout->n_layers * layout->n_subcarriers);
    double error = 0;
    for (size_t i = 0; i < estimator->n_sources; i++) {
        error += interpolate(estimator, &estimator->sources[i], symbol, response);
    }
    if (error_variance != NULL) {
        *error_variance = (float)error;
    }
    return LTEA_OK;
}

ltea_status ltea_estimator_noise(const ltea_estimator *estimator, float *variances,
                                 size_t n_variances)
{
    LTEA_TRY(ltea_estimator_check(estimator));
    const pursuit *const paths = &estimator->paths;
    LTEA_REQUIRE_OUTPUT(variances, n_variances, paths->n_inputs);
    for (size_t input = 0; input < paths->n_inputs; input++) {
        const double scale = estimator->scales[input];
        variances[input] =
            scale > 0
                ? (float)(paths->noise_variance / ltea_pursuit_live_share(paths) / (scale * scale))
                : 0;
    }
    return LTEA_OK;
}

ltea_status ltea_estimator_paths(const ltea_estimator *estimator, double *delays_ns,
                                 size_t n_delays, double *powers_db, size_t n_powers,
                                 size_t *n_paths)
{
    LTEA_TRY(ltea_estimator_check(estimator));
    LTEA_REQUIRE_BUFFER(delays_ns, n_delays);
    LTEA_REQUIRE_OUTPUT(powers_db, n_powers, n_delays);
    LTEA_REQUIRE_POINTER(n_paths);
    *n_paths = LTEA_MIN(n_delays, estimator->paths.n_found);
    for (size_t path = 0; path < *n_paths; path++) {
        delays_ns[path] = ltea_pursuit_delay_ns(&estimator->paths, path);
        const double power =
            path_power(estimator, 0, estimator->n_sources, path) * estimator->pilot_power;
        powers_db[path] = 10 / M_LN10 * log(LTEA_MAX(power, 1e-100));
    }
    return LTEA_OK;
}
