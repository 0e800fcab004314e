/*
 * Applies the channel to time-domain samples, as a tapped delay line.
 *
 * A path's delay seldom falls on a sample, so each path is a fractional-delay filter: a sinc under
 * a Kaiser window. The sum of these, weighted by the path gains, is one sparse FIR filter for each
 * link. The gains are held constant over short segments, and the filter is rebuilt for each. The
 * carrier frequency offset (CFO) and the noise are applied last.
 */
#include "base/check.h"
#include "base/memory.h"
#include "channel/model.h"
#include "dsp/vector.h"

/*
 * The most that the largest Doppler shift may turn the phase within a segment. Gains taken at the
 * middle of a turn by x have a mean squared error of x^2 / 12, and of half that over the classical
 * Doppler spectrum, which makes -51 dB. A segment is never shorter than MIN_SEGMENT, so the error
 * is larger at Doppler shifts above 1/3600 of the sample rate.
 */
#define MAX_RADIANS_PER_SEGMENT 0.014

enum {
    MIN_SEGMENT = 8
};

typedef struct kaiser_window {
    unsigned n_taps;
    double beta; /* A larger one lowers the ripple and widens the transition band. */
} kaiser_window;

/* The modified Bessel function I0, by its power series, which 25 terms exhaust for x up to 6. */
static double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; k < 25; k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

/*
 * The filter must be accurate over the occupied band, and the rest of the sample rate is its
 * transition band. At the standard rates a carrier occupies at most 70.3%, for which 12 taps and a
 * beta of 5.7 are an empirical choice. For a fuller carrier, Kaiser's formulas for 63 dB ask for 2
 * * 1.92 / (1 - occupancy) taps and a beta of 6; the delay is then accurate to -56 dB.
 */
static kaiser_window choose_window(const ltea_numerology *carrier)
{
    const double occupancy = (double)carrier->n_subcarriers / carrier->fft_size;
    if (occupancy < 0.71) {
        return (kaiser_window){.n_taps = 12, .beta = 5.7};
    }
    const unsigned n_taps = 2 * (unsigned)ceil(1.92 / (1 - occupancy));
    return (kaiser_window){.n_taps = LTEA_MIN(n_taps, (unsigned)MAX_INTERPOLATOR_TAPS), .beta = 6};
}

/*
 * Designs the filter for a delay in samples, and returns the lag of its first weight. A whole
 * number of samples needs only one tap.
 */
static ptrdiff_t design_interpolator(double delay, kaiser_window kaiser, interpolator *out)
{
    if (fabs(delay - nearbyint(delay)) < 1e-6) {
        *out = (interpolator){.n_taps = 1, .weights = {1}};
        return (ptrdiff_t)nearbyint(delay);
    }
    const double reach = kaiser.n_taps / 2.0;
    const double first = floor(delay) - reach + 1;
    LTEA_ASSERT(kaiser.n_taps % 2 == 0 && kaiser.n_taps <= MAX_INTERPOLATOR_TAPS);
    out->n_taps = kaiser.n_taps;
    for (unsigned i = 0; i < kaiser.n_taps; i++) {
        const double t = first + i - delay;
        const double window =
            bessel_i0(kaiser.beta * sqrt(1 - t * t / (reach * reach))) / bessel_i0(kaiser.beta);
        out->weights[i] = (float)(window * sin(M_PI * t) / (M_PI * t));
    }
    return (ptrdiff_t)first;
}

/*
 * Gives the delay line a tap at each lag that any path uses, in order, and sets each path's
 * first_tap.
 */
static void merge_taps(delay_line *line, const ptrdiff_t *first_lags, size_t n_paths,
                       ptrdiff_t earliest, ptrdiff_t latest)
{
    for (ptrdiff_t lag = earliest; lag <= latest; lag++) {
        bool used = false;
        for (size_t path = 0; path < n_paths; path++) {
            const ptrdiff_t into_path = lag - first_lags[path];
            used |= into_path >= 0 && (size_t)into_path < line->paths[path].n_taps;
            if (into_path == 0) {
                line->paths[path].first_tap = line->n_taps;
            }
        }
        if (used) {
            line->offsets[line->n_taps++] = -lag - (ptrdiff_t)line->latency;
        }
    }
}

