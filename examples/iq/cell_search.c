/* ltea-iq cell-search. */
#include "iq/cell_finder.h"
#include "iq/commands.h"
#include "iq/csv.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    N_CELL_IDS = 504,
    /* Once there is a cell, the search ends after this many blocks in a row without a new one. */
    PATIENCE = 3,
    SETTLED_HZ = 200 /* Two measurements of a steady frequency are closer than this. */
};

typedef struct cell_list {
    found_cell cells[N_CELL_IDS];
    size_t count;
} cell_list;

/* A cell's first sighting stands, unless it was brief, or the tuner was still settling. */
static bool supersedes(const ltea_cell_match *later, const ltea_cell_match *first)
{
    const double shift_hz = fabs(later->frequency_offset_hz - first->frequency_offset_hz);
    return later->n_frames > 2 * first->n_frames ||
           (later->n_frames >= first->n_frames && shift_hz > SETTLED_HZ);
}

/* Returns whether the cell is new. */
static bool note_cell(cell_list *list, const found_cell *found)
{
    for (size_t i = 0; i < list->count; i++) {
        found_cell *const known = &list->cells[i];
        if (known->cell.cell_id == found->cell.cell_id) {
            *known = supersedes(&found->match, &known->match) ? *found : *known;
            return false;
        }
    }
    list->cells[list->count++] = *found;
    return true;
}

static int compare_powers(const void *a, const void *b)
{
    const double difference =
        ((const found_cell *)b)->match.power_db - ((const found_cell *)a)->match.power_db;
    return (difference > 0) - (difference < 0);
}

static void list_cells(cell_finder *finder, bool whole, cell_list *list)
{
    found_cell cells[LTEA_MAX_CELLS];
    unsigned n_cells = 0;
    unsigned n_idle = 0;
    while ((whole || n_idle < PATIENCE) && finder_search(finder, cells, &n_cells)) {
        n_idle += list->count > 0;
        for (unsigned i = 0; i < n_cells; i++) {
            n_idle = note_cell(list, &cells[i]) ? 0 : n_idle;
        }
    }
    qsort(list->cells, list->count, sizeof *list->cells, compare_powers);
}

static void report(csv_file *csv, const found_cell *found)
{
    static const char *const phich_resources[] = {"1/6", "1/2", "1", "2"};
    const ltea_cell *const cell = &found->cell;
    const ltea_cell_match *const match = &found->match;
    const bool is_fdd = cell->duplex == LTEA_DUPLEX_FDD;
    const char *const prefix = cell->cyclic_prefix == LTEA_CP_NORMAL ? "normal" : "extended";
    const char *const duration = cell->phich_duration == LTEA_PHICH_NORMAL ? "normal" : "extended";
    char bits[sizeof match->mib_bits + 1] = "";
    for (size_t i = 0; i < sizeof match->mib_bits; i++) {
        bits[i] = match->mib_bits[i] != 0 ? '1' : '0';
    }
    if (csv_begin_row(csv) != NULL) {
        fprintf(csv->stream, "%u,%s,%s,%u,%u,%u,%" PRId64 ",%ld,%s,%s,%s,%.1f,%.1f,%.1f,%u",
                cell->cell_id, is_fdd ? "fdd" : "tdd", prefix, cell->n_ports,
                (unsigned)cell->bandwidth, match->sfn, found->frame_start,
                lround(match->frequency_offset_hz), bits, duration,
                phich_resources[cell->phich_resource], match->clock_offset_ppm, match->power_db,
                match->snr_db, match->n_frames);
        csv_end_row(csv);
    }
    if (!csv_replaces_output(csv)) {
        printf("cell %u: %s, %s prefix, %u port%s, %g MHz (%u PRB), PHICH %s with Ng %s, MIB %s\n",
               cell->cell_id, is_fdd ? "FDD" : "TDD", prefix, cell->n_ports,
               cell->n_ports > 1 ? "s" : "",
               numerology_of(cell->bandwidth, cell->cyclic_prefix).bandwidth_hz / 1e6,
               (unsigned)cell->bandwidth, duration, phich_resources[cell->phich_resource], bits);
        printf("  frame %u at sample %" PRId64 ", frequency offset %ld Hz, clock offset %ld ppm, "
               "power %.1f dB, SNR %.1f dB\n",
               match->sfn, found->frame_start, lround(match->frequency_offset_hz),
               lround(match->clock_offset_ppm), match->power_db, match->snr_db);
    }
}

static int search(command_line *line)
{
    const input_settings settings = read_input_settings(line);
    const bool whole = option_switch(line, "--whole");
    csv_file csv = read_csv_options(
        line, "cell_id,duplex,cp,n_ports,cell_n_prb,sfn,frame_start,frequency_offset_hz,mib_bits,"
              "phich_duration,phich_ng,clock_offset_ppm,power_db,snr_db,n_frames");
    options_finish(line);

    cell_list *const list = allocate(1, sizeof *list);
    cell_finder *const finder = finder_open(&settings, false);
    list_cells(finder, whole, list);
    for (size_t i = 0; i < list->count; i++) {
        report(&csv, &list->cells[i]);
    }
    csv_close(&csv);
    const bool any = list->count > 0;
    if (any) {
        flush_output();
        finder_holds(finder, &list->cells[0].cell);
    } else {
        finder_advise(finder);
    }
    finder_close(finder);
    free(list);
    return any ? 0 : 1;
}

static const option search_options[] = {
    HEADING("Search"),
    {"--whole", NULL, "search to the end; the default is to stop 240 ms after the last new cell"},
    {NULL, NULL, NULL},
};

const command cell_search_command = {
    .name = "cell-search",
    .operands = "FILE...",
    .summary = "Lists the cells of a downlink recording with their MIBs. Exits 1 if there is none.",
    .example = "cell-search --sample-format cu8 --sample-rate 1.92e6 capture.cu8",
    .tables = {search_options, input_options, csv_options},
    .run = search,
};
