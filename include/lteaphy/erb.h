/**
 * @file
 * Embedded resource blocks (Annavajjala, Orlik and Zhang 2011). They are not in the standard.
 *
 * A group of symbols is sent less its mean and plus a constant, so that the mean of what arrives is
 * the channel. One more resource unit carries the mean. The channel must be the same over the whole
 * block. Data are `[stream][symbol]`, and signals `[antenna][unit]`, with a mean energy of 1 per
 * unit over all antennas.
 */
#ifndef LTEA_ERB_H
#define LTEA_ERB_H

#include <lteaphy/core.h>
#include <lteaphy/numerology.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The mappings. */
typedef enum ltea_erb_scheme {
    LTEA_ERB_SIMO = 0,         /**< One stream, (3). */
    LTEA_ERB_MULTIPLEXING = 1, /**< `n_streams` at once, (15). It needs as many receive antennas. */
    LTEA_ERB_ALAMOUTI = 2,     /**< Two streams over two units, (25). */
    LTEA_ERB_STACKED = 3 /**< Two Alamouti codes at once, (43). It needs 2 receive antennas. */
} ltea_erb_scheme;

/** What the receiver learns the channel from. */
typedef enum ltea_erb_reference {
    LTEA_ERB_EMBEDDED = 0, /**< The constant under the data. */
    LTEA_ERB_PILOTS = 1,   /**< A baseline: explicit pilots of the same energy, after each group. */
    LTEA_ERB_NO_REFERENCE = 2 /**< A baseline: all units are data, and it is told the channel. */
} ltea_erb_reference;

/** A block's shape. Fields are 0, false or NULL by default, unless stated. */
typedef struct ltea_erb_config {
    size_t size;                  /**< Set by ltea_erb_config_init(). */
    ltea_erb_scheme scheme;       /**< Default SIMO. */
    ltea_erb_reference reference; /**< Default embedded. */
    size_t n_units;               /**< Up to 16800. The groups must come out equal. Default 84. */
    unsigned n_rx;                /**< 1 to 8. Default 2. */
    unsigned n_streams;           /**< For multiplexing: 1 to 4. Default 2. */
    unsigned n_pilots;            /**< For explicit pilots: per antenna. Default 1. */
    double pilot_share; /**< Beta squared, below 1. 0 takes the one with the least noise. */
    double alpha[2];    /**< The gains of data with and without the constant; 0 for ours. */
    double delta;       /**< The gain of the means; 0 for ours. */

    /**
     * For multiplexing: `[tx][stream]`, with columns of power 1. Copied. Cooperating base stations
     * put their antennas and streams side by side, with zeros between the two, (62).
     */
    const ltea_cf32 *precoder;
    size_t n_precoder; /**< Its length in values, for n_streams to 4 antennas. */
    bool raw_channel;  /**< Estimate each antenna's channel, and not each stream's. One alpha. */
} ltea_erb_config;

/** What follows from a config. */
typedef struct ltea_erb_layout {
    size_t size;        /**< Set by ltea_erb_layout_init(). */
    unsigned n_tx;      /**< Transmit antennas. */
    unsigned n_ports;   /**< The channels that are estimated at each receive antenna. */
    size_t n_symbols;   /**< Of data, on all streams. */
    double pilot_share; /**< As used. */
    double alpha[2];    /**< Likewise. */
    double delta;       /**< Likewise. */
} ltea_erb_layout;

/** A mapper and detector for one shape of block. */
typedef struct ltea_erb ltea_erb;

/** Sets the defaults. */
LTEA_API ltea_status ltea_erb_config_init(ltea_erb_config *config, size_t size);

/** Prepares a layout for ltea_erb_layout_get(). */
LTEA_API ltea_status ltea_erb_layout_init(ltea_erb_layout *layout, size_t size);

/** Creates one. */
LTEA_API ltea_status ltea_erb_create(const ltea_erb_config *config, ltea_erb **erb);

/** Frees it. NULL is fine. */
LTEA_API void ltea_erb_destroy(ltea_erb *erb);

