/**
 * @file
 * Fading channels with noise, for up to 4 transmit and 8 receive antennas.
 *
 * A channel is a tapped delay line whose mean power gain is 1 on every antenna pair. It can be
 * applied to samples, which gives real inter-symbol and inter-carrier interference, or, several
 * times faster and without either, to a resource grid. Both forms show the same realisation.
 */
#ifndef LTEA_CHANNEL_H
#define LTEA_CHANNEL_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>
#include <lteaphy/random.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A power delay profile. Each path of a fading profile is Rayleigh distributed. */
typedef enum ltea_profile {
    /** "awgn": no fading. Several transmit antennas get the unit gains of a DFT matrix. */
    LTEA_PROFILE_AWGN = 0,
    LTEA_PROFILE_FLAT = 1,    /**< "flat": a single path. */
    LTEA_PROFILE_EPA = 2,     /**< "epa": TS 36.104, B.2. */
    LTEA_PROFILE_EVA = 3,     /**< "eva": TS 36.104, B.2. */
    LTEA_PROFILE_ETU = 4,     /**< "etu": TS 36.104, B.2. */
    LTEA_PROFILE_PED_A = 5,   /**< "peda": ITU Pedestrian A. */
    LTEA_PROFILE_PED_B = 6,   /**< "pedb": ITU Pedestrian B. */
    LTEA_PROFILE_VEH_A = 7,   /**< "veha": ITU Vehicular A. */
    LTEA_PROFILE_VEH_B = 8,   /**< "vehb": ITU Vehicular B; longer than either prefix. */
    LTEA_PROFILE_SUI_1 = 9,   /**< "sui1": the delays and powers of SUI-1, with no Rice factor. */
    LTEA_PROFILE_SUI_2 = 10,  /**< "sui2": likewise. */
    LTEA_PROFILE_SUI_3 = 11,  /**< "sui3": likewise. */
    LTEA_PROFILE_TU = 12,     /**< "tu": Typical Urban, from Berardinelli (2010), Table B.1. */
    LTEA_PROFILE_INDOOR = 13, /**< "indoor": from the same table. */
    LTEA_PROFILE_SCMD = 14,   /**< "scmd": from the same table. */
    LTEA_PROFILE_CUSTOM = 15  /**< The paths in ltea_channel_config. */
} ltea_profile;

/** How the path gains change. */
typedef enum ltea_fading {
    /** Continuously, with the classical Doppler spectrum. At 0 Hz, only on a reset. */
    LTEA_FADING_DOPPLER = 0,
    /** Constant within a subframe, and independent between subframes. */
    LTEA_FADING_BLOCK = 1,
    /** Independently on every resource element. For the flat profile and for grids only. */
    LTEA_FADING_IID = 2
} ltea_fading;

/** Finds a profile by the name quoted above, in either case. */
LTEA_API ltea_status ltea_profile_lookup(const char *name, ltea_profile *profile);

/**
 * Gives the paths of a profile, as published.
 *
 * @param profile    Any but LTEA_PROFILE_CUSTOM.
 * @param delays_ns  Receives the delays.
 * @param n_delays   Its length. LTEA_MAX_PATHS is always enough.
 * @param powers_db  Receives the relative powers.
 * @param n_powers   Its length.
 * @param n_paths    Receives the number of paths.
 */
LTEA_API ltea_status ltea_profile_paths(ltea_profile profile, double *delays_ns, size_t n_delays,
                                        double *powers_db, size_t n_powers, size_t *n_paths);

/** Gives the largest Doppler shift at a speed, up to 1e5 km/h, and a carrier, up to 1e12 Hz. */
LTEA_API ltea_status ltea_doppler_hz(double speed_kmh, double carrier_hz, double *doppler_hz);

/** One realisation of a channel, and its clock. */
typedef struct ltea_channel ltea_channel;

