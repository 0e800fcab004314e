/*
 * The channel on samples. Each path is a short windowed sinc at its delay; their sum is one sparse
 * filter per link, which is rebuilt whenever the fading has moved enough to matter.
 */
#include "base/check.h"
#include "base/memory.h"
#include "channel/model.h"
#include "dsp/vector.h"

/* Holding the gains while the fastest sinusoid turns this far leaves an error below -50 dB. */
#define MAX_RADIANS_PER_SEGMENT 0.014

enum {
    MIN_SEGMENT = 8
};

typedef struct kaiser_window {
    unsigned n_taps;
    double shape; /* Beta. */
} kaiser_window;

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
 * A standard carrier fills at most 70.3% of the sample rate. For a fuller one, Kaiser's formula
 * asks for taps in inverse proportion to the share that stays empty; these constants give -56 dB.
 */
static kaiser_window choose_window(const ltea_numerology *carrier)
{
    const double full_share = (double)carrier->n_subcarriers / carrier->fft_size;
    if (full_share < 0.71) {
        return (kaiser_window){.n_taps = 12, .shape = 5.7};
    }
    const unsigned n_taps = 2 * (unsigned)ceil(1.92 / (1 - full_share));
    return (kaiser_window){.n_taps = LTEA_MIN(n_taps, (unsigned)MAX_INTERPOLATOR_TAPS), .shape = 6};
}

/* Returns the delay, in whole samples, of the first weight. */
static ptrdiff_t design_interpolator(double delay, kaiser_window kaiser, interpolator *out)
{
    if (fabs(delay - nearbyint(delay)) < 1e-6) {
        *out = (interpolator){.n_taps = 1, .weights = {1}};
        return (ptrdiff_t)nearbyint(delay);
    }
    const double reach = kaiser.n_taps / 2.0;
    const double first = floor(delay) - reach + 1;
    out->n_taps = kaiser.n_taps;
    for (unsigned i = 0; i < kaiser.n_taps; i++) {
        const double t = first + i - delay;
        const double window =
            bessel_i0(kaiser.shape * sqrt(1 - t * t / (reach * reach))) / bessel_i0(kaiser.shape);
        out->weights[i] = (float)(window * sin(M_PI * t) / (M_PI * t));
    }
    return (ptrdiff_t)first;
}

/* Lists the lags that any path uses, in order, and tells each path where its own begin. */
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

/* Returns the input from `first` on, with history before the call's start and silence after. */
static const ltea_cf32 *input_around(const delay_line *line, const ltea_cf32 *history,
                                     const ltea_cf32 *input, size_t length, size_t first,
                                     size_t count)
{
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

static void remember(const delay_line *line, const ltea_cf32 *input, size_t length,
                     ltea_cf32 *history)
{
    const size_t n_new = LTEA_MIN(length, line->n_past);
    const size_t n_kept = line->n_past - n_new;
    memmove(history, history + n_new, n_kept * sizeof *history);
    memcpy(history + n_kept, input + length - n_new, n_new * sizeof *history);
}

static void filter_link(const ltea_channel *self, size_t link, const ltea_cf32 *input,
                        ltea_cf32 *output, size_t count)
{
    const delay_line *const line = &self->line;
    ltea_cf32 taps[LTEA_MAX_PATHS * MAX_INTERPOLATOR_TAPS];
    memset(taps, 0, line->n_taps * sizeof *taps);
    for (size_t path = 0; path < self->paths.n_paths; path++) {
        const interpolator *const share = &line->paths[path];
        const ltea_cf32 gain = self->gains[link * self->paths.n_paths + path];
        ltea_cf32 *const own = taps + share->first_tap;
        for (size_t i = 0; i < share->n_taps; i++) {
            own[i] = cf_add(own[i], cf_scale(gain, share->weights[i]));
        }
    }
    ltea_vector()->weighted_sum(input, line->offsets, taps, line->n_taps, output, count);
}

/* Filters from `first` to the end of the segment that the clock is in, and returns that length. */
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
    if (self->offset_step != 0) {
        ltea_vector()->chirp(self->offset_step * self->clock, self->offset_step, 0, line->staging,
                             count);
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
        remember(&channel->line, sent + tx * length, length,
                 channel->line.history + tx * channel->line.n_past);
    }
    if (noise_variance > 0) {
        ltea_philox()->gaussian(&channel->noise, noise_variance, true, received,
                                channel->config.n_rx * length);
    }
    return LTEA_OK;
}
