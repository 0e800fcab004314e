/*
 * Applies the channel in the frequency domain, as one complex gain for each resource element.
 *
 * The response at frequency f is the sum over the paths of gain * exp(-j 2 pi f delay), with the
 * gains taken at the middle of each symbol. There is no inter-symbol or inter-carrier interference.
 */
#include "base/check.h"
#include "base/memory.h"
#include "channel/model.h"
#include "dsp/linalg.h"
#include "dsp/vector.h"

/*
 * On the uplink, subcarrier k lies k + 1/2 - width / 2 spacings from the centre. On the downlink
 * each half lies half a spacing further out, which leaves the DC subcarrier unused.
 */
static void fill_ramp(const ltea_channel *channel, double delay_ns, ltea_cf32 *ramp)
{
    const size_t width = channel->carrier.n_subcarriers;
    const double turns = -delay_ns / LTEA_SYMBOL_NS;
    const ltea_phase step = phase_from_turns(turns);
    const double lowest = (channel->config.downlink ? 0 : 0.5) - (double)width / 2;
    ltea_vector()->chirp(phase_from_turns(turns * lowest), step, 0, ramp, width);
    if (channel->config.downlink) {
        ltea_vector()->chirp(step, step, 0, ramp + width / 2, width / 2);
    }
}

void ltea_phase_ramps_plan(ltea_channel *channel, ltea_status *status)
{
    const size_t width = channel->carrier.n_subcarriers;
    channel->phase_ramps = ltea_allocate(channel->paths.n_paths * width, sizeof(ltea_cf32), status);
    channel->moving_ramp = ltea_allocate(width, sizeof(ltea_cf32), status);
    channel->response = ltea_allocate(channel->n_links * width, sizeof(ltea_cf32), status);
    for (size_t path = 0; *status == LTEA_OK && path < channel->paths.n_paths; path++) {
        fill_ramp(channel, channel->paths.delays_ns[path], channel->phase_ramps + path * width);
    }
}

static bool changes_within_subframe(const ltea_channel *self)
{
    const ltea_channel_config *const config = &self->config;
    return config->doppler_hz != 0 || config->los_doppler_hz != 0 || self->cfo_step != 0 ||
           has_train(config) || config->moving_span_ns != 0;
}

static void apply_moving_delay(ltea_channel *self, double delay_ns)
{
    const size_t width = self->carrier.n_subcarriers;
    if (delay_ns != 0) {
        fill_ramp(self, delay_ns, self->moving_ramp);
        for (size_t link = 0; link < self->n_links; link++) {
            ltea_cf32 *const row = self->response + link * width;
            ltea_vector()->multiply(row, self->moving_ramp, row, width);
        }
    }
}

/*
 * Sets self->response for one symbol. A subframe's symbols must be asked for in order, because a
 * channel that is constant within the subframe is evaluated only at symbol 0.
 */
static void evaluate_symbol(ltea_channel *self, uint64_t subframe, unsigned symbol)
{
    const ltea_numerology *const carrier = &self->carrier;
    const size_t width = carrier->n_subcarriers;
    const size_t n_paths = self->paths.n_paths;
    LTEA_ASSERT(symbol < carrier->n_symbols);
    const uint64_t middle =
        subframe * carrier->n_samples + symbol_start(carrier, symbol) + carrier->fft_size / 2;
    if (self->config.fading == LTEA_FADING_IID) {
        const size_t count = self->n_links * width;
        ltea_random random = fading_stream(self, (subframe * carrier->n_symbols + symbol) * count);
        ltea_philox()->gaussian(&random, 1, false, self->response, count);
        ltea_fading_colour(self, self->response, width);
        return;
    }
    if (symbol > 0 && !changes_within_subframe(self)) {
        return;
    }
    ptrdiff_t rows[LTEA_MAX_PATHS];
    for (size_t path = 0; path < n_paths; path++) {
        rows[path] = (ptrdiff_t)(path * width);
    }
    ltea_fading_evaluate(self, middle);
    const ltea_phase phase =
        self->cfo_step * middle + phase_from_turns(ltea_train_shift(self, (double)middle).turns);
    ltea_vector()->rotate(self->gains, cf_from_phase(phase), self->gains, self->n_links * n_paths);
    memset(self->response, 0, self->n_links * width * sizeof *self->response);
    for (size_t link = 0; link < self->n_links; link++) {
        ltea_vector()->weighted_sum(self->phase_ramps, rows, self->gains + link * n_paths, n_paths,
                                    self->response + link * width, width);
    }
    apply_moving_delay(self, ltea_moving_delay_ns(self, middle));
}