/** What kind of channel to create. */
typedef struct ltea_channel_config {
    size_t size;                      /**< Set by ltea_channel_config_init(). */
    ltea_bandwidth bandwidth;         /**< Sets the grid. Default 5 MHz. */
    ltea_cyclic_prefix cyclic_prefix; /**< Default normal. */
    unsigned n_tx;                    /**< 1 to 4. Default 1. */
    unsigned n_rx;                    /**< 1 to 8. Default 1. */
    ltea_profile profile;             /**< Default LTEA_PROFILE_AWGN. */
    ltea_fading fading;               /**< Default LTEA_FADING_DOPPLER. */
    double doppler_hz;                /**< The largest shift, 0 to 5000. Default 0. */
    double timing_offset_ns;          /**< Positive is late. Default 0. */
    double frequency_offset_hz;       /**< Within +-7500. Default 0. */
    const double *delays_ns;          /**< For LTEA_PROFILE_CUSTOM: in any order. Copied. */
    const double *powers_db;          /**< Their relative powers, within +-200. Copied. */
    size_t n_paths;                   /**< The length of both. */
    /**
     * The covariance of the antenna pairs' gains, from an `ltea_correlation_` function or your own:
     * a square matrix over the pairs, numbered rx * n_tx + tx. Copied. Default NULL: independent.
     */
    const ltea_cf32 *correlation;
    size_t n_correlation; /**< Its length in values. */
    /** Each transmit antenna's gain, within +-100. Copied. Default NULL: all 0 dB. */
    const double *tx_gains_db;
    size_t n_tx_gains; /**< Its length: n_tx. */
    /**
     * A delay that is early, or falls between samples, needs some samples from the future.
     * False, the default, keeps the output of ltea_channel_apply() aligned with its input, and
     * takes samples beyond the end of each call as silence: right for whole subframes. True
     * delays the output by ltea_channel_latency(), and then it does not matter how a stream is cut.
     */
    bool streaming;
    /**
     * The sample rate over 15 kHz; see ltea_numerology_get_for_fft(). Default 0: the bandwidth's
     * standard rate.
     */
    size_t fft_size;
} ltea_channel_config;

/** Sets the defaults. */
LTEA_API ltea_status ltea_channel_config_init(ltea_channel_config *config, size_t size);

/** Creates a channel, as after ltea_channel_reset() with seed 0 and stream 0. */
LTEA_API ltea_status ltea_channel_create(const ltea_channel_config *config, ltea_channel **channel);

/** Frees a channel. NULL is fine. */
LTEA_API void ltea_channel_destroy(ltea_channel *channel);

/**
 * Starts a new realisation of the fading and the noise, at subframe 0. It is independent of an
 * ::ltea_random with the same seed and stream.
 */
LTEA_API ltea_status ltea_channel_reset(ltea_channel *channel, uint64_t seed, uint64_t stream);

/** Returns the subframe that the clock is in, counted from the last reset; 0 for NULL. */
LTEA_API uint32_t ltea_channel_subframe(const ltea_channel *channel);

/** Lets up to 2^32 - 1 subframes pass in silence. */
LTEA_API ltea_status ltea_channel_skip(ltea_channel *channel, uint32_t n_subframes);

/**
 * Passes any number of samples through the channel, and advances its clock by as many. Fractional
 * delays are accurate to -55 dB over the carrier, or -48 dB at the edges of 3 MHz at 256 points.
 *
 * @param channel         The channel.
 * @param noise_variance  Per complex sample. For an SNR per resource element, 10^(-snr_db / 10).
 * @param sent            `[tx][sample]`.
 * @param n_sent          A multiple of n_tx.
 * @param received        Receives `[rx][sample]`.
 * @param n_received      Its length.
 */
LTEA_API ltea_status ltea_channel_apply(ltea_channel *channel, float noise_variance,
                                        const ltea_cf32 *sent, size_t n_sent, ltea_cf32 *received,
                                        size_t n_received);

/** Returns the samples by which a streaming channel delays its output; otherwise 0. */
LTEA_API size_t ltea_channel_latency(const ltea_channel *channel);

/**
 * Multiplies one subframe's grid by the channel's response, adds noise, and advances the clock.
 *
 * @param channel         The channel, with its clock at the start of a subframe.
 * @param noise_variance  Per resource element.
 * @param sent            `[tx][symbol][subcarrier]`.
 * @param n_sent          n_tx * ltea_numerology::n_elements.
 * @param received        Receives `[rx][symbol][subcarrier]`.
 * @param n_received      Its length.
 */
LTEA_API ltea_status ltea_channel_apply_grid(ltea_channel *channel, float noise_variance,
                                             const ltea_cf32 *sent, size_t n_sent,
                                             ltea_cf32 *received, size_t n_received);

