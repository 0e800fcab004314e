/*
 * The cell search on 80 ms, over +-100 kHz and +-100 ppm, and the tracker on one frame. The cells
 * have one port, are in step, and are each 6 dB weaker than the one before.
 */
#include "bench/bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    N_SUBFRAMES = 80,
    FIRST_CELL = 300
};

#define OFFSET_HZ 41e3 /* It makes whole turns in a frame, so the tracker's frames join up. */

typedef struct scene {
    ltea_bandwidth bandwidth;
    unsigned n_cells;
} scene;

typedef struct stream {
    scene wanted;
    ltea_cell cell; /* The strongest. */
    ltea_numerology carrier;
    ltea_cf32 *samples, *grid;
    ltea_cell_search *search;
    ltea_tracker *tracker;
    unsigned n_found;
    ltea_tracked_subframe latest;
} stream;

static void add_cell(stream *s, ltea_ofdm *ofdm, unsigned index)
{
    const size_t n_grid = s->carrier.n_elements;
    const size_t length = s->carrier.n_samples;
    const float gain = ldexpf(1, -(int)index);
    ltea_cf32 *const wave = allocate(length, sizeof *wave);
    ltea_cell cell = s->cell;
    cell.cell_id += index;
    for (unsigned i = 0; i < N_SUBFRAMES; i++) {
        memset(s->grid, 0, n_grid * sizeof *s->grid);
        check(ltea_crs_map(&cell, i % 10, s->grid, n_grid));
        check(ltea_sync_map(&cell, i % 10, s->grid, n_grid));
        if (i % 10 == 0) {
            check(ltea_pbch_map(&cell, 100 + i / 10, 0, 0, s->grid, n_grid));
        }
        check(ltea_ofdm_modulate(ofdm, s->grid, n_grid, wave, length));
        for (size_t n = 0; n < length; n++) {
            s->samples[i * length + n].re += gain * wave[n].re;
            s->samples[i * length + n].im += gain * wave[n].im;
        }
    }
    free(wave);
}

static stream *record(const scene *wanted)
{
    stream *const s = allocate(1, sizeof *s);
    s->wanted = *wanted;
    check(ltea_cell_init(&s->cell, sizeof s->cell));
    s->cell.cell_id = FIRST_CELL;
    s->cell.bandwidth = wanted->bandwidth;
    check(ltea_numerology_init(&s->carrier, sizeof s->carrier));
    check(ltea_numerology_get(wanted->bandwidth, LTEA_CP_NORMAL, &s->carrier));
    const size_t length = N_SUBFRAMES * s->carrier.n_samples;
    s->samples = allocate(length, sizeof *s->samples);
    s->grid = allocate(s->carrier.n_elements, sizeof *s->grid);

    ltea_ofdm_config config;
    ltea_ofdm *ofdm = NULL;
    ltea_random *random = NULL;
    check(ltea_ofdm_config_init(&config, sizeof config));
    config.bandwidth = wanted->bandwidth;
    config.half_subcarrier_shift = false;
    check(ltea_ofdm_create(&config, &ofdm));
    for (unsigned i = 0; i < wanted->n_cells; i++) {
        add_cell(s, ofdm, i);
    }
    ltea_ofdm_destroy(ofdm);
    check(ltea_frequency_shift(OFFSET_HZ, s->carrier.sample_rate_hz, 0, s->samples, length,
                               s->samples, length));
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_add_noise(random, 0.01F, s->samples, length));
    ltea_random_destroy(random);
    return s;
}

static void *prepare_search(const void *parameters)
{
    stream *const s = record(parameters);
    ltea_cell_search_config config;
    check(ltea_cell_search_config_init(&config, sizeof config));
    config.fft_size = s->carrier.fft_size;
    check(ltea_cell_search_create(&config, &s->search));
    return s;
}

static void *prepare_tracker(const void *parameters)
{
    stream *const s = record(parameters);
    ltea_tracker_config config;
    ltea_cell_match match;
    check(ltea_tracker_config_init(&config, sizeof config));
    check(ltea_cell_match_init(&match, sizeof match));
    check(ltea_tracked_subframe_init(&s->latest, sizeof s->latest));
    match.frequency_offset_hz = OFFSET_HZ;
    check(ltea_tracker_create(&config, &s->cell, &match, &s->tracker));
    return s;
}

static void search(void *state)
{
    stream *const s = state;
    check(ltea_cell_search_run(s->search, s->samples, N_SUBFRAMES * s->carrier.n_samples,
                               &s->n_found));
}

static void track(void *state)
{
    stream *const s = state;
    size_t position = 0;
    for (bool ready = true; ready;) {
        check(ltea_tracker_feed(s->tracker, s->samples, 10 * s->carrier.n_samples, &position,
                                &ready));
        if (ready) {
            check(ltea_tracker_subframe(s->tracker, s->grid, s->carrier.n_elements, &s->latest));
        }
    }
}

static bool finish(void *state)
{
    stream *const s = state;
    const bool right = s->search != NULL ? s->n_found == s->wanted.n_cells
                                         : s->latest.has_crs && s->latest.subframe == 9;
    ltea_cell_search_destroy(s->search);
    ltea_tracker_destroy(s->tracker);
    free(s->samples);
    free(s->grid);
    free(s);
    return right;
}

static const scene noise = {LTEA_BANDWIDTH_1_4_MHZ, 0};
static const scene one_cell = {LTEA_BANDWIDTH_1_4_MHZ, 1};
static const scene three_cells = {LTEA_BANDWIDTH_1_4_MHZ, 3};
static const scene wide_cell = {LTEA_BANDWIDTH_20_MHZ, 1};

void report_cell_search_memory(void)
{
    stream *const s = prepare_search(&one_cell);
    stream *const wide = prepare_tracker(&wide_cell);
    const size_t with_both = heap_in_use();
    ltea_cell_search_destroy(s->search);
    const size_t with_tracker = heap_in_use();
    ltea_tracker_destroy(wide->tracker);
    const size_t with_neither = heap_in_use();
    printf("cell_search_80ms,%zu\ntracker_100prb,%zu\n", with_both - with_tracker,
           with_tracker - with_neither);
    s->search = NULL;
    wide->tracker = NULL;
    finish(s);
    finish(wide);
}

const workload cell_search_workloads[] = {
    {"cell_search_80ms", &one_cell, prepare_search, search, finish, 0},
    {"cell_search_80ms_noise", &noise, prepare_search, search, finish, 0},
    {"cell_search_80ms_3cells", &three_cells, prepare_search, search, finish, 0},
    {"cell_search_80ms_100prb", &wide_cell, prepare_search, search, finish, 0},
    {"tracker_10ms_100prb", &wide_cell, prepare_tracker, track, finish, 0},
    {.name = NULL},
};
