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

void check_precoding(test_case *c)
{
    const size_t width = case_number(c, "n_per_port");
    ltea_cf32 *const ports = case_buffer(c, 2 * width, sizeof *ports);
    if (case_is(c, "scheme", "sfbc")) {
        ltea_diversity_config code;
        case_ok(c, ltea_diversity_config_init(&code, sizeof code));
        code.scheme = LTEA_DIVERSITY_SFBC;
        code.n_subcarriers = width;
        code.n_symbols = 1;
        case_ok(c, ltea_diversity_encode(&code, case_samples(c, "in_file", width), width, ports,
                                         2 * width));
    } else {
        ltea_precoding_config shape;
        case_ok(c, ltea_precoding_config_init(&shape, sizeof shape));
        shape.n_layers = case_number(c, "n_layers");
        shape.n_subcarriers = width;
        shape.n_groups = case_is(c, "scheme", "cdd") ? width : 1;
        const size_t n_values = shape.n_groups * 2 * shape.n_layers;
        const size_t n_in = shape.n_layers * width;
        ltea_cf32 *const precoders = case_buffer(c, n_values, sizeof *precoders);
        case_ok(c,
                case_is(c, "scheme", "cdd")
                    ? ltea_precoder_cdd(precoders, n_values)
                    : ltea_codebook_entry(LTEA_CODEBOOK_REL8, 2, shape.n_layers,
                                          case_number(c, "codebook_index"), precoders, n_values));
        case_ok(c, ltea_precode(&shape, precoders, n_values, case_samples(c, "in_file", n_in), n_in,
                                ports, 2 * width));
    }
    expect_samples(c, "out_file", ports, 2 * width, 1e-6);
}
