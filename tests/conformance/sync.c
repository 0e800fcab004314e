/* The synchronisation signals, and on some rows their grid and its waveform. */
#include "conformance/cases.h"

/* The vectors' own PSS is off by up to 2.3e-4. */
#define TOLERANCE 5e-4

static void check_grid(test_case *c)
{
    const ltea_numerology carrier = case_carrier(c);
    ltea_cell cell;
    case_ok(c, ltea_cell_init(&cell, sizeof cell));
    cell.cell_id = case_number(c, "cell_id");
    cell.bandwidth = (ltea_bandwidth)carrier.n_prb;
    cell.cyclic_prefix = case_prefix(c);
    ltea_cf32 *const grid = case_buffer(c, carrier.n_elements, sizeof *grid);
    case_ok(c, ltea_sync_map(&cell, case_number(c, "subframe"), grid, carrier.n_elements));
    expect_samples(c, "grid_file", grid, carrier.n_elements, TOLERANCE);
    if (case_is(c, "wave_file", "")) {
        return;
    }
    ltea_ofdm_config config;
    case_ok(c, ltea_ofdm_config_init(&config, sizeof config));
    config.bandwidth = cell.bandwidth;
    config.cyclic_prefix = cell.cyclic_prefix;
    config.half_subcarrier_shift = false;
    ltea_cf32 *const samples = case_buffer(c, carrier.n_samples, sizeof *samples);
    ltea_ofdm *ofdm = NULL;
    case_ok(c, ltea_ofdm_create(&config, &ofdm));
    const ltea_status status =
        ltea_ofdm_modulate(ofdm, grid, carrier.n_elements, samples, carrier.n_samples);
    ltea_ofdm_destroy(ofdm);
    case_ok(c, status);
    expect_samples(c, "wave_file", samples, carrier.n_samples, TOLERANCE);
}

void check_sync(test_case *c)
{
    const unsigned cell_id = case_number(c, "cell_id");
    ltea_cf32 values[LTEA_SYNC_LENGTH];
    case_ok(c, ltea_pss_generate(cell_id, values, LTEA_SYNC_LENGTH));
    expect_samples(c, "pss_file", values, LTEA_SYNC_LENGTH, TOLERANCE);
    for (unsigned subframe = 0; subframe <= 5; subframe += 5) {
        uint8_t bits[LTEA_SYNC_LENGTH];
        case_ok(c, ltea_sss_generate(cell_id, subframe, values, LTEA_SYNC_LENGTH));
        for (size_t i = 0; i < LTEA_SYNC_LENGTH; i++) {
            bits[i] = values[i].re < 0;
        }
        expect_bits(c, subframe == 0 ? "sss0_bits" : "sss5_bits", bits, LTEA_SYNC_LENGTH);
    }
    if (!case_is(c, "grid_file", "")) {
        check_grid(c);
    }
}