void ltea_delay_line_plan(ltea_channel *channel, ltea_status *status)
{
    delay_line *const line = &channel->line;
    const double sample_rate = channel->carrier.sample_rate_hz;
    const kaiser_window kaiser = choose_window(&channel->carrier);
    ptrdiff_t first_lags[LTEA_MAX_PATHS];
    ptrdiff_t earliest = 0;
    ptrdiff_t latest = 0;
    for (size_t path = 0; path < channel->paths.n_paths; path++) {
        const double delay = channel->paths.delays_ns[path] * 1e-9 * sample_rate;
        first_lags[path] = design_interpolator(delay, kaiser, &line->paths[path]);
        earliest = LTEA_MIN(earliest, first_lags[path]);
        latest = LTEA_MAX(latest, first_lags[path] + (ptrdiff_t)line->paths[path].n_taps - 1);
    }
    line->latency = channel->config.streaming ? (size_t)-earliest : 0;
    line->n_future = (size_t)-earliest - line->latency;
    line->n_past = (size_t)latest + line->latency;
    merge_taps(line, first_lags, channel->paths.n_paths, earliest, latest);

    const double radians_per_sample = 2 * M_PI * channel->config.doppler_hz / sample_rate;
    line->segment = MAX_SEGMENT;
    while (line->segment > MIN_SEGMENT &&
           radians_per_sample * (double)line->segment > MAX_RADIANS_PER_SEGMENT) {
        line->segment /= 2;
    }
    line->history = ltea_allocate(channel->config.n_tx * line->n_past, sizeof(ltea_cf32), status);
    line->staging =
        ltea_allocate(line->n_past + MAX_SEGMENT + line->n_future, sizeof(ltea_cf32), status);
}

size_t ltea_channel_latency(const ltea_channel *channel)
{
    return channel != NULL ? channel->line.latency : 0;
}

/*
 * Returns a pointer to input sample `first`, around which the filter can read all that `count`
 * outputs need. Near either end of the input, that is a copy in `staging`, with the history before
 * the input and zeros after it.
 */
static const ltea_cf32 *input_around(const delay_line *line, const ltea_cf32 *history,
                                     const ltea_cf32 *input, size_t length, size_t first,
                                     size_t count)
{
    LTEA_ASSERT(count <= MAX_SEGMENT && first + count <= length);
    const size_t end = first + count + line->n_future;
    if (first >= line->n_past && end <= length) {
        return input + first;
    }
    const size_t n_old = first < line->n_past ? line->n_past - first : 0;
    const size_t from = first + n_old - line->n_past;
    const size_t n_new = LTEA_MIN(end, length) - from;
    memcpy(line->staging, history + line->n_past - n_old, n_old * sizeof *input);
    memcpy(line->staging + n_old, input + from, n_new * sizeof *input);
    memset(line->staging + n_old + n_new, 0, (end - from - n_new) * sizeof *input);
    return line->staging + line->n_past;
}

/* Keeps the last n_past input samples for the next call. */
static void update_history(const delay_line *line, const ltea_cf32 *input, size_t length,
                           ltea_cf32 *history)
{
    const size_t n_new = LTEA_MIN(length, line->n_past);
    const size_t n_kept = line->n_past - n_new;
    memmove(history, history + n_new, n_kept * sizeof *history);
    memcpy(history + n_kept, input + length - n_new, n_new * sizeof *history);
}

