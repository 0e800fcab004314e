/**
 * @file
 * Moves a stream of samples in frequency, as a numerically controlled oscillator (NCO) and a mixer
 * do. Use it for a known offset of any size, such as that of a radio that was tuned beside the
 * carrier; the receivers correct only the last few kilohertz by themselves.
 *
 * @code
 * // The carrier's centre lies 2 MHz above 0 Hz in a stream at 30.72 MHz.
 * ltea_cf32 block[1024] = {{1, 0}};
 * uint64_t n_done = 0;
 * ltea_frequency_shift(-2e6, 30.72e6, n_done, block, 1024, block, 1024);
 * n_done += 1024;
 * @endcode
 */
#ifndef LTEA_MIXER_H
#define LTEA_MIXER_H

#include <lteaphy/core.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Multiplies sample n of one antenna's stream by exp(j 2 pi n shift_hz / sample_rate_hz). The phase
 * is continuous from one block to the next, however long the stream is.
 *
 * @param shift_hz        The shift, within +-1e10 Hz. A positive one moves the signal up.
 * @param sample_rate_hz  The stream's sample rate, 1 to 1e10 Hz.
 * @param first_sample    The number n of `in[0]` in the stream.
 * @param in              One block of the stream.
 * @param n_in            Its length, at least 1.
 * @param out             Receives n_in samples. May be the same array as `in`.
 * @param n_out           Its length.
 */
LTEA_API ltea_status ltea_frequency_shift(double shift_hz, double sample_rate_hz,
                                          uint64_t first_sample, const ltea_cf32 *in, size_t n_in,
                                          ltea_cf32 *out, size_t n_out);

#ifdef __cplusplus
}
#endif

#endif
