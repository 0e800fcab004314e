#include "ue/centre.h"

#include "base/memory.h"
#include "dsp/vector.h"

enum {
    /*
     * The decimator is a sinc with a Blackman window, this many output samples to either side. It
     * is flat to +-0.68 MHz, and what would alias into that band is 70 dB down.
     */
    FILTER_REACH = 10
};

/* Its gain is the root of the decimation, so an element keeps its power, as in all transforms. */
static void design_filter(centre *self)
{
    const double decimation = (double)self->decimation;
    for (size_t i = 0; i < self->n_taps; i++) {
        const double x = M_PI * ((double)i / decimation - FILTER_REACH);
        const double window = 0.42 + 0.5 * cos(x / FILTER_REACH) + 0.08 * cos(2 * x / FILTER_REACH);
        self->taps[i].re = (float)((x == 0 ? 1 : sin(x) / x) * window / sqrt(decimation));
    }
}

void ltea_centre_prepare(centre *self, const ltea_cell_search_config *config, ltea_status *status)
{
    const size_t capacity = (size_t)config->max_duration_ms * SUBFRAME_SAMPLES;
    self->n_rx = config->n_rx;
    self->decimation = config->fft_size / CENTRE_FFT_SIZE;
    self->n_taps = 2 * self->decimation * FILTER_REACH + 1;
    ltea_carrier(LTEA_BANDWIDTH_1_4_MHZ, LTEA_CP_NORMAL, 0, &self->carriers[LTEA_CP_NORMAL]);
    ltea_carrier(LTEA_BANDWIDTH_1_4_MHZ, LTEA_CP_EXTENDED, 0, &self->carriers[LTEA_CP_EXTENDED]);
    ltea_demodulator_prepare(&self->modem, self->carriers, LTEA_FFT_ESTIMATE, status);
    self->taps = ltea_allocate(self->n_taps, sizeof *self->taps, status);
    self->storage = ltea_reserve(self->n_rx * capacity, sizeof *self->storage, status);
    if (*status != LTEA_OK) {
        return;
    }
    design_filter(self);
    for (size_t rx = 0; rx < self->n_rx; rx++) {
        self->antennas[rx].samples = self->storage + rx * capacity;
    }
    for (int i = 0; i < N_DELAYS; i++) {
        const double delay = (double)(i - ZERO_DELAY) / DELAYS_PER_SAMPLE;
        for (int k = 0; k < CENTRE_WIDTH; k++) {
            const int bin = k - CENTRE_WIDTH / 2 + (k >= CENTRE_WIDTH / 2);
            self->paths[i][k] = cf_from_turns(-delay * bin / CENTRE_FFT_SIZE);
        }
    }
}

void ltea_centre_release(centre *self)
{
    ltea_demodulator_release(&self->modem);
    free(self->taps);
    free(self->storage);
}

static void decimate(const centre *self, const ltea_cf32 *in, size_t length, sample_span *out)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    out->length = divide_up(length, self->decimation);
    if (self->decimation == 1) {
        memcpy(out->samples, in, length * sizeof *in);
        return;
    }
    const size_t reach = self->n_taps / 2;
    for (size_t i = 0; i < out->length; i++) {
        const size_t middle = i * self->decimation;
        const size_t before = LTEA_MIN(reach, middle);
        const size_t after = LTEA_MIN(reach + 1, length - middle);
        out->samples[i] =
            vector->dot(in + middle - before, self->taps + reach - before, before + after);
    }
}

void ltea_centre_load(centre *self, const ltea_cf32 *samples, size_t length)
{
    float peak = 1e-30F;
    for (size_t rx = 0; rx < self->n_rx; rx++) {
        sample_span *const span = &self->antennas[rx];
        decimate(self, samples + rx * length, length, span);
        peak = fmaxf(peak, ltea_vector()->peak(span->samples, span->length));
    }
    self->gain = 1 / peak;
    for (size_t rx = 0; rx < self->n_rx; rx++) {
        const sample_span *const span = &self->antennas[rx];
        ltea_vector()->scale(span->samples, 1 / peak, span->samples, span->length);
    }
}

size_t ltea_centre_subframes(const centre *self, const cell_candidate *candidate)
{
    const alignment *const place = &candidate->place;
    return (size_t)ceil(((double)self->antennas[0].length - place->start) /
                        (SUBFRAME_SAMPLES * (1 + place->clock_error)));
}

void ltea_rewind_candidate(cell_candidate *candidate)
{
    alignment *const place = &candidate->place;
    const double frame = FRAME_SAMPLES * (1 + place->clock_error);
    place->start -= ceil(place->start / frame) * frame;
}

void ltea_centre_row(centre *self, const cell_candidate *candidate, size_t subframe,
                     unsigned symbol, size_t rx, ltea_cf32 *row)
{
    const alignment place = subframe_place(candidate, subframe);
    ltea_demodulate_symbol(&self->modem, &self->carriers[candidate->cell.cyclic_prefix], &place,
                           symbol, &self->antennas[rx], row);
}