/**
 * Gives the true response at the middle of each symbol, with the timing and frequency offsets.
 *
 * @param channel     The channel. Its clock does not move.
 * @param subframe    Any subframe, past or future, counted from the last reset. Just before a
 *                    subframe is applied, ltea_channel_subframe() gives its number.
 * @param response    Receives `[rx][tx][symbol][subcarrier]`.
 * @param n_response  Its length.
 */
LTEA_API ltea_status ltea_channel_response(ltea_channel *channel, uint32_t subframe,
                                           ltea_cf32 *response, size_t n_response);

/**
 * Gives the covariance of the response across adjacent subcarriers, E[h(i) conj(h(k))], as an
 * `[i][k]` matrix of n_subcarriers squared values.
 */
LTEA_API ltea_status ltea_channel_covariance(const ltea_channel *channel, size_t n_subcarriers,
                                             ltea_cf32 *covariance, size_t n_covariance);

/** @name Antenna correlation
 *
 * Each function fills the (n_rx * n_tx) squared values of ltea_channel_config::correlation.
 * @{ */

/** The correlation levels of TS 36.104, B.5.2, and TS 36.101, B.2.3. */
typedef enum ltea_correlation_level {
    LTEA_CORRELATION_LOW = 0,    /**< None. */
    LTEA_CORRELATION_MEDIUM = 1, /**< 0.9 across the receiver's array, 0.3 across the sender's. */
    LTEA_CORRELATION_HIGH = 2    /**< 0.9 across both. */
} ltea_correlation_level;

/**
 * The Kronecker product of an n_rx x n_rx and an n_tx x n_tx matrix, both positive semi-definite.
 */
LTEA_API ltea_status ltea_correlation_kronecker(unsigned n_rx, unsigned n_tx,
                                                const ltea_cf32 *rx_matrix, size_t n_rx_matrix,
                                                const ltea_cf32 *tx_matrix, size_t n_tx_matrix,
                                                ltea_cf32 *correlation, size_t n_correlation);

/** Linear arrays in which antennas d apart correlate by the coefficient to the power d. */
LTEA_API ltea_status ltea_correlation_exponential(unsigned n_rx, unsigned n_tx,
                                                  double rx_coefficient, double tx_coefficient,
                                                  ltea_cf32 *correlation, size_t n_correlation);

/** The 3GPP matrices, without the small diagonal term that they add against rounding. */
LTEA_API ltea_status ltea_correlation_3gpp(unsigned n_rx, unsigned n_tx,
                                           ltea_correlation_level level, ltea_cf32 *correlation,
                                           size_t n_correlation);

/**
 * Pairs of cross-polarised antennas (Berardinelli 2010, (5.18)), scaled to a mean gain of 1.
 *
 * @param n_rx               Even. Antennas 0 and 1 are a pair, and so on.
 * @param n_tx               Likewise.
 * @param cross_polar_ratio  Cross-polar over co-polar power, 0 to 1: the inverse of the XPD.
 * @param cross_correlation  Between the slants of a pair. Too much for that ratio is refused.
 * @param rx_coefficient     Between neighbouring pairs of the receiver.
 * @param tx_coefficient     Between those of the transmitter.
 * @param correlation        Receives the matrix.
 * @param n_correlation      Its length.
 */
LTEA_API ltea_status ltea_correlation_dual_polarized(unsigned n_rx, unsigned n_tx,
                                                     double cross_polar_ratio,
                                                     double cross_correlation,
                                                     double rx_coefficient, double tx_coefficient,
                                                     ltea_cf32 *correlation, size_t n_correlation);

/** @} */
/** @name Imperfect radios
 * @{ */

/**
 * Adds a transmitter's error vector magnitude, given as a fraction, to one antenna's grid: Gaussian
 * noise on the occupied elements, with evm^2 times their mean power.
 */
LTEA_API ltea_status ltea_add_evm(ltea_random *random, double evm, ltea_cf32 *grid, size_t n_grid);

/**
 * Turns a response, `[rx][tx][...]`, into what the other end measures in TDD: each antenna gets a
 * random gain and phase error, Gaussian with these standard deviations.
 */
LTEA_API ltea_status ltea_add_calibration_error(ltea_random *random, unsigned n_rx, unsigned n_tx,
                                                double gain_db, double phase_rad,
                                                ltea_cf32 *response, size_t n_response);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
