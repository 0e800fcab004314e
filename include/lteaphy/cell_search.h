/**
 * @file
 * Finds the cells in a block of samples, knowing only the sample rate. The synchronisation signals
 * (PSS and SSS) give each cell's identity, duplex mode, prefix, timing and frequency, and its
 * master information block (MIB) gives the rest. Only a cell whose MIB is confirmed is reported.
 *
 * @code
 * unsigned n_cells = 0;
 * ltea_cell_search_run(search, samples, n_samples, &n_cells);
 * for (unsigned i = 0; i < n_cells; i++) {
 *     ltea_cell_search_result(search, i, &cell, &match);
 *     printf("cell %u: frame %u starts at %.0f\n", cell.cell_id, match.sfn, match.frame_start);
 * }
 * @endcode
 *
 * tracker.h then follows a cell along the stream.
 */
#ifndef LTEA_CELL_SEARCH_H
#define LTEA_CELL_SEARCH_H

#include <lteaphy/cell.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Limits of the search. */
enum {
    LTEA_MAX_CELLS = 16 /**< The most cells that one search reports. */
};

/** The recording, and how widely to search it. */
typedef struct ltea_cell_search_config {
    size_t size; /**< Set by ltea_cell_search_config_init(). */
    /**
     * The sample rate over 15 kHz: a multiple of 128, up to 8192. The search needs only the central
     * 1.08 MHz of a cell, so any rate will do for any bandwidth. Default 128, for 1.92 MHz.
     */
    size_t fft_size;
    unsigned n_rx; /**< Receive antennas, 1 to 8. Default 1. */
    /** The longest block, 5 to 320 ms. Default 80, which holds one whole period of the MIB. */
    unsigned max_duration_ms;
    /** The largest frequency offset to look for, of either sign: 0 to 300000. Default 100000. */
    double max_frequency_offset_hz;
    /** The largest error of the sample clock, of either sign: 0 to 200. Default 100. */
    double max_clock_offset_ppm;
} ltea_cell_search_config;

/** Where a cell lies in the samples, and how strong it is. */
typedef struct ltea_cell_match {
    size_t size; /**< Set by ltea_cell_match_init(). */
    /**
     * The start of frame `sfn` on the channel's strongest path, in samples of one antenna, within
     * +-1e15. The search gives the first frame that starts in the block, or up to 2 us before it.
     */
    double frame_start;
    /** The cell's centre lies this far above 0 Hz, within +-400000. */
    double frequency_offset_hz;
    /** A frame has this many more samples than it should, per million, within +-300. */
    double clock_offset_ppm;
    /** The power of one element of the CRS (RSRP) per antenna, relative to a sample of 1. */
    double power_db;
    /** That power over the noise and what is left of the other cells, within +-60. */
    double snr_db;
    unsigned sfn;         /**< The system frame number, 0 to 1023. */
    unsigned n_frames;    /**< The frames in which the MIB was confirmed. */
    uint8_t mib_bits[24]; /**< The MIB of frame `sfn`, one bit per byte, with its spare bits. */
} ltea_cell_match;

/** A search. It keeps the results of the latest block. */
typedef struct ltea_cell_search ltea_cell_search;

/** Sets the defaults. */
LTEA_API ltea_status ltea_cell_search_config_init(ltea_cell_search_config *config, size_t size);

/** Prepares a match for ltea_cell_search_result(), or for a host to fill in for the tracker. */
LTEA_API ltea_status ltea_cell_match_init(ltea_cell_match *match, size_t size);

/** Creates a search. */
LTEA_API ltea_status ltea_cell_search_create(const ltea_cell_search_config *config,
                                             ltea_cell_search **search);

/** Frees a search. NULL is fine. */
LTEA_API void ltea_cell_search_destroy(ltea_cell_search *search);

/**
 * Searches one block. A strong cell needs one subframe 0 with its PSS, which any 12 ms hold. Longer
 * blocks find weaker cells, and measure the clock better.
 *
 * @param search     The search.
 * @param samples    `[rx][sample]`, of any scale. A DC offset does no harm.
 * @param n_samples  Its length: a positive multiple of n_rx, for up to max_duration_ms.
 * @param n_cells    Receives 0 to LTEA_MAX_CELLS.
 */
LTEA_API ltea_status ltea_cell_search_run(ltea_cell_search *search, const ltea_cf32 *samples,
                                          size_t n_samples, unsigned *n_cells);

/**
 * Gives one of the cells that the latest run found.
 *
 * @param search  The search.
 * @param index   0 for the strongest, up to that run's `n_cells` - 1.
 * @param cell    Receives the cell. `tdd_config` and `special_config` are 0, as only SIB1 has them.
 * @param match   Receives its timing, frequency and strength.
 */
LTEA_API ltea_status ltea_cell_search_result(const ltea_cell_search *search, unsigned index,
                                             ltea_cell *cell, ltea_cell_match *match);

#ifdef __cplusplus
}
#endif

#endif
