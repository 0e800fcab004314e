/**
 * @file
 * DFT spreading, subcarrier mapping and OFDM (TS 36.211, 5.3.3 and 5.6). SC-FDMA is the three in
 * turn. Every transform is unitary, so noise has the same variance before and after it.
 *
 * @code
 * ltea_ofdm_config config;
 * ltea_ofdm_config_init(&config, sizeof config);
 * config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
 * ltea_ofdm *ofdm;
 * ltea_ofdm_create(&config, &ofdm);
 * ltea_cf32 grid[14 * 72] = {{1, 0}}, samples[1920]; // One subframe on one antenna.
 * ltea_ofdm_modulate(ofdm, grid, 14 * 72, samples, 1920);
 * ltea_ofdm_demodulate(ofdm, samples, 1920, grid, 14 * 72);
 * ltea_ofdm_destroy(ofdm);
 * @endcode
 */
#ifndef LTEA_WAVEFORM_H
#define LTEA_WAVEFORM_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @name DFT spreading
 * @{ */

/** Transforms of every length that is a multiple of 6 and a product of 2, 3 and 5. */
typedef struct ltea_dft ltea_dft;

/** Which transforms to plan. */
typedef struct ltea_dft_config {
    size_t size;                    /**< Set by ltea_dft_config_init(). */
    size_t max_points;              /**< The longest length, 6 to 1320. Default 1200. */
    ltea_fft_planning fft_planning; /**< Default LTEA_FFT_ESTIMATE. */
} ltea_dft_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_dft_config_init(ltea_dft_config *config, size_t size);

/** Plans every length up to the longest. */
LTEA_API ltea_status ltea_dft_create(const ltea_dft_config *config, ltea_dft **dft);

/** Frees the plans. NULL is fine. */
LTEA_API void ltea_dft_destroy(ltea_dft *dft);

/**
 * Spreads data symbols over subcarriers: the standard's transform precoder.
 *
 * @param dft       The plans.
 * @param n_points  The length of one block, in LTE 12 times the resource blocks: a multiple of 6
 *                  and a product of 2, 3 and 5, up to max_points.
 * @param in        One or more blocks of data symbols.
 * @param n_in      Its length: a multiple of n_points.
 * @param out       Receives n_in values. May be the same array as `in`.
 * @param n_out     Its length.
 */
LTEA_API ltea_status ltea_dft_spread(ltea_dft *dft, size_t n_points, const ltea_cf32 *in,
                                     size_t n_in, ltea_cf32 *out, size_t n_out);

/** Undoes ltea_dft_spread() by an inverse DFT. Its arguments have the same ranges. */
LTEA_API ltea_status ltea_dft_despread(ltea_dft *dft, size_t n_points, const ltea_cf32 *in,
                                       size_t n_in, ltea_cf32 *out, size_t n_out);

/** @} */
/** @name Subcarrier mapping
 * @{ */

/**
 * Places values in one symbol of a grid, and leaves its other subcarriers as they are.
 *
 * @param first     The subcarrier of the first value, from 0.
 * @param spacing   The step in subcarriers: 1 for localized mapping. More is distributed mapping,
 *                  which LTE does not use.
 * @param values    The values.
 * @param n_values  Their number.
 * @param row       The symbol's subcarriers.
 * @param n_row     Their number, above first + (n_values - 1) * spacing.
 */
LTEA_API ltea_status ltea_subcarriers_map(size_t first, size_t spacing, const ltea_cf32 *values,
                                          size_t n_values, ltea_cf32 *row, size_t n_row);

/** Reads back the `n_values` that ltea_subcarriers_map() placed with the same arguments. */
LTEA_API ltea_status ltea_subcarriers_extract(size_t first, size_t spacing, const ltea_cf32 *row,
                                              size_t n_row, ltea_cf32 *values, size_t n_values);

/** @} */
/** @name OFDM
 * @{ */

/** Turns subframe grids into samples and back. */
typedef struct ltea_ofdm ltea_ofdm;

/** The carrier that an ::ltea_ofdm works on. */
typedef struct ltea_ofdm_config {
    size_t size;                      /**< Set by ltea_ofdm_config_init(). */
    ltea_bandwidth bandwidth;         /**< Default 5 MHz. */
    ltea_cyclic_prefix cyclic_prefix; /**< Default normal. */
    ltea_fft_planning fft_planning;   /**< Default LTEA_FFT_ESTIMATE. */
    /**
     * True, the default, is the uplink: subcarriers lie half a spacing off 0 Hz, and the prefix is
     * the negated end of the symbol. False is the downlink, which leaves 0 Hz empty.
     */
    bool half_subcarrier_shift;
    /** The centre of each carrier, in subcarriers from 0 Hz. Copied. Default NULL: one, at 0. */
    const int *centres;
    /** Carriers that share the transform, 1 to 5: the length of `centres`. Default 1. */
    size_t n_carriers;
    /** Multiplies the sample rate, and every length in samples: 1 to 64. Default 1. */
    unsigned oversampling;
    /**
     * The sample rate over 15 kHz; see ltea_numerology_get_for_fft(). Default 0: the bandwidth's
     * standard rate. `oversampling` multiplies it, up to a product of 131072.
     */
    size_t fft_size;
} ltea_ofdm_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_ofdm_config_init(ltea_ofdm_config *config, size_t size);

/** Creates a modulator and demodulator. */
LTEA_API ltea_status ltea_ofdm_create(const ltea_ofdm_config *config, ltea_ofdm **ofdm);

/** Frees a modulator and demodulator. NULL is fine. */
LTEA_API void ltea_ofdm_destroy(ltea_ofdm *ofdm);

/**
 * Turns grids into samples, with cyclic prefixes (CPs) and without windowing.
 *
 * @param ofdm       The handle.
 * @param grid       `[antenna][carrier][symbol][subcarrier]`, for any number of antennas.
 * @param n_grid     A multiple of n_carriers * ltea_numerology::n_elements.
 * @param samples    Receives `[antenna][sample]`.
 * @param n_samples  Its length: oversampling * ltea_numerology::n_samples for each antenna.
 */
LTEA_API ltea_status ltea_ofdm_modulate(ltea_ofdm *ofdm, const ltea_cf32 *grid, size_t n_grid,
                                        ltea_cf32 *samples, size_t n_samples);

/**
 * Undoes ltea_ofdm_modulate(). Multipath delays up to the CP's length cause no interference between
 * symbols. The buffers are those of ltea_ofdm_demodulate_offset().
 */
LTEA_API ltea_status ltea_ofdm_demodulate(ltea_ofdm *ofdm, const ltea_cf32 *samples,
                                          size_t n_samples, ltea_cf32 *grid, size_t n_grid);

/**
 * As ltea_ofdm_demodulate(), for a signal that may be early or off frequency.
 *
 * @param ofdm                 The handle.
 * @param advance              Samples by which each FFT window reaches back into the prefix, up to
 *                             oversampling * ltea_numerology::prefix_length. The phase slope that
 *                             this would cause is removed: only the range of harmless delays moves.
 * @param frequency_offset_hz  The carrier frequency offset (CFO), within +-7500 Hz. It is removed
 *                             before the FFT, with zero phase at the first sample.
 * @param samples              `[antenna][sample]`.
 * @param n_samples            A multiple of oversampling * ltea_numerology::n_samples.
 * @param grid                 Receives `[antenna][carrier][symbol][subcarrier]`.
 * @param n_grid               Its length: n_carriers * ltea_numerology::n_elements per antenna.
 */
LTEA_API ltea_status ltea_ofdm_demodulate_offset(ltea_ofdm *ofdm, unsigned advance,
                                                 double frequency_offset_hz,
                                                 const ltea_cf32 *samples, size_t n_samples,
                                                 ltea_cf32 *grid, size_t n_grid);

/** @} */

/** @name Envelope metrics
 * @{ */

/** Gathers a signal's power statistics. Oversample it at least 1.7 times, or peaks are missed. */
typedef struct ltea_envelope ltea_envelope;

/** Creates empty statistics. */
LTEA_API ltea_status ltea_envelope_create(ltea_envelope **envelope);

/** Frees the statistics. NULL is fine. */
LTEA_API void ltea_envelope_destroy(ltea_envelope *envelope);

/** Forgets everything added so far. */
LTEA_API ltea_status ltea_envelope_reset(ltea_envelope *envelope);

/** Adds any number of samples, of any scale, to the cubic metric and the power distribution. */
LTEA_API ltea_status ltea_envelope_add(ltea_envelope *envelope, const ltea_cf32 *samples,
                                       size_t n_samples);

/**
 * Adds measured symbols, and as many reference symbols that they should have been, to the error
 * vector magnitude (EVM).
 */
LTEA_API ltea_status ltea_envelope_add_error(ltea_envelope *envelope, const ltea_cf32 *measured,
                                             size_t n_measured, const ltea_cf32 *reference,
                                             size_t n_reference);

/**
 * Gives the cubic metric (CM), which predicts an amplifier's back-off.
 *
 * @param envelope   The statistics.
 * @param slope      The empirical factor K, 0.1 to 10: usually 1.56, sometimes 1.85.
 * @param raw_db     Receives 10 log10(mean |s|^6 / (mean |s|^2)^3).
 * @param metric_db  Receives (raw_db - 1.52) / slope, where 1.52 dB is the reference signal's.
 */
LTEA_API ltea_status ltea_envelope_cubic_metric(const ltea_envelope *envelope, double slope,
                                                double *raw_db, double *metric_db);

/**
 * Gives the peak-to-average power ratio (PAPR) at one point of its distribution (CCDF).
 *
 * @param envelope     The statistics.
 * @param probability  The share of the samples that exceed the result, 0 to 1. 0 gives the peak.
 * @param papr_db      Receives that power over the mean power, to about 0.01 dB.
 */
LTEA_API ltea_status ltea_envelope_papr(const ltea_envelope *envelope, double probability,
                                        double *papr_db);

/** Gives the EVM as a fraction, not in percent: the RMS error over the RMS reference. */
LTEA_API ltea_status ltea_envelope_evm(const ltea_envelope *envelope, double *evm);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
