#include "iq/cell_finder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SEARCH_MS = 80,
    FOLLOW_MS = 10, /* A followed cell is read in blocks of this length. */
    CENTRE_SUBCARRIERS = 72
};

struct cell_finder {
    sample_reader *reader;
    stream_shape shape;
    bool rate_is_assumed;
    ltea_cell_search *search;
    ltea_cf32 *block;     /* `[rx][sample]`, for `length` samples. */
    size_t length;        /* Of each antenna. */
    int64_t first_sample; /* The block's place in the stream. */
    size_t position;      /* How much of the block the tracker has read. */
    bool is_padded;       /* The zeros after the end of the recording have been given. */

    ltea_tracker *tracker;
    ltea_cell cell;
    int64_t tracker_origin; /* The place in the stream of the tracker's sample 0. */
    bool locked;
    ltea_cf32 *grid;
    size_t n_grid;
};

cell_finder *finder_open(const input_settings *settings, bool will_follow)
{
    cell_finder *const self = allocate(1, sizeof *self);
    signal_band band = empty_band(LTEA_BANDWIDTH_1_4_MHZ);
    widen_band(&band, 0, CENTRE_SUBCARRIERS);
    band.is_open = will_follow;
    self->reader = reader_open(settings, band);
    self->shape = reader_shape(self->reader);
    self->rate_is_assumed =
        settings->sample_rate_hz == 0 && self->shape.plan.file_rate_hz == 1.92e6;

    ltea_cell_search_config config;
    check(ltea_cell_search_config_init(&config, sizeof config));
    config.fft_size = self->shape.plan.fft_size;
    config.n_rx = self->shape.n_rx;
    config.max_duration_ms = SEARCH_MS;
    check(ltea_cell_search_create(&config, &self->search));
    self->block =
        allocate(self->shape.plan.n_samples * SEARCH_MS * config.n_rx, sizeof *self->block);
    return self;
}

void finder_close(cell_finder *finder)
{
    reader_close(finder->reader);
    ltea_cell_search_destroy(finder->search);
    ltea_tracker_destroy(finder->tracker);
    free(finder->block);
    free(finder->grid);
    free(finder);
}

stream_shape finder_shape(const cell_finder *finder)
{
    return finder->shape;
}

static bool read_block(cell_finder *self, size_t n_subframes)
{
    self->first_sample += (int64_t)self->length;
    self->position = 0;
    self->length = reader_read(self->reader, self->block, n_subframes * self->shape.plan.n_samples);
    return self->length > 0;
}

/* Unlike file_sample_of(), this rounds only once, at the file's rate. */
static int64_t file_position(const cell_finder *self, int64_t origin, double sample)
{
    const double ratio = self->shape.plan.file_rate_hz / self->shape.plan.library_rate_hz;
    return (int64_t)self->shape.skip + llround(((double)origin + sample) * ratio);
}

bool finder_search(cell_finder *finder, found_cell *cells, unsigned *n_cells)
{
    *n_cells = 0;
    if (!read_block(finder, SEARCH_MS)) {
        return false;
    }
    check(ltea_cell_search_run(finder->search, finder->block, finder->shape.n_rx * finder->length,
                               n_cells));
    for (unsigned i = 0; i < *n_cells; i++) {
        found_cell *const found = &cells[i];
        check(ltea_cell_init(&found->cell, sizeof found->cell));
        check(ltea_cell_match_init(&found->match, sizeof found->match));
        check(ltea_cell_search_result(finder->search, i, &found->cell, &found->match));
        found->frame_start = file_position(finder, finder->first_sample, found->match.frame_start);
    }
    return true;
}

static double milliseconds_read(const cell_finder *self)
{
    return (double)(self->first_sample + (int64_t)self->length) /
           (double)self->shape.plan.n_samples;
}

void finder_advise(const cell_finder *finder)
{
    warn("no cell in %.0f ms at %g MHz%s; if there is one, check --sample-rate, --sample-format "
         "and --swap-iq, and give --frequency-offset if it is over 100 kHz off",
         milliseconds_read(finder), finder->shape.plan.file_rate_hz / 1e6,
         finder->rate_is_assumed ? ", the default rate" : "");
}

