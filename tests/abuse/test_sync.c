/* The synchronisation signals, the cell search and the tracker. */
#include "abuse/trial.h"

enum {
    GRID = 72 * 14,
    SAMPLES = 1920
};

TEST(synchronisation_signals)
{
    DEFAULTS(ltea_cell, cell);
    cell.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    TRY(ltea_pss_generate(NUMBER(7), OUT(ltea_cf32, LTEA_SYNC_LENGTH)));
    TRY(ltea_sss_generate(NUMBER(7), NUMBER(5), OUT(ltea_cf32, LTEA_SYNC_LENGTH)));
    TRY(ltea_sync_map(STRUCT(ltea_cell, cell), NUMBER(5), OUT(ltea_cf32, GRID)));
}

/* Subframe 0 of a cell that sends no data. */
static ltea_cf32 *record_cell(const ltea_cell *cell)
{
    DEFAULTS(ltea_ofdm_config, config);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.half_subcarrier_shift = false;
    ltea_cf32 *const grid = BUFFER(ltea_cf32, GRID);
    ltea_cf32 *const samples = BUFFER(ltea_cf32, SAMPLES);
    ltea_ofdm *ofdm = NULL;
    OK(ltea_crs_map(cell, 0, grid, GRID));
    OK(ltea_sync_map(cell, 0, grid, GRID));
    OK(ltea_pbch_map(cell, 100, 0, 0, grid, GRID));
    OK(ltea_ofdm_create(&config, &ofdm));
    OK(ltea_ofdm_modulate(ofdm, grid, GRID, samples, SAMPLES));
    ltea_ofdm_destroy(ofdm);
    return samples;
}

TEST(searching_for_cells)
{
    DEFAULTS(ltea_cell, cell);
    DEFAULTS(ltea_cell_search_config, config);
    cell.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.max_duration_ms = 5;
    config.max_frequency_offset_hz = 0;
    CREATE(search, ltea_cell_search, STRUCT(ltea_cell_search_config, config), NEW(search));
    TRY(ltea_cell_search_run(HANDLE(search), SIGNAL_ANY(SAMPLES), ONE(unsigned)));
    unsigned n_cells = 0;
    OK(ltea_cell_search_run(search, record_cell(&cell), SAMPLES, &n_cells));
    TRY(ltea_cell_search_result(HANDLE(search), NUMBER(0), RESULT(ltea_cell),
                                RESULT(ltea_cell_match)));
    ltea_cell_search_destroy(search);
}

TEST(tracking_a_cell)
{
    DEFAULTS(ltea_cell, cell);
    DEFAULTS(ltea_cell_match, match);
    DEFAULTS(ltea_tracker_config, config);
    cell.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    CREATE(tracker, ltea_tracker, STRUCT(ltea_tracker_config, config), STRUCT(ltea_cell, cell),
           STRUCT_AS(ltea_cell_match, &match, PARTLY_READ), NEW(tracker));
    size_t position = 0;
    TRY(ltea_tracker_feed(HANDLE(tracker), SIGNAL_ANY(SAMPLES),
                          HANDLE(memset(&position, 0, sizeof position)), ONE(bool)));
    ltea_cf32 *const samples = record_cell(&cell);
    for (bool ready = false; !ready;) {
        position = 0;
        OK(ltea_tracker_feed(tracker, samples, SAMPLES, &position, &ready));
    }
    TRY(ltea_tracker_subframe(HANDLE(tracker), OUT(ltea_cf32, GRID),
                              RESULT(ltea_tracked_subframe)));
    ltea_tracker_destroy(tracker);
}