/** Gives its sizes and parameters. */
LTEA_API ltea_status ltea_erb_layout_get(const ltea_erb *erb, ltea_erb_layout *layout);

/** Turns data symbols into each transmit antenna's units. */
LTEA_API ltea_status ltea_erb_map(const ltea_erb *erb, const ltea_cf32 *symbols, size_t n_symbols,
                                  ltea_cf32 *sent, size_t n_sent);

/** Estimates the channel, `[rx][port]`, from each receive antenna's units. */
LTEA_API ltea_status ltea_erb_estimate(const ltea_erb *erb, const ltea_cf32 *received,
                                       size_t n_received, ltea_cf32 *channel, size_t n_channel);

/**
 * Estimates the noise variance from what hard decisions leave over. It reads low where many are
 * wrong, so average it over several blocks.
 */
LTEA_API ltea_status ltea_erb_estimate_noise(ltea_erb *erb, ltea_modulation modulation,
                                             const ltea_cf32 *received, size_t n_received,
                                             float *noise_variance);

/**
 * Estimates the channel, and gives unbiased symbols for ltea_demap().
 *
 * @param erb             The detector.
 * @param received        `[rx][unit]`.
 * @param n_received      Its length.
 * @param noise_variance  On each unit.
 * @param estimates       Receives the data symbols.
 * @param n_estimates     Its length.
 * @param variances       Receives their noise variances, with that of the channel estimate.
 * @param n_variances     Its length.
 */
LTEA_API ltea_status ltea_erb_detect(ltea_erb *erb, const ltea_cf32 *received, size_t n_received,
                                     float noise_variance, ltea_cf32 *estimates, size_t n_estimates,
                                     float *variances, size_t n_variances);

/** As ltea_erb_detect(), but is told the channel on each unit: `[rx][port][unit]`. */
LTEA_API ltea_status ltea_erb_detect_known_channel(ltea_erb *erb, const ltea_cf32 *received,
                                                   size_t n_received, const ltea_cf32 *channel,
                                                   size_t n_channel, float noise_variance,
                                                   ltea_cf32 *estimates, size_t n_estimates,
                                                   float *variances, size_t n_variances);

/** A block's place in a grid. Units fill one symbol's subcarriers, and then the next's. */
typedef struct ltea_erb_placement {
    size_t size;             /**< Set by ltea_erb_placement_init(). */
    size_t n_units;          /**< Default 84. */
    size_t width;            /**< The block's subcarriers. Default 12. */
    size_t first_subcarrier; /**< Default 0. */
    size_t first_symbol;     /**< Default 0. */
    size_t grid_width;       /**< The grid's subcarriers. Default 72. */
    size_t grid_symbols;     /**< Its symbols. Default 14. */
} ltea_erb_placement;

/** Sets the defaults. */
LTEA_API ltea_status ltea_erb_placement_init(ltea_erb_placement *placement, size_t size);

/** Writes any number of antennas' units into their grids, and leaves the rest of those alone. */
LTEA_API ltea_status ltea_erb_place(const ltea_erb_placement *placement, const ltea_cf32 *units,
                                    size_t n_units, ltea_cf32 *grid, size_t n_grid);

/** Reads them back, from any number of grids. */
LTEA_API ltea_status ltea_erb_extract(const ltea_erb_placement *placement, const ltea_cf32 *grid,
                                      size_t n_grid, ltea_cf32 *units, size_t n_units);

/** Gives the coherence time in symbols, (1), not rounded. Blocks must be far shorter. */
LTEA_API ltea_status ltea_coherence_symbols(double doppler_hz, double symbol_ns, double *n_symbols);

/** Gives the coherence bandwidth in subcarriers, (2), not rounded. Blocks must be far narrower. */
LTEA_API ltea_status ltea_coherence_subcarriers(double rms_delay_ns, double spacing_hz,
                                                double *n_subcarriers);

#ifdef __cplusplus
}
#endif

#endif
