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

#ifdef __cplusplus
extern "C" {
#endif

/** The limits of a delay profile. */
enum {
    LTEA_MAX_PATHS = 64,      /**< Paths in a profile. */
    LTEA_MAX_DELAY_NS = 60000 /**< The longest delay, and the largest timing offset. */
};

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
 * @param powers_db  Receives the relative powers.
 * @param capacity   The length of both. LTEA_MAX_PATHS is always enough.
 * @param n_paths    Receives the number of paths.
 */
LTEA_API ltea_status ltea_profile_paths(ltea_profile profile, double *delays_ns, double *powers_db,
                                        size_t capacity, size_t *n_paths);

/** Returns the largest Doppler shift, in Hz, at a speed and carrier frequency. */
LTEA_API double ltea_doppler_hz(double speed_kmh, double carrier_hz);

/** One realisation of a channel, and its clock. */
typedef struct ltea_channel ltea_channel;

/** What kind of channel to create. */
typedef struct ltea_channel_config {
    size_t size;                      /**< Set by ltea_channel_config_init(). */
    ltea_bandwidth bandwidth;         /**< Sets the sample rate and the grid. Default 5 MHz. */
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
     * A delay that is early, or falls between samples, needs some samples from the future.
     * False, the default, keeps the output of ltea_channel_apply() aligned with its input, and
     * takes samples beyond the end of each call as silence: right for whole subframes. True
     * delays the output by ltea_channel_latency(), and then it does not matter how a stream is cut.
     */
    bool streaming;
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

/** Lets up to 2^32 - 1 subframes pass in silence. */
LTEA_API ltea_status ltea_channel_skip(ltea_channel *channel, uint32_t n_subframes);

/**
 * Passes any number of samples through the channel, and advances its clock by as many. Fractional
 * delays are accurate to -55 dB over the middle 70% of the sample rate, which covers every carrier.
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
 * @param subframe    Any subframe, past or future, counted from the last reset.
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

#ifdef __cplusplus
}
#endif

#endif
