/* The vectors of TS 36.211 that need no whole chain. */
#include "conformance/cases.h"

void check_gold(test_case *c)
{
    const size_t n_bits = case_number(c, "n_bits");
    uint8_t *const bits = case_buffer(c, n_bits, 1);
    case_ok(c, ltea_gold_sequence(case_number(c, "c_init"), bits, n_bits));
    expect_bits(c, "out_hex", bits, n_bits);
}

void check_modulation(test_case *c)
{
    const ltea_modulation modulation = (ltea_modulation)case_number(c, "qm");
    const size_t n_symbols = case_number(c, "n_symbols");
    const size_t n_bits = n_symbols * modulation;
    ltea_cf32 *const symbols = case_buffer(c, n_symbols, sizeof *symbols);
    case_ok(c,
            ltea_modulate(modulation, case_bits(c, "in_hex", n_bits), n_bits, symbols, n_symbols));
    expect_samples(c, "symbols_file", symbols, n_symbols, 1e-6);

    uint8_t *const bits = case_buffer(c, n_bits, 1);
    case_ok(c, ltea_demap_hard(modulation, case_samples(c, "symbols_file", n_symbols), n_symbols,
                               bits, n_bits));
    expect_bits(c, "in_hex", bits, n_bits);
}

void check_dmrs(test_case *c)
{
    ltea_dmrs_config config;
    case_ok(c, ltea_dmrs_config_init(&config, sizeof config));
    config.cyclic_prefix = case_prefix(c);
    config.cell_id = case_number(c, "cell_id");
    config.subframe = case_number(c, "subframe");
    config.n_prb = case_number(c, "n_prb");
    config.cyclic_shift = case_number(c, "cyclic_shift");
    config.dci_cyclic_shift = case_number(c, "dci_cyclic_shift");
    config.delta_ss = case_number(c, "delta_ss");
    config.group_hopping = case_number(c, "group_hopping");
    config.sequence_hopping = case_number(c, "sequence_hopping");
    const size_t n_pilots = (size_t)24 * config.n_prb;
    ltea_cf32 *const pilots = case_buffer(c, n_pilots, sizeof *pilots);
    case_ok(c, ltea_dmrs_generate(&config, pilots, n_pilots));
    expect_samples(c, "seq_file", pilots, n_pilots, 1e-4);
}
