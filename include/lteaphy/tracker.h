/**
 * @file
 * Follows one cell's timing and frequency along a stream of samples, by its cell-specific reference
 * signals (CRS), and gives each subframe as a corrected grid with its number.
 *
 * Feed the stream in blocks of any length, from the first sample that the cell search saw. The
 * tracker pauses after each subframe:
 *
 * @code
 * size_t position = 0;
 * bool ready = false;
 * while (ltea_tracker_feed(tracker, block, n_block, &position, &ready) == LTEA_OK && ready) {
 *     ltea_tracker_subframe(tracker, grid, n_grid, &tracked);
 *     // The front end of downlink.h turns `grid` into an observation of `tracked.subframe`.
 * }
 * @endcode
 *
 * Every whole subframe of the stream comes out once and in order, those before the match's frame
 * too, and nothing depends on how the stream is cut into blocks. The TDD configuration need not be
 * known: uplink subframes come out like the others, and do not disturb the tracking.
 */
#ifndef LTEA_TRACKER_H
#define LTEA_TRACKER_H

#include <lteaphy/cell_search.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The stream. */
typedef struct ltea_tracker_config {
    size_t size; /**< Set by ltea_tracker_config_init(). */
    /**
     * The sample rate over 15 kHz; see ltea_numerology_get_for_fft(). Default 0: the standard rate
     * of the cell's bandwidth.
     */
    size_t fft_size;
    unsigned n_rx;                  /**< Receive antennas, 1 to 8. Default 1. */
    ltea_fft_planning fft_planning; /**< Default LTEA_FFT_ESTIMATE. */
} ltea_tracker_config;

/** One subframe of the stream, and the offsets that were removed from it. */
typedef struct ltea_tracked_subframe {
    size_t size; /**< Set by ltea_tracked_subframe_init(). */
    /** Its start at the channel's mean delay, in samples of one antenna from the stream's start. */
    double start_sample;
    double frequency_offset_hz; /**< The cell's centre lies this far above 0 Hz. */
    double clock_offset_ppm;    /**< A frame has this many more samples than it should. */
    unsigned sfn;               /**< The system frame number, 0 to 1023. */
    unsigned subframe;          /**< 0 to 9. */
    /**
     * The CRS stands out in both slots. It does not in uplink and MBSFN subframes, in special ones
     * with a short DwPTS, or in a deep fade.
     */
    bool has_crs;
    /**
     * False once the cell has been missing for about 20 ms, or 40 ms in TDD. The tracker then goes
     * on counting subframes, and locks again if the cell returns where it is expected. After lost
     * samples it does not: search again, and create a new tracker.
     */
    bool locked;
    uint8_t reserved[6]; /**< Zero. It fills what would otherwise be padding. */
} ltea_tracked_subframe;

/** A tracker of one cell in one stream. It holds little more than one subframe. */
typedef struct ltea_tracker ltea_tracker;

/** Sets the defaults. */
LTEA_API ltea_status ltea_tracker_config_init(ltea_tracker_config *config, size_t size);

/** Prepares a struct for ltea_tracker_subframe(). */
LTEA_API ltea_status ltea_tracked_subframe_init(ltea_tracked_subframe *tracked, size_t size);

/**
 * Creates a tracker.
 *
 * @param config   The stream's rate and antennas.
 * @param cell     The cell. With a lower bandwidth than its own, the grids hold that much of its
 *                 centre, which serves the PBCH in a stream that is too narrow for the rest.
 * @param match    Its `sfn`, `frame_start` and two offsets, counted in the stream that will be fed.
 *                 They should hold to 2 us and 500 Hz at the stream's start.
 * @param tracker  Receives the handle.
 */
LTEA_API ltea_status ltea_tracker_create(const ltea_tracker_config *config, const ltea_cell *cell,
                                         const ltea_cell_match *match, ltea_tracker **tracker);

/** Frees a tracker. NULL is fine. */
LTEA_API void ltea_tracker_destroy(ltea_tracker *tracker);

/**
 * Reads a block of the stream until a subframe is complete or the block is used up. Call it again
 * with the same block and position until no subframe is ready.
 *
 * @param tracker    The tracker.
 * @param samples    The block, `[rx][sample]`, of any scale.
 * @param n_samples  Its length: a multiple of n_rx, which may be 0.
 * @param position   The samples of each antenna that have been read from this block. Set it to 0
 *                   for a new block; the call advances it.
 * @param ready      Receives true if a subframe is ready, and false if the next block is needed.
 */
LTEA_API ltea_status ltea_tracker_feed(ltea_tracker *tracker, const ltea_cf32 *samples,
                                       size_t n_samples, size_t *position, bool *ready);

/**
 * Gives the subframe that the last call to feed completed.
 *
 * @param tracker  The tracker.
 * @param grid     Receives `[rx][symbol][subcarrier]`, free of the offsets in time, frequency and
 *                 sample clock, and of a DC offset that stands out.
 * @param n_grid   Its length: at least n_rx * ltea_numerology::n_elements.
 * @param tracked  Receives the subframe's number and the measurements.
 */
LTEA_API ltea_status ltea_tracker_subframe(const ltea_tracker *tracker, ltea_cf32 *grid,
                                           size_t n_grid, ltea_tracked_subframe *tracked);

#ifdef __cplusplus
}
#endif

#endif
