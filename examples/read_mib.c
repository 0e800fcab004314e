/*
 * From a recording of a base station to its master information block (MIB).
 *
 *     read_mib capture.cu8
 *
 * The file has unsigned bytes at 1.92 MHz, as from `rtl_sdr -s 1920000 -n 153600 -f HZ
 * capture.cu8`. Without one, the program makes up a frame of a cell.
 */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    N_SUBFRAME = 1920,
    N_SAMPLES = 80 * N_SUBFRAME,
    N_GRID = 14 * 72
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

static size_t read_recording(const char *path, ltea_cf32 *samples)
{
    FILE *const file = fopen(path, "rb");
    if (file == NULL) {
        perror(path);
        exit(2);
    }
    size_t count = 0;
    for (uint8_t iq[2]; count < N_SAMPLES && fread(iq, 2, 1, file) == 1; count++) {
        samples[count] = (ltea_cf32){(float)iq[0] - 127.5F, (float)iq[1] - 127.5F};
    }
    fclose(file);
    return count;
}

/* Frame 600 of cell 301, which starts at sample 5000 and is 42 kHz off. */
static size_t make_recording(ltea_cf32 *samples)
{
    ltea_cell cell;
    ltea_ofdm_config config;
    ltea_ofdm *ofdm = NULL;
    check(ltea_cell_init(&cell, sizeof cell));
    check(ltea_ofdm_config_init(&config, sizeof config));
    cell.cell_id = 301;
    cell.bandwidth = config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.half_subcarrier_shift = false;
    check(ltea_ofdm_create(&config, &ofdm));
    size_t count = 5000;
    for (unsigned subframe = 0; subframe < 10; subframe++, count += N_SUBFRAME) {
        ltea_cf32 grid[N_GRID] = {{0, 0}};
        check(ltea_crs_map(&cell, subframe, grid, N_GRID));
        check(ltea_sync_map(&cell, subframe, grid, N_GRID));
        if (subframe == 0) {
            check(ltea_pbch_map(&cell, 600, 0, 0, grid, N_GRID));
        }
        check(ltea_ofdm_modulate(ofdm, grid, N_GRID, samples + count, N_SUBFRAME));
    }
    ltea_ofdm_destroy(ofdm);
    check(ltea_frequency_shift(42e3, 1.92e6, 0, samples, count, samples, count));
    return count;
}

int main(int argc, char **argv)
{
    static ltea_cf32 samples[N_SAMPLES];
    const size_t n_samples = argc > 1 ? read_recording(argv[1], samples) : make_recording(samples);

    ltea_cell_search_config config;
    ltea_cell_search *search = NULL;
    unsigned n_cells = 0;
    check(ltea_cell_search_config_init(&config, sizeof config));
    check(ltea_cell_search_create(&config, &search));
    check(ltea_cell_search_run(search, samples, n_samples, &n_cells));
    for (unsigned i = 0; i < n_cells; i++) {
        ltea_cell cell;
        ltea_cell_match match;
        check(ltea_cell_init(&cell, sizeof cell));
        check(ltea_cell_match_init(&match, sizeof match));
        check(ltea_cell_search_result(search, i, &cell, &match));
        printf(
            "Cell %u, %s, %u resource blocks, %.1f kHz off: frame %u at sample %.0f has the MIB ",
            cell.cell_id, cell.duplex == LTEA_DUPLEX_FDD ? "FDD" : "TDD", (unsigned)cell.bandwidth,
            match.frequency_offset_hz / 1000, match.sfn, match.frame_start);
        for (size_t bit = 0; bit < LTEA_MIB_BITS; bit++) {
            putchar('0' + match.mib_bits[bit]);
        }
        putchar('\n');
    }
    if (n_cells == 0) {
        puts("No cell");
    }
    ltea_cell_search_destroy(search);
    return n_cells > 0 ? 0 : 1;
}
