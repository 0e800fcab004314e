/*
 * A matched filter for each of the three PSS at each frequency, by fast convolution (overlap-save).
 * Its power is divided by the energy under the filter, so that a burst counts no more than noise,
 * and is then summed over the half-frames along each line that the clock's error allows.
 *
 * A Zadoff-Chu sequence that is off by whole subcarriers looks much like one that is off in time.
 * So peaks are kept for each frequency apart, and the SSS tells which is real.
 */
#include "ue/pss_search.h"

#include "base/memory.h"
#include "dsp/vector.h"
#include "ue/pss_kernels.h"

enum {
    POINTS = 2048,
    HOP = POINTS - CENTRE_FFT_SIZE,
    /* Frequencies are tried half a subcarrier apart, which loses at most 0.9 dB. */
    FREQUENCY_STEP_BINS = POINTS / CENTRE_FFT_SIZE / 2,
    /* Neighbouring lines end this many samples apart: the width of the correlation's peak. */
    PEAK_WIDTH = 2,
    /* A line may run this far past the last block: a half-frame, and the drift of 200 ppm. */
    SCORE_MARGIN = HALF_FRAME_SAMPLES + 256
};

void ltea_pss_search_prepare(pss_search *self, const ltea_cell_search_config *config,
                             ltea_status *status)
{
    const size_t n_blocks = divide_up((size_t)config->max_duration_ms * SUBFRAME_SAMPLES, HOP);
    self->max_clock_error = config->max_clock_offset_ppm * 1e-6;
    self->forward = ltea_fft_create(POINTS, LTEA_FFT_FORWARD, LTEA_FFT_ESTIMATE, status);
    self->inverse = ltea_fft_create(POINTS, LTEA_FFT_INVERSE, LTEA_FFT_ESTIMATE, status);
    self->templates = ltea_allocate((size_t)N_SECTORS * 2 * POINTS, sizeof(ltea_cf32), status);
    self->spectra = ltea_reserve(config->n_rx * n_blocks * POINTS, sizeof(ltea_cf32), status);
    self->in = ltea_allocate(POINTS, sizeof *self->in, status);
    self->out = ltea_allocate(POINTS, sizeof *self->out, status);
    self->weights = ltea_reserve(config->n_rx * n_blocks * HOP, sizeof *self->weights, status);
    self->scores = ltea_reserve(n_blocks * HOP + SCORE_MARGIN, sizeof *self->scores, status);
    self->folded = ltea_allocate(HALF_FRAME_SAMPLES, sizeof *self->folded, status);
    for (unsigned sector = 0; *status == LTEA_OK && sector < N_SECTORS; sector++) {
        ltea_cf32 values[LTEA_SYNC_LENGTH];
        ltea_pss_values(sector, values);
        memset(self->in, 0, POINTS * sizeof *self->in);
        for (int k = 0; k < LTEA_SYNC_LENGTH; k++) {
            const int bin = k - LTEA_SYNC_LENGTH / 2 + (k >= LTEA_SYNC_LENGTH / 2);
            ltea_vector()->chirp(0, phase_from_turns((double)bin / CENTRE_FFT_SIZE), 0, self->out,
                                 CENTRE_FFT_SIZE);
            ltea_vector()->accumulate(self->out, cf_scale(values[k], 1.0F / POINTS), self->in,
                                      CENTRE_FFT_SIZE);
        }
        ltea_cf32 *const spectrum = self->templates + (size_t)sector * 2 * POINTS;
        ltea_fft_run(self->forward, self->in, spectrum);
        memcpy(spectrum + POINTS, spectrum, POINTS * sizeof *spectrum);
    }
}

void ltea_pss_search_release(pss_search *self)
{
    ltea_fft_destroy(self->forward);
    ltea_fft_destroy(self->inverse);
    free(self->templates);
    free(self->spectra);
    free(self->in);
    free(self->out);
    free(self->weights);
    free(self->scores);
    free(self->folded);
}

static void load_block(pss_search *self, const sample_span *span, size_t first, size_t index)
{
    const size_t count = LTEA_MIN((size_t)POINTS, span->length - first);
    memcpy(self->in, span->samples + first, count * sizeof *self->in);
    memset(self->in + count, 0, (POINTS - count) * sizeof *self->in);
    ltea_fft_run(self->forward, self->in, self->spectra + index * POINTS);
    /* The floor keeps the transform's rounding from counting as a signal in silent symbols. */
    double energy = ltea_vector()->energy(self->in, CENTRE_FFT_SIZE) +
                    1e-5 * ltea_vector()->energy(self->in, POINTS) + 1e-30;
    for (size_t i = 0; i < HOP; i++) {
        self->weights[index * HOP + i] = (float)(1 / energy);
        energy += (double)cf_power(self->in[i + CENTRE_FFT_SIZE]) - cf_power(self->in[i]);
    }
}

