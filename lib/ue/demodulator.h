/*
 * OFDM demodulation of a cell whose oscillator is not ours. Unlike the modem of waveform.h, it
 * takes symbols that start between samples, any frequency offset, and an error of the sample clock.
 */
#ifndef LTEA_UE_DEMODULATOR_H
#define LTEA_UE_DEMODULATOR_H

#include "dsp/fft.h"
#include "standard/carrier.h"

/* One antenna's samples. Those outside it count as zeros. */
typedef struct sample_span {
    ltea_cf32 *samples;
    size_t length;
    ltea_cf32 dc_offset; /* The demodulator subtracts it. */
} sample_span;

/* How a cell's signal lies in a span. */
typedef struct alignment {
    double start;       /* Of the subframe from which symbols are counted, in samples. */
    double clock_error; /* A subframe is 1 + clock_error times as long as it should be. */
    double frequency;   /* The offset of the cell's centre, in turns per sample. */
    double phase;       /* That of the offset at the span's sample 0, in turns. */
} alignment;

/* Returns where a time falls in the span. It counts the cell's own samples from `start`. */
static inline double aligned_position(const alignment *place, double time)
{
    return place->start + time * (1 + place->clock_error);
}

typedef struct demodulator {
    size_t fft_size, n_subcarriers;
    ltea_fft *forward;
    ltea_cf32 *ramp, *window, *bins, *derivative; /* Each has fft_size values. */
} demodulator;

void ltea_demodulator_prepare(demodulator *self, const ltea_numerology *carrier,
                              ltea_fft_planning planning, ltea_status *status);
void ltea_demodulator_release(demodulator *self);

/* Returns the sample after the last one that a symbol's FFT window takes. */
ptrdiff_t ltea_window_end(const ltea_numerology *carrier, const alignment *place, unsigned symbol);

/*
 * Gives one symbol's subcarriers. `carrier` has the demodulator's size and width, and either
 * prefix. `symbol` may lie beyond the first subframe.
 */
void ltea_demodulate_symbol(demodulator *self, const ltea_numerology *carrier,
                            const alignment *place, unsigned symbol, const sample_span *span,
                            ltea_cf32 *row);

/* The reverse: modulates a row with its prefix, and subtracts the result from the span. */
void ltea_subtract_symbol(demodulator *self, const ltea_numerology *carrier, const alignment *place,
                          unsigned symbol, const ltea_cf32 *row, const sample_span *span);

#endif