/* Sets `other` to the strongest cell of the latest block that has only others. */
static bool search_for(cell_finder *self, int cell_id, found_cell *found, int *other)
{
    found_cell cells[LTEA_MAX_CELLS];
    unsigned n_cells = 0;
    while (finder_search(self, cells, &n_cells)) {
        for (unsigned i = 0; i < n_cells; i++) {
            if (cell_id == ANY_CELL || cells[i].cell.cell_id == (unsigned)cell_id) {
                *found = cells[i];
                return true;
            }
        }
        *other = n_cells > 0 ? (int)cells[0].cell.cell_id : *other;
    }
    return false;
}

bool finder_choose(cell_finder *finder, int cell_id, found_cell *found)
{
    int other = ANY_CELL;
    if (search_for(finder, cell_id, found, &other)) {
        return true;
    }
    if (other == ANY_CELL) {
        finder_advise(finder);
    } else {
        warn("cell %d is not in the recording, but cell %d is; cell-search lists them all", cell_id,
             other);
    }
    return false;
}

bool finder_holds(const cell_finder *finder, const ltea_cell *cell)
{
    const ltea_numerology carrier = numerology_of(cell->bandwidth, cell->cyclic_prefix);
    const tuning *const plan = &finder->shape.plan;
    const double needed_hz =
        (carrier.n_subcarriers + 1.0) * LTEA_SUBCARRIER_SPACING_HZ + 2 * fabs(plan->offset_hz);
    if (needed_hz > plan->file_rate_hz) {
        warn("cell %u is %g MHz wide, and a recording at %g MHz holds only its MIB; for the rest, "
             "record at over %.4g MHz",
             cell->cell_id, carrier.bandwidth_hz / 1e6, plan->file_rate_hz / 1e6, needed_hz / 1e6);
    }
    return needed_hz <= plan->file_rate_hz;
}

static void start_tracker(cell_finder *self, const ltea_cell_match *match)
{
    ltea_tracker_config config;
    check(ltea_tracker_config_init(&config, sizeof config));
    config.fft_size = self->shape.plan.fft_size;
    config.n_rx = self->shape.n_rx;
    ltea_tracker_destroy(self->tracker);
    self->tracker = NULL;
    check(ltea_tracker_create(&config, &self->cell, match, &self->tracker));
    self->tracker_origin = self->first_sample;
    self->position = 0;
    self->locked = true;
}

bool finder_follow(cell_finder *finder, const found_cell *found)
{
    if (!finder_holds(finder, &found->cell)) {
        return false;
    }
    finder->cell = found->cell;
    finder->n_grid = finder->shape.n_rx *
                     numerology_of(found->cell.bandwidth, found->cell.cyclic_prefix).n_elements;
    free(finder->grid);
    finder->grid = allocate(finder->n_grid, sizeof *finder->grid);
    start_tracker(finder, &found->match);
    return true;
}

static bool find_again(cell_finder *self)
{
    found_cell found;
    int other = ANY_CELL;
    const double lost_ms = milliseconds_read(self);
    if (!search_for(self, (int)self->cell.cell_id, &found, &other)) {
        warn("cell %u is lost from before %.0f ms to the end", self->cell.cell_id, lost_ms);
        return false;
    }
    warn("cell %u was lost before %.0f ms; it is followed again from frame %u", self->cell.cell_id,
         lost_ms, found.match.sfn);
    start_tracker(self, &found.match);
    return true;
}

/* A few zeros follow the recording, so that a last subframe which a late path has cut comes out. */
static bool refill(cell_finder *self)
{
    if (self->is_padded) {
        return false;
    }
    if (!self->locked) {
        return find_again(self);
    }
    if (!read_block(self, FOLLOW_MS)) {
        self->is_padded = true;
        self->length = self->shape.plan.fft_size / 16;
        memset(self->block, 0, self->shape.n_rx * self->length * sizeof *self->block);
    }
    return true;
}

bool finder_next_subframe(cell_finder *finder, followed_subframe *next)
{
    for (bool ready = false; !ready;) {
        if (finder->position == finder->length && !refill(finder)) {
            return false;
        }
        check(ltea_tracker_feed(finder->tracker, finder->block, finder->shape.n_rx * finder->length,
                                &finder->position, &ready));
    }
    check(ltea_tracked_subframe_init(&next->tracked, sizeof next->tracked));
    check(ltea_tracker_subframe(finder->tracker, finder->grid, finder->n_grid, &next->tracked));
    finder->locked = next->tracked.locked;
    next->start_sample = file_position(finder, finder->tracker_origin, next->tracked.start_sample);
    next->grid = finder->grid;
    next->n_grid = finder->n_grid;
    return true;
}
