/* The channel at any symbol of the subframe, interpolated in time from its two parts. */
#include "dsp/vector.h"
#include "estimation/estimator.h"
#include "standard/carrier.h"

/* `time` is in slots from the midpoint between the two DMRS symbols. */
static time_weights weights_at(const ltea_estimator *self, const user_channel *user, double time,
                               bool in_second_slot)
{
    if (self->layout.hopping) {
        return (time_weights){!in_second_slot, in_second_slot, 0};
    }
    if (self->config.method != LTEA_ESTIMATION_ADAPTIVE) {
        return (time_weights){1, 2 * time, 0};
    }
    return ltea_motion_weights(user->motion.doppler_hz, time);
}

/* Fills in one user's layers, and returns their error. */
static double interpolate(const ltea_estimator *self, const user_channel *user, unsigned symbol,
                          ltea_cf32 *response)
{
    const unsigned per_slot = symbols_per_slot(self->config.cyclic_prefix);
    const size_t width = self->layout.n_subcarriers;
    const double time =
        ((double)symbol - pilot_symbol(self->config.cyclic_prefix)) / per_slot - 0.5;
    const time_weights weights = weights_at(self, user, time, symbol >= per_slot);
    const ltea_cf32 rotation = cf_from_turns(user->motion.rotation * time / (2 * M_PI));
    const ltea_cf32 *const parts = user_parts(self, user);
    for (size_t s = 0; s < user->n_layers * self->paths.n_inputs; s += N_PARTS) {
        const size_t layer = user->first_layer + s / self->paths.n_inputs;
        const size_t rx = s % self->paths.n_inputs / N_PARTS;
        const double scale = antenna_scale(self, rx);
        const ltea_cf32 common = cf_scale(rotation, scale > 0 ? (float)(1 / scale) : 0);
        ltea_cf32 *const row = response + (rx * self->layout.n_layers + layer) * width;
        ltea_vector()->rotate(parts + s * width, cf_scale(common, (float)weights.of_mean), row,
                              width);
        ltea_vector()->accumulate(parts + (s + 1) * width,
                                  cf_scale(common, (float)weights.of_slope), row, width);
    }
    /* The same weights, as they apply to each slot's own DMRS symbol. */
    const double of_first =
        self->layout.hopping ? weights.of_mean : (weights.of_mean - weights.of_slope) / 2;
    const double of_second =
        self->layout.hopping ? weights.of_slope : (weights.of_mean + weights.of_slope) / 2;
    return self->pilot_power * (double)user->n_layers *
           (weights.of_mean * weights.of_mean * user->errors[0] +
            weights.of_slope * weights.of_slope * user->errors[1] +
            of_first * of_first * user->repair_errors[0] +
            of_second * of_second * user->repair_errors[1] + weights.unexplained * user->power +
            user->separation_error);
}

ltea_status ltea_estimator_response(const ltea_estimator *estimator, unsigned symbol,
                                    ltea_cf32 *response, size_t n_response, float *error_variance)
{
    LTEA_TRY(require_estimate(estimator));
    const ltea_pilot_layout *const layout = &estimator->layout;
    LTEA_REQUIRE_RANGE(symbol, 0,
                       LTEA_SLOTS * symbols_per_slot(estimator->config.cyclic_prefix) - 1);
    LTEA_REQUIRE_OUTPUT(response, n_response,
                        estimator->config.n_rx * layout->n_layers * layout->n_subcarriers);
    double error = 0;
    for (size_t i = 0; i < estimator->n_users; i++) {
        error += interpolate(estimator, &estimator->users[i], symbol, response);
    }
    if (error_variance != NULL) {
        *error_variance = (float)error;
    }
    return LTEA_OK;
}