ltea_status ltea_channel_apply_grid(ltea_channel *channel, float noise_variance,
                                    const ltea_cf32 *sent, size_t n_sent, ltea_cf32 *received,
                                    size_t n_received)
{
    LTEA_REQUIRE_POINTER(channel);
    const ltea_numerology *const carrier = &channel->carrier;
    const size_t n_tx = channel->config.n_tx;
    const size_t width = carrier->n_subcarriers;
    LTEA_REQUIRE_VARIANCE(noise_variance);
    LTEA_REQUIRE_SIGNAL(sent, n_sent, n_tx * carrier->n_elements);
    LTEA_REQUIRE_OUTPUT(received, n_received, channel->config.n_rx * carrier->n_elements);
    LTEA_REQUIRE_APART(sent, n_sent, received, channel->config.n_rx * carrier->n_elements);
    LTEA_REQUIRE(channel->clock % carrier->n_samples == 0,
                 "channel is %zu samples into a subframe; a grid must start at its beginning",
                 (size_t)(channel->clock % carrier->n_samples));

    for (unsigned symbol = 0; symbol < carrier->n_symbols; symbol++) {
        evaluate_symbol(channel, channel->clock / carrier->n_samples, symbol);
        for (size_t rx = 0; rx < channel->config.n_rx; rx++) {
            ltea_cf32 *const row = received + rx * carrier->n_elements + symbol * width;
            ltea_philox()->gaussian(&channel->noise, noise_variance, false, row, width);
            for (size_t tx = 0; tx < n_tx; tx++) {
                ltea_vector()->multiply_add(channel->response + (rx * n_tx + tx) * width,
                                            sent + tx * carrier->n_elements + symbol * width, row,
                                            width);
            }
        }
    }
    return ltea_channel_skip(channel, 1);
}

ltea_status ltea_channel_response(ltea_channel *channel, uint32_t subframe, ltea_cf32 *response,
                                  size_t n_response)
{
    LTEA_REQUIRE_POINTER(channel);
    const ltea_numerology *const carrier = &channel->carrier;
    const size_t width = carrier->n_subcarriers;
    LTEA_REQUIRE_OUTPUT(response, n_response, channel->n_links * carrier->n_elements);
    for (unsigned symbol = 0; symbol < carrier->n_symbols; symbol++) {
        evaluate_symbol(channel, subframe, symbol);
        for (size_t link = 0; link < channel->n_links; link++) {
            memcpy(response + link * carrier->n_elements + symbol * width,
                   channel->response + link * width, width * sizeof *response);
        }
    }
    return LTEA_OK;
}

ltea_status ltea_channel_covariance(const ltea_channel *channel, size_t n_subcarriers,
                                    ltea_cf32 *covariance, size_t n_covariance)
{
    LTEA_REQUIRE_POINTER(channel);
    LTEA_REQUIRE_RANGE(n_subcarriers, 1, LTEA_MAX_SUBCARRIERS);
    LTEA_REQUIRE_OUTPUT(covariance, n_covariance, n_subcarriers * n_subcarriers);
    for (size_t lag = 0; lag < n_subcarriers; lag++) {
        const double complex exact = channel->config.fading == LTEA_FADING_IID
                                         ? lag == 0
                                         : ltea_paths_correlation(&channel->paths, (double)lag);
        const ltea_cf32 value = cf_from_complex(exact);
        for (size_t k = 0; k + lag < n_subcarriers; k++) {
            covariance[k * n_subcarriers + k + lag] = cf_conj(value);
            covariance[(k + lag) * n_subcarriers + k] = value;
        }
    }
    return LTEA_OK;
}