/* Builds one link's taps from its current path gains, and adds the filtered input to `output`. */
static void filter_link(const ltea_channel *self, size_t link, const ltea_cf32 *input,
                        ltea_cf32 *output, size_t count)
{
    const delay_line *const line = &self->line;
    ltea_cf32 taps[LTEA_MAX_PATHS * MAX_INTERPOLATOR_TAPS];
    memset(taps, 0, line->n_taps * sizeof *taps);
    for (size_t path = 0; path < self->paths.n_paths; path++) {
        const interpolator *const interpolation = &line->paths[path];
        const ltea_cf32 gain = self->gains[link * self->paths.n_paths + path];
        ltea_cf32 *const own = taps + interpolation->first_tap;
        for (size_t i = 0; i < interpolation->n_taps; i++) {
            own[i] = cf_add(own[i], cf_scale(gain, interpolation->weights[i]));
        }
    }
    ltea_vector()->weighted_sum(input, line->offsets, taps, line->n_taps, output, count);
}

/*
 * Filters from sample `first` to the end of the current segment or of the input, and returns the
 * number of samples done. Segments are counted from the start of each subframe, so their gains do
 * not depend on how the host divides its samples among calls.
 */
static size_t filter_segment(ltea_channel *self, const ltea_cf32 *sent, size_t length, size_t first,
                             ltea_cf32 *received)
{
    const delay_line *const line = &self->line;
    const size_t n_tx = self->config.n_tx;
    const size_t in_subframe = self->clock % self->carrier.n_samples;
    const size_t in_segment = in_subframe % line->segment;
    const size_t span =
        LTEA_MIN(line->segment, self->carrier.n_samples - (in_subframe - in_segment));
    const size_t count = LTEA_MIN(span - in_segment, length - first);

    ltea_fading_evaluate(self, self->clock - in_segment + span / 2);
    for (size_t rx = 0; rx < self->config.n_rx; rx++) {
        memset(received + rx * length + first, 0, count * sizeof *received);
    }
    for (size_t tx = 0; tx < n_tx; tx++) {
        const ltea_cf32 *const input = input_around(line, line->history + tx * line->n_past,
                                                    sent + tx * length, length, first, count);
        for (size_t rx = 0; rx < self->config.n_rx; rx++) {
            filter_link(self, rx * n_tx + tx, input, received + rx * length + first, count);
        }
    }
    if (self->cfo_step != 0) {
        ltea_vector()->chirp(self->cfo_step * self->clock, self->cfo_step, 0, line->staging, count);
        for (size_t rx = 0; rx < self->config.n_rx; rx++) {
            ltea_cf32 *const output = received + rx * length + first;
            ltea_vector()->multiply(output, line->staging, output, count);
        }
    }
    self->clock += count;
    return count;
}

ltea_status ltea_channel_apply(ltea_channel *channel, float noise_variance, const ltea_cf32 *sent,
                               size_t n_sent, ltea_cf32 *received, size_t n_received)
{
    LTEA_REQUIRE_POINTER(channel);
    LTEA_REQUIRE(channel->config.fading != LTEA_FADING_IID,
                 "fading is i.i.d., which exists only on a grid, not on samples");
    LTEA_REQUIRE_VARIANCE(noise_variance);
    LTEA_REQUIRE_BLOCKS(sent, n_sent, channel->config.n_tx);
    const size_t length = n_sent / channel->config.n_tx;
    LTEA_REQUIRE_OUTPUT(received, n_received, channel->config.n_rx * length);
    LTEA_REQUIRE_APART(sent, n_sent, received, channel->config.n_rx * length);

    for (size_t done = 0; done < length;) {
        done += filter_segment(channel, sent, length, done, received);
    }
    for (size_t tx = 0; tx < channel->config.n_tx; tx++) {
        update_history(&channel->line, sent + tx * length, length,
                       channel->line.history + tx * channel->line.n_past);
    }
    if (noise_variance > 0) {
        ltea_philox()->gaussian(&channel->noise, noise_variance, true, received,
                                channel->config.n_rx * length);
    }
    return LTEA_OK;
}