static void correlate(pss_search *self, size_t n_rx, size_t n_blocks, unsigned sector, long bin)
{
    const ltea_cf32 *const shifted =
        self->templates + (size_t)sector * 2 * POINTS + (size_t)(POINTS - bin) % POINTS;
    memset(self->scores, 0, (n_blocks * HOP + SCORE_MARGIN) * sizeof *self->scores);
    for (size_t index = 0; index < n_rx * n_blocks; index++) {
        ltea_vector()->multiply_conj(self->spectra + index * POINTS, shifted, self->in, POINTS);
        ltea_fft_run(self->inverse, self->in, self->out);
        ltea_pss()->add_power(self->out, self->weights + index * HOP,
                              self->scores + index % n_blocks * HOP, HOP);
    }
}

/* The lines are numbered from -last to last, and line i has a clock error of i steps. */
typedef struct drift_lines {
    size_t n_half_frames;
    int last;
    double step;
} drift_lines;

static drift_lines plan_lines(const pss_search *self, size_t length)
{
    drift_lines lines = {.n_half_frames = divide_up(length, HALF_FRAME_SAMPLES)};
    const double drift =
        self->max_clock_error * (double)(lines.n_half_frames - 1) * HALF_FRAME_SAMPLES;
    lines.last = (int)lround(drift / PEAK_WIDTH);
    lines.step = lines.last > 0 ? self->max_clock_error / lines.last : 0;
    return lines;
}

static size_t line_offset(const drift_lines *lines, int line, size_t half_frame)
{
    return (size_t)lround((double)half_frame * HALF_FRAME_SAMPLES * (1 + line * lines->step));
}

static void fold(pss_search *self, const drift_lines *lines)
{
    memset(self->folded, 0, HALF_FRAME_SAMPLES * sizeof *self->folded);
    for (int line = -lines->last; line <= lines->last; line++) {
        size_t offsets[MAX_HALF_FRAMES];
        for (size_t i = 0; i < lines->n_half_frames; i++) {
            offsets[i] = line_offset(lines, line, i);
        }
        ltea_pss()->keep_best_sum(self->scores, offsets, lines->n_half_frames, self->folded,
                                  HALF_FRAME_SAMPLES);
    }
}

/* Returns the clock error of the line that gave a position its folded score. */
static double best_line(const pss_search *self, const drift_lines *lines, size_t position)
{
    int best = 0;
    float highest = 0;
    for (int line = -lines->last; line <= lines->last; line++) {
        float sum = 0;
        for (size_t i = 0; i < lines->n_half_frames; i++) {
            sum += self->scores[position + line_offset(lines, line, i)];
        }
        best = sum > highest ? line : best;
        highest = fmaxf(sum, highest);
    }
    return best * lines->step;
}

static bool is_local_peak(const float *folded, size_t position)
{
    const size_t first = position - LTEA_MIN(position, (size_t)PEAK_WIDTH);
    const size_t last = LTEA_MIN(position + PEAK_WIDTH, (size_t)HALF_FRAME_SAMPLES - 1);
    for (size_t i = first; i <= last; i++) {
        if (folded[i] > folded[position]) {
            return false;
        }
    }
    return true;
}

static void keep_peaks(pss_search *self, const drift_lines *lines, unsigned sector, long bin)
{
    for (size_t position = 0; position < HALF_FRAME_SAMPLES; position++) {
        const float score = self->folded[position];
        const bool is_full = self->n_peaks == MAX_PSS_PEAKS;
        if (score <= (is_full ? self->peaks[MAX_PSS_PEAKS - 1].score : 0) ||
            !is_local_peak(self->folded, position)) {
            continue;
        }
        self->n_peaks += !is_full;
        size_t rank = self->n_peaks - 1;
        for (; rank > 0 && self->peaks[rank - 1].score < score; rank--) {
            self->peaks[rank] = self->peaks[rank - 1];
        }
        const alignment place = {.start = (double)position,
                                 .clock_error = best_line(self, lines, position),
                                 .frequency = (double)bin / POINTS};
        self->peaks[rank] = (pss_peak){place, sector, score};
    }
}

void ltea_find_pss(pss_search *self, const centre *signal, double middle_hz, double reach_hz)
{
    const size_t length = signal->antennas[0].length;
    const size_t n_blocks = divide_up(length, HOP);
    for (size_t index = 0; index < signal->n_rx * n_blocks; index++) {
        load_block(self, &signal->antennas[index / n_blocks], index % n_blocks * HOP, index);
    }
    const drift_lines lines = plan_lines(self, length);
    const double bin_hz = CENTRE_RATE_HZ / POINTS;
    const long n_steps = lround(reach_hz / (FREQUENCY_STEP_BINS * bin_hz));
    self->n_peaks = 0;
    for (long step = -n_steps; step <= n_steps; step++) {
        const long bin = lround(middle_hz / bin_hz) + step * FREQUENCY_STEP_BINS;
        for (unsigned sector = 0; sector < N_SECTORS; sector++) {
            correlate(self, signal->n_rx, n_blocks, sector, bin);
            fold(self, &lines);
            keep_peaks(self, &lines, sector, bin);
        }
    }
}
