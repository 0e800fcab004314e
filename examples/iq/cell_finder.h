/*
 * The cells of a recording, and the subframes of one of them: what cell-search and pdsch-rx share.
 * The files are read once, so they may be pipes.
 *
 *     cell_finder *finder = finder_open(&settings, true);
 *     found_cell found;
 *     if (finder_choose(finder, ANY_CELL, &found) && finder_follow(finder, &found)) {
 *         followed_subframe next;
 *         while (finder_next_subframe(finder, &next)) { ... }
 *     }
 *     finder_close(finder);
 */
#ifndef LTEA_IQ_CELL_FINDER_H
#define LTEA_IQ_CELL_FINDER_H

#include "iq/reader.h"

#include <lteaphy/tracker.h>

enum {
    ANY_CELL = -1
};

typedef struct found_cell {
    ltea_cell cell;
    ltea_cell_match match; /* It counts the library's samples, from the start of its block. */
    int64_t frame_start;   /* Of frame match.sfn, in the file's own samples. */
} found_cell;

typedef struct followed_subframe {
    ltea_tracked_subframe tracked;
    int64_t start_sample;  /* In the file's own samples. */
    const ltea_cf32 *grid; /* `[rx][symbol][subcarrier]`, until the next call. */
    size_t n_grid;
} followed_subframe;

typedef struct cell_finder cell_finder;

/*
 * The settings must outlive the finder. Only with `will_follow` is more than the centre of the
 * recording kept. If neither the settings nor the file give a rate, it is 1.92 MHz.
 */
cell_finder *finder_open(const input_settings *settings, bool will_follow);
void finder_close(cell_finder *finder);
stream_shape finder_shape(const cell_finder *finder);

/*
 * Searches the next 80 ms, and gives up to LTEA_MAX_CELLS cells, the strongest first. Returns false
 * at the end of the recording.
 */
bool finder_search(cell_finder *finder, found_cell *cells, unsigned *n_cells);

/* Says on standard error that there is no cell, and what to check. */
void finder_advise(const cell_finder *finder);

/*
 * Searches on until the cell turns up, or for ANY_CELL the strongest of the first block that has
 * one. Returns false, with a warning, if the recording ends first.
 */
bool finder_choose(cell_finder *finder, int cell_id, found_cell *found);

/* Whether the recording holds the cell's whole bandwidth. If not, a warning says so. */
bool finder_holds(const cell_finder *finder, const ltea_cell *cell);

/*
 * Starts to follow a cell of the latest search, from the start of that block. Returns false, with a
 * warning, if the recording is too narrow for it.
 */
bool finder_follow(cell_finder *finder, const found_cell *found);

/*
 * Gives the next subframe, whatever its kind, or returns false at the end of the recording. If the
 * cell is lost, it warns and searches for it again, and the subframes in between are left out.
 */
bool finder_next_subframe(cell_finder *finder, followed_subframe *next);

#endif
